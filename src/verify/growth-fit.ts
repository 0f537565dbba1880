import type { Circuit, Parameters } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { maxBy, sum } from '../support/collections.js';

export type Law = 'constant' | 'logarithmic' | 'linear' | 'faster';

export interface Measurement {
  readonly parameters: Parameters;
  readonly vectors: number;
}

/** How the vector count follows the size. */
export interface GrowthLaw {
  readonly law: Law;
  readonly basis: string;
  /** Smallest size first. */
  readonly measured: readonly Measurement[];
}

const BASIS = 'a fit to the measured counts, not a proof';
const MIN_POINTS = 3;
const OTHER_SIZES = 3;
const MAX_CELLS_MEASURED = 1200;
/** Beyond this, the size is more than doubled by every step up, as in a decoder. */
const STEEPEST_DOUBLING = 10;

const SHAPES: readonly [Law, (size: number) => number][] = [
  ['logarithmic', Math.log2],
  ['linear', (size) => size],
  ['faster', (size) => size ** 2],
];

/** The share of the variance of `ys` that a straight line over `xs` explains. */
function explained(xs: readonly number[], ys: readonly number[]): number {
  const [x, y] = [xs, ys].map((values) => values.map((value) => value - sum(values) / values.length));
  const dot = (u: number[], v: number[]): number => sum(u.map((value, at) => value * v[at]));
  return dot(x, y) ** 2 / (dot(x, x) * dot(y, y));
}

/** The law nearest to three or more counts, smallest size first. It is constant where the count has stopped rising. */
export function fitLaw(points: readonly (readonly [size: number, vectors: number])[]): Law {
  const counts = points.map(([, vectors]) => vectors);
  if (counts.at(-1)! <= counts.at(-3)! && counts.at(-2)! <= counts.at(-3)!) return 'constant';
  return maxBy(SHAPES, ([, shape]) =>
    explained(
      points.map(([size]) => shape(size)),
      counts,
    ),
  )![0];
}

/** The sizes that halving and doubling the requested one gives, from 2 or so up to about `mostCells`. */
export function doublings(family: Family, mostCells: number): Circuit[] {
  const requested = family.sizeOf(family.requested);
  if (requested.length === 0) return [];
  const largest = Math.max(2, ...requested);
  const circuits: Circuit[] = [];
  for (let scale = 2 ** -Math.floor(Math.log2(largest / 2)); largest * scale <= mostCells; scale *= 2) {
    const circuit = family.at(requested.map((value) => Math.ceil(value * scale)));
    const before = circuits.at(-1)?.netlist.cellCount;
    if (!circuit || circuit.netlist.cellCount <= (before ?? 0)) continue;
    circuits.push(circuit);
    const { cellCount } = circuit.netlist;
    const factor = cellCount / (before ?? cellCount);
    if (cellCount * factor > mostCells || (factor > STEEPEST_DOUBLING && circuits.length >= MIN_POINTS))
      break;
  }
  return circuits;
}

/** The law of counts already known; undefined where they are too few. */
export function growthOf(
  family: Family,
  counts: readonly (readonly [circuit: Circuit, vectors: number])[],
): GrowthLaw | undefined {
  if (counts.length < MIN_POINTS) return undefined;
  const sizeOf = (circuit: Circuit): number => Math.max(1, ...family.sizeOf(circuit));
  const sorted = counts.toSorted(([x], [y]) => sizeOf(x) - sizeOf(y));
  return {
    law: fitLaw(sorted.map(([circuit, vectors]) => [sizeOf(circuit), vectors])),
    basis: BASIS,
    measured: sorted.map(([{ parameters }, vectors]) => ({ parameters, vectors })),
  };
}

/**
 * Fits a law to `vectors`, the count at the requested size if given, and to the counts at a few small sizes.
 * `countAt` gives undefined for a size that it cannot test.
 */
export function measureGrowth(
  family: Family,
  vectors: number | undefined,
  countAt: (circuit: Circuit) => number | undefined,
  mostCells = MAX_CELLS_MEASURED,
): GrowthLaw | undefined {
  const { requested } = family;
  const others = doublings(family, mostCells).filter((circuit) => circuit !== requested);
  const counts = others.slice(-OTHER_SIZES).flatMap((circuit) => {
    const count = countAt(circuit);
    return count === undefined ? [] : [[circuit, count] as const];
  });
  return growthOf(family, vectors === undefined ? counts : [...counts, [requested, vectors]]);
}

/** For a test that was simulated with the same count at all these sizes. */
export function constantGrowth(simulated: readonly Parameters[], vectors: number): GrowthLaw {
  return {
    law: 'constant',
    basis: BASIS,
    measured: simulated.map((parameters) => ({ parameters, vectors })),
  };
}
