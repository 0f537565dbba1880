/* Tells a grid from a line of blocks, levels and recursion, by comparing the loops and the nesting at two sizes. */

import type { Family } from '../ir/family.js';
import { type Netlist, originOfCell, placeOf } from '../ir/netlist.js';
import { getOrAdd, maxBy, memoized, range } from '../support/collections.js';
import { isFromWiring, repeats, withLoops } from './coordinates.js';
import { doublings } from './samples.js';

const MAX_CELLS = 3000;
const WIDEST_BLOCK = 32;

/**
 * grid: a line or a plane of cells. blocks: a line of blocks, each with loops and arrays of its own.
 * levels: a loop that grows like a logarithm, or a third dimension. recursive: arrays nest deeper at larger sizes.
 * irregular: the source has no loops to go by, and the wiring shows none.
 */
export type Structure = 'grid' | 'blocks' | 'levels' | 'recursive' | 'irregular';

/** For each statement, by its role: how many values each loop around it takes. */
function extentsOf(netlist: Netlist): Map<string, number[]> {
  const values = new Map<string, Set<number>[]>();
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const { role, loops } = originOfCell(netlist, cell);
    const place = placeOf(netlist, cell);
    getOrAdd(values, role, () => range(loops).map(() => new Set<number>())).forEach((seen, loop) =>
      seen.add(place[loop]),
    );
  }
  return new Map([...values].map(([role, loops]) => [role, loops.map((seen) => seen.size)]));
}

interface Loop {
  readonly role: string;
  readonly index: number;
  /** Its extent at one size, and at twice that. */
  readonly small: number;
  readonly large: number;
}

/** The loops around each statement, as two sizes show them. */
function loopsOf(smaller: Netlist, larger: Netlist): Loop[][] {
  const before = extentsOf(smaller);
  return [...extentsOf(larger)].map(([role, extents]) =>
    extents.map((large, index) => ({ role, index, large, small: before.get(role)?.[index] ?? large })),
  );
}

const grows = ({ small, large }: Loop): boolean => large > small;
const growsSlowly = (loop: Loop): boolean =>
  grows(loop) && loop.large - loop.small <= 2 && loop.large < 1.5 * loop.small;
const isLine = (nests: Loop[][]): boolean => nests.every((nest) => nest.filter(grows).length <= 1);

function twoSizes(family: Family): Netlist[] {
  return doublings(family, MAX_CELLS)
    .slice(-2)
    .map(({ netlist }) => netlist);
}

/** How the circuit grows, judged from its loops and its nesting at two sizes. */
export const structureOf = memoized((family: Family): Structure => {
  const [smaller, larger] = twoSizes(family);
  const largest = larger ?? withLoops(family).requested.netlist;
  const isIrregular = isFromWiring(largest) && !repeats(largest);
  if (!larger) return isIrregular ? 'irregular' : 'grid';
  const depthOf = ({ origins }: Netlist): number =>
    origins.reduce((most, { path }) => Math.max(most, path.length), 0);
  if (depthOf(larger) > depthOf(smaller)) return 'recursive';
  if (isIrregular) return 'irregular';
  const nests = loopsOf(smaller, larger);
  // The edges of a grid come out of its wiring at any slant, so their extents say nothing about blocks or levels.
  if (isFromWiring(larger)) return 'grid';
  if (nests.some((nest) => nest.some(growsSlowly) || nest.filter(grows).length > 2)) return 'levels';
  const hasInnerLoop = (nest: Loop[]): boolean =>
    nest.some(grows) && nest.some((loop) => !grows(loop) && loop.large > 1);
  if (!isLine(nests) || !nests.some(hasInnerLoop)) return 'grid';
  // A plane with one side fixed also has an inner loop, but gains a row at every size.
  return nests.some((nest) => nest.length > 2) || (blockWidthOf(family) ?? 1) > 1 ? 'blocks' : 'grid';
});

/** For a line with one size: by how much that size rises from one block, or cell, to the next. */
export function blockWidthOf(family: Family): number | undefined {
  const [smaller, larger] = twoSizes(family);
  if (!larger || family.sizeParameters.length !== 1) return undefined;
  const nests = loopsOf(smaller, larger);
  const slowest = maxBy(nests.flat().filter(grows), ({ large }) => -large);
  if (!slowest || !isLine(nests)) return undefined;
  const rises: number[] = [];
  for (let size = 1, extent = 0; size <= 3 * WIDEST_BLOCK && rises.length < 3; size++) {
    const circuit = family.at([size]);
    const next = (circuit && extentsOf(circuit.netlist).get(slowest.role)?.[slowest.index]) ?? 0;
    if (next > extent) rises.push(size);
    extent = Math.max(extent, next);
  }
  return rises.length === 3 ? rises[2] - rises[1] : undefined;
}
