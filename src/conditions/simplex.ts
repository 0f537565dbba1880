/*
 * Which variables of a homogeneous linear system are 0 in every non-negative solution, by the simplex method with
 * Bland's rule and Bareiss's exact arithmetic.
 */

import type { Budget } from '../support/budget.js';
import { range } from '../support/collections.js';

/** A simplex tableau in whole numbers, so that no rounding can turn into a verdict. The last column is the right side. */
class Tableau {
  readonly basis: number[];
  private divisor = 1n;

  constructor(
    readonly rows: bigint[][],
    private readonly budget: Budget,
  ) {
    this.basis = rows.map(() => -1);
  }

  /** Bareiss's step: every division is exact. */
  pivot(row: number, column: number): void {
    const { rows, divisor } = this;
    this.budget.spend(rows.length * rows[row].length);
    if (rows[row][column] < 0n) rows[row] = rows[row].map((value) => -value);
    const chosen = rows[row];
    const pivot = chosen[column];
    rows.forEach((other, at) => {
      const factor = other[column];
      if (at === row || (factor === 0n && pivot === divisor)) return;
      rows[at] = other.map((value, each) => (value * pivot - factor * chosen[each]) / divisor);
    });
    this.divisor = pivot;
    this.basis[row] = column;
  }

  /** Maximises the sum of the `wanted` variables by Bland's rule, and returns all that are then positive. */
  maximise(wanted: ReadonlySet<number>): number[] {
    const { rows, basis } = this;
    const last = rows[0].length - 1;
    const gain = (column: number): bigint =>
      rows.reduce(
        (total, row, at) => (wanted.has(basis[at]) ? total - row[column] : total),
        wanted.has(column) ? this.divisor : 0n,
      );
    for (;;) {
      const column = range(last).find((each) => gain(each) > 0n);
      if (column === undefined) return basis.filter((_, at) => rows[at][last] > 0n);
      const row = range(rows.length)
        .filter((at) => rows[at][column] > 0n)
        .reduce((x, y) => {
          const order = rows[x][last] * rows[y][column] - rows[y][last] * rows[x][column];
          return order < 0n || (order === 0n && basis[x] < basis[y]) ? x : y;
        });
      this.pivot(row, column);
    }
  }
}

/** The variables that are 0 in every non-negative solution of `equations`, each the coefficients of a sum that is 0. */
export function forcedToZero(
  variables: number,
  equations: readonly (readonly number[])[],
  budget: Budget,
): Set<number> {
  // Solutions scale freely, so their sum is kept to 1 at most by one more row and a slack variable.
  const bound = range(variables + 2).map(() => 1n);
  const tableau = new Tableau([...equations.map((each) => [...each.map(BigInt), 0n, 0n]), bound], budget);
  tableau.basis[equations.length] = variables;
  for (const row of range(equations.length)) {
    const column = tableau.rows[row].findIndex((value) => value !== 0n);
    if (column >= 0) tableau.pivot(row, column);
  }
  const zero = new Set(range(variables));
  for (let before = Infinity; zero.size < before;) {
    before = zero.size;
    for (const variable of tableau.maximise(zero)) zero.delete(variable);
  }
  return zero;
}
