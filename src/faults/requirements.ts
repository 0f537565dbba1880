/*
 * What a test must do to a cell, as choices of a row to apply and an output to observe. Requirements that others imply
 * are dropped.
 */

import type { CellType } from '../ir/cell-type.js';
import { getOrAdd, memoized } from '../support/collections.js';
import { bitsOf } from '../support/numbers.js';
import type { CellFault, FaultModel } from './models.js';
import type { FaultSite } from './sites.js';

/** Apply `row` while an error on `output` would be seen. */
export interface Exposure {
  readonly row: number;
  readonly output: number;
}

/** Some vector must give one of these exposures. */
export type TestRequirement = readonly Exposure[];

export function requirementOf({ effects }: CellFault): TestRequirement {
  return effects.flatMap(({ row, flips }) => bitsOf(flips).map((output) => ({ row, output })));
}

/** Drops each need that meeting another would meet too. */
function withoutImplied(needs: TestRequirement[]): TestRequirement[] {
  const code = ({ row, output }: Exposure): number => row * 8 + output;
  const keptByFirst = new Map<number, TestRequirement[]>();
  return needs
    .sort((x, y) => x.length - y.length)
    .filter((need) => {
      const own = new Set(need.map(code));
      const isImplied = [...own].some((first) =>
        keptByFirst.get(first)?.some((other) => other.every((each) => own.has(code(each)))),
      );
      if (!isImplied) getOrAdd(keptByFirst, code(need[0]), (): TestRequirement[] => []).push(need);
      return !isImplied;
    });
}

const needsOfFaults = memoized((faults: readonly CellFault[]) =>
  withoutImplied(faults.map(requirementOf).filter((need) => need.length > 0)),
);

/** What a test must do to a cell with these live outputs. `occurs` flags the rows of normal operation. */
export function requirementsOf(
  type: CellType,
  live: number,
  model: FaultModel,
  occurs: ArrayLike<number>,
): TestRequirement[] {
  const needs = needsOfFaults(model.faults(type, live));
  return model.normalOnly ? needs.filter((need) => need.some(({ row }) => occurs[row])) : needs;
}

/** Needs of which no two can share a vector, because they have no row in common. */
export function exclusiveRequirements(needs: readonly TestRequirement[]): TestRequirement[] {
  const taken = new Set<number>();
  return needs.filter((need) => {
    if (need.some(({ row }) => taken.has(row))) return false;
    for (const { row } of need) taken.add(row);
    return true;
  });
}

/** No test of the given faults is shorter: a vector gives a cell one row, and some faults show in one row alone. */
export function rowsForcedBy(eachFault: (add: (site: FaultSite, fault: CellFault) => void) => void): number {
  const rows = new Map<FaultSite, Set<number>>();
  eachFault((site, { effects }) => {
    if (effects.length === 1) getOrAdd(rows, site, () => new Set<number>()).add(effects[0].row);
  });
  return [...rows.values()].reduce((most, { size }) => Math.max(most, size), 1);
}
