import type { CellType } from '../ir/cell-type.js';
import type { CellFault, FaultModel } from '../sim/fault-models.js';
import { getOrAdd, memoized } from '../support/collections.js';
import { bitsOf } from '../support/numbers.js';

/** Apply `row` while an error on `output` would be seen. */
export interface Exposure {
  readonly row: number;
  readonly output: number;
}

/** Some vector must give one of these exposures. */
export type Need = readonly Exposure[];

export function needOf({ effects }: CellFault): Need {
  return effects.flatMap(({ row, flips }) => bitsOf(flips).map((output) => ({ row, output })));
}

/** Drops each need that meeting another would meet too. */
function withoutImplied(needs: Need[]): Need[] {
  const code = ({ row, output }: Exposure): number => row * 8 + output;
  const keptByFirst = new Map<number, Need[]>();
  return needs
    .sort((x, y) => x.length - y.length)
    .filter((need) => {
      const own = new Set(need.map(code));
      const isImplied = [...own].some((first) =>
        keptByFirst.get(first)?.some((other) => other.every((each) => own.has(code(each)))),
      );
      if (!isImplied) getOrAdd(keptByFirst, code(need[0]), (): Need[] => []).push(need);
      return !isImplied;
    });
}

const needsOfFaults = memoized((faults: readonly CellFault[]) =>
  withoutImplied(faults.map(needOf).filter((need) => need.length > 0)),
);

/** What a test must do to a cell with these live outputs. `occurs` flags the rows of normal operation. */
export function needsOf(type: CellType, live: number, model: FaultModel, occurs: ArrayLike<number>): Need[] {
  const needs = needsOfFaults(model.faults(type, live));
  return model.normalOnly ? needs.filter((need) => need.some(({ row }) => occurs[row])) : needs;
}

/** Needs of which no two can share a vector, because they have no row in common. */
export function exclusiveNeeds(needs: readonly Need[]): Need[] {
  const taken = new Set<number>();
  return needs.filter((need) => {
    if (need.some(({ row }) => taken.has(row))) return false;
    for (const { row } of need) taken.add(row);
    return true;
  });
}
