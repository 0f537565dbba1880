/** A vector, and the numbers of the targets that it detects. */
export interface Pattern<V> {
  readonly vector: V;
  readonly detects: Int32Array;
}

/** Which vectors of a changing test detect which targets. */
export class Incidence<V> {
  readonly rows = new Set<Pattern<V>>();
  /** The targets that no row detects. */
  readonly open: Set<number>;
  private readonly detections: Int32Array;

  constructor(readonly targets: number) {
    this.detections = new Int32Array(targets);
    this.open = new Set(this.detections.keys());
  }

  add(row: Pattern<V>): void {
    this.rows.add(row);
    for (const target of row.detects) if (this.detections[target]++ === 0) this.open.delete(target);
  }

  remove(row: Pattern<V>): void {
    this.rows.delete(row);
    for (const target of row.detects) if (--this.detections[target] === 0) this.open.add(target);
  }

  /** Makes these the only rows. */
  restore(rows: readonly Pattern<V>[]): void {
    for (const row of [...this.rows]) this.remove(row);
    for (const row of rows) this.add(row);
  }

  /** The targets that this row alone detects. */
  essentialTo({ detects }: Pattern<V>): number[] {
    const essential = [];
    for (const target of detects) if (this.detections[target] === 1) essential.push(target);
    return essential;
  }

  /** Last first. At least one stays. */
  dropNeedlessRows(): void {
    for (const row of [...this.rows].reverse())
      if (this.rows.size > 1 && this.essentialTo(row).length === 0) this.remove(row);
  }
}
