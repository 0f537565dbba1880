/*
 * The small sizes that searches and analyses work on. The sizes behind a claim are chosen in verify/check-sizes.ts.
 */

import { bySize, type Circuit, type Family, type Size } from '../ir/family.js';
import type { Netlist } from '../ir/netlist.js';
import { memoized } from '../support/collections.js';

/** Strides to try, in double periods, for sources that allow only some sizes: multiples of a block, say. */
const STRIDES = [1, 2, 3, 4, 8];
const MAX_SAMPLE_CELLS = 50_000;
/** Beyond this, the size is more than doubled by every step up, as in a decoder. */
const STEEPEST_DOUBLING = 10;
const MIN_DOUBLINGS = 3;
/** From size 4 to size 6, a plane gains a factor of 2.25, and a binary tree of 4. */
const STEEP_GROWTH = { factor: 3.5, slack: 8 };

function series(family: Family, first: Size, next: (size: Size) => Size): Circuit[] | undefined {
  const circuits: Circuit[] = [];
  for (let size = first; circuits.length < 3; size = next(size)) {
    const circuit = family.within(size, MAX_SAMPLE_CELLS * (circuits.length + 1) ** 2);
    if (typeof circuit === 'string' || circuit.netlist.netCount <= (circuits[0]?.netlist.netCount ?? 0))
      return undefined;
    circuits.unshift(circuit);
  }
  return circuits;
}

/**
 * Three small sizes in equal steps, the largest first; none where the array has no other sizes. They depend on the
 * requested size only through its residue, and so does a search on them.
 */
export function samplesFor(family: Family, period: number): Circuit[] {
  if (family.sizeParameters.length === 0) return [];
  for (const stride of STRIDES.map((count) => 2 * period * count)) {
    const found = series(family, family.congruent(2 * period + 4, stride), (size) =>
      size.map((value) => value + stride),
    );
    if (found) return found;
  }
  let first = family.sizeOf(family.requested);
  while (first.every((value) => value >= 16 && value % 2 === 0)) first = first.map((value) => value / 2);
  return series(family, first, (size) => size.map((value) => 2 * value)) ?? [];
}

/** The sizes that halving and doubling the requested one gives, from 2 or so up to about `maxCells`. */
export function doublings(family: Family, most: number): Circuit[] {
  const maxCells = Math.min(most, family.source.maxSampleCells ?? Infinity);
  const requested = family.sizeOf(family.requested);
  if (requested.length === 0) return [];
  const largest = Math.max(2, ...requested);
  const circuits: Circuit[] = [];
  for (let scale = 2 ** -Math.floor(Math.log2(largest / 2)); largest * scale <= maxCells; scale *= 2) {
    const circuit = family.at(requested.map((value) => Math.ceil(value * scale)));
    const before = circuits.at(-1)?.netlist.cellCount;
    if (!circuit || circuit.netlist.cellCount <= (before ?? 0)) continue;
    circuits.push(circuit);
    const { cellCount } = circuit.netlist;
    const factor = cellCount / (before ?? cellCount);
    if (cellCount * factor > maxCells || (factor > STEEPEST_DOUBLING && circuits.length >= MIN_DOUBLINGS))
      break;
  }
  return circuits;
}

/** A parameter that counts levels doubles the array with each step, and must not be raised far. */
export const growsExponentially = memoized((family: Family): boolean => {
  const [small, large] = [4, 6].map(
    (value) => family.at(family.sizeParameters.map(() => value))?.netlist.cellCount,
  );
  return (
    small !== undefined && large !== undefined && large > STEEP_GROWTH.factor * small + STEEP_GROWTH.slack
  );
});

/** Sizes from the smallest of these circuits on that take a branch which none of them does, as far as can be seen. */
export function sizesWithOtherBranches(
  family: Family,
  circuits: readonly Circuit[],
  modulus: number,
): Size[] {
  const seen = bySize(circuits).map((circuit) => family.sizeOf(circuit));
  const exists = (size: Size): boolean => family.within(size, MAX_SAMPLE_CELLS) !== 'invalid';
  const survey = family.source.surveyBranches?.(seen, { from: seen[0], modulus }, exists);
  return survey?.found.map(({ size }) => size) ?? [];
}

export function takeEveryBranch(family: Family, circuits: readonly Circuit[], modulus: number): boolean {
  return sizesWithOtherBranches(family, circuits, modulus).length === 0;
}

/** In adders. The work on a cell goes with the words of outputs that can be wrong, of which an adder has three. */
export function workOfACell({ types }: Netlist): number {
  return types.reduce((most, { outputs }) => Math.max(most, (2 ** outputs.length - 1) / 3), 1);
}

/** A source whose least size has more cells does not shrink with its widths, and its other sizes are too slow to build. */
const MAX_LEAST_CELLS = 3000;

export function shrinks(family: Family): boolean {
  const [least] = doublings(family, MAX_LEAST_CELLS);
  return !(least?.netlist.cellCount > MAX_LEAST_CELLS);
}
