/*
 * An estimate of area that needs no library: the gates that are left once constants are propagated and unread logic is
 * removed, as a synthesis flow that flattens would leave them. The weights are the areas of the osu018 cells.
 */

import { memoized, sum } from '../support/collections.js';
import { applyEdits } from './apply-edits.js';
import type { GateKind } from './cell-type.js';
import type { Edit } from './edits.js';
import { bodyOf } from './elements/element.js';
import { totalOf } from './elements/units.js';
import type { Netlist } from './netlist.js';
import { lacksReset, registersOf } from './register.js';
import { trimCells, type Trimmed } from './tied-cells.js';

/** The share of the source's area that test hardware should stay under. */
export const AREA_LIMIT = 0.25;

export interface Area {
  readonly source: number;
  readonly added: number;
  /** `library` is the unit of a Liberty file's areas. */
  readonly unit: 'NAND2' | 'library';
}

/** In thirds of a NAND, so that sums are exact. Mapping absorbs inversions, so an AND counts as a NAND, and an inverter only where it drives an output. */
const THIRDS: Record<GateKind | 'register' | 'reset', number> = {
  zero: 0,
  one: 0,
  not: 2,
  and: 3,
  or: 3,
  xor: 7,
  mux: 6,
  register: 12,
  reset: 10,
};

function thirdsOf({ logic: { inputs, gates, results }, used }: Trimmed): number {
  const counted = gates.filter(
    ({ kind }, at) => used[inputs.length + at] && (kind !== 'not' || results.includes(inputs.length + at)),
  );
  return sum(counted.map(({ kind }) => THIRDS[kind]));
}

/** In NAND gates. */
export const areaOf = memoized((netlist: Netlist): number =>
  bodyOf(netlist) ? totalOf(netlist, areaOf) : areaOfPart(netlist, () => true),
);

/** Of the cells that `counts`, which must have every register that lacks the reset. */
export function areaOfPart(netlist: Netlist, counts: (cell: number) => boolean): number {
  const { kinds, kindOf } = trimCells(netlist);
  const ofKind = kinds.map(thirdsOf);
  const register = THIRDS.register + (lacksReset(netlist) ? 0 : THIRDS.reset);
  let thirds = -THIRDS.reset * registersOf(netlist).unreset.filter(Boolean).length;
  for (let cell = 0; cell < kindOf.length; cell++)
    if (counts(cell)) thirds += kindOf[cell] < 0 ? register : ofKind[kindOf[cell]];
  return thirds / 3;
}

export function addedArea(source: Netlist, design: Netlist): Area {
  const rounded = (area: number): number => Math.round(10 * area) / 10;
  return { source: rounded(areaOf(source)), added: rounded(areaOf(design) - areaOf(source)), unit: 'NAND2' };
}

/** Of the hardware of these edits. Changed cells are left out: they are what brings a test down to its lower bound. */
export function testPointShare(source: Netlist, edits: readonly Edit[], built?: Netlist): number {
  const kept = edits.filter(({ kind }) => kind !== 'replace');
  const design =
    kept.length < edits.length
      ? applyEdits(source, kept).netlist
      : (built ?? applyEdits(source, edits).netlist);
  return shareOf(addedArea(source, design));
}

export function shareOf({ source, added }: Area): number {
  return added === 0 ? 0 : added / Math.max(1, source);
}

/** `12%`, or `0.4%` where that would be none. */
export function formatShare(area: Area): string {
  const percent = 100 * shareOf(area);
  return `${percent.toFixed(percent > 0 && percent < 1 ? 1 : 0)}%`;
}
