/** Takes integer points one by one, and tells whether the last coordinate stays an affine function of the others. */
export class AffineFit {
  /** In echelon form: row i, where present, has its first non-zero entry in column i. */
  private readonly basis: (number[] | undefined)[] = [];

  accepts(point: readonly number[]): boolean {
    const row = [1, ...point];
    for (let column = 0; column < point.length; column++) {
      const factor = row[column];
      if (factor === 0) continue;
      const pivot = this.basis[column];
      if (!pivot) {
        this.basis[column] = row;
        return true;
      }
      for (let at = column; at < row.length; at++) {
        row[at] = row[at] * pivot[column] - pivot[at] * factor;
        if (!Number.isSafeInteger(row[at])) return false;
      }
    }
    return row[point.length] === 0;
  }
}
