/* The fewest rows that meet a cell's requirements: a minimum hitting set, by SAT with a unary counter. */

import { exclusiveRequirements, type TestRequirement } from '../faults/requirements.js';
import { getOrAdd, range } from '../support/collections.js';
import { FEWEST_ROWS_CONFLICTS } from './budget.js';
import { and } from './formulas.js';
import { FALSE, type Literal, TRUE, withSolver } from './solver.js';

const known = new Map<string, number>();

/** How many rows one cell must receive, at the least, to meet these needs. Where the solver gives up, a smaller number. */
export function fewestRows(needs: readonly TestRequirement[]): number {
  const choices = needs.map((need) => [...new Set(need.map(({ row }) => row))]);
  const exclusive = exclusiveRequirements(needs).length;
  if (choices.every((rows) => rows.length === 1)) return exclusive;
  return getOrAdd(known, choices.join(' '), () =>
    withSolver((solver) => {
      const applied = new Map<number, Literal>();
      for (const rows of choices)
        solver.add(rows.map((row) => getOrAdd(applied, row, () => solver.variable())));
      let atLeast = range(Math.min(applied.size, 2 * exclusive + 8) + 1).map((count): Literal =>
        count === 0 ? TRUE : FALSE,
      );
      for (const literal of applied.values()) {
        atLeast = atLeast.map((before, count, all) =>
          count === 0 ? TRUE : -and(solver, [-before, -and(solver, [all[count - 1], literal])]),
        );
      }
      let count = exclusive;
      while (
        count + 1 < atLeast.length &&
        solver.solve([-atLeast[count + 1]], FEWEST_ROWS_CONFLICTS) === 'unsatisfiable'
      )
        count++;
      return count;
    }),
  );
}
