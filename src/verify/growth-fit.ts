/* How a vector count follows the size: a least-squares fit of a few laws to the counts at a few sizes. */

import { doublings } from '../analysis/samples.js';
import { bySize, type Circuit, type Family, type Parameters } from '../ir/family.js';
import { maxBy, sum } from '../support/collections.js';
import type { Law, Recipe } from './recipe.js';
import { buildAt, isCounterexample } from './simulate/trial.js';

export interface GrowthLaw {
  readonly law: Law;
  readonly basis: string;
  /** Smallest size first. */
  readonly measured: readonly { readonly parameters: Parameters; readonly vectors: number }[];
}

const MIN_POINTS = 3;
const OTHER_SIZES = 3;
/** Compaction is a heuristic, and may leave one size a vector more than another. */
const NOISE = 1;

const SHAPES: readonly [Law, (size: number) => number][] = [
  ['logarithmic', Math.log2],
  ['linear', (size) => size],
  ['faster', (size) => size ** 2],
];

const LOG_SQUARED: (typeof SHAPES)[number] = ['logarithmic', (size) => Math.log2(size) ** 2];

/** With its sign, so that counts which fall back are no match for a steep law. */
function correlation(xs: readonly number[], ys: readonly number[]): number {
  const [x, y] = [xs, ys].map((values) => values.map((value) => value - sum(values) / values.length));
  const dot = (u: number[], v: number[]): number => sum(u.map((value, at) => value * v[at]));
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

/** The law nearest to three or more counts, smallest size first. It is constant where the count has stopped rising. */
export function fitLaw(points: readonly (readonly [size: number, vectors: number])[]): Law {
  const counts = points.map(([, vectors]) => vectors);
  if (Math.max(...counts.slice(-2)) <= counts.at(-3)! + NOISE) return 'constant';
  const [[smaller, fewer], [larger, more]] = points.slice(-2);
  // Compaction falls behind a little in large circuits, which makes a logarithm look like its square.
  const isSlow = (more / fewer) ** 2 < larger / smaller;
  const shapes = isSlow ? [...SHAPES, LOG_SQUARED] : SHAPES;
  // Three such counts look linear if the last has one vector too many.
  if (isSlow && points.length === MIN_POINTS) counts[counts.length - 1] -= NOISE;
  return maxBy(shapes, ([, shape]) =>
    correlation(
      points.map(([size]) => shape(size)),
      counts,
    ),
  )![0];
}

function countsAtSmallSizes(family: Family, recipe: Recipe): Map<Circuit, number> {
  const others = doublings(family, recipe.measuredCells ?? 0).filter(
    (circuit) => circuit !== family.requested,
  );
  return new Map(
    others.slice(-OTHER_SIZES).flatMap((circuit) => {
      const built = buildAt(circuit, recipe);
      return isCounterexample(built) ? [] : [[circuit, built.count] as const];
    }),
  );
}

function lawOfCounts(family: Family, counts: ReadonlyMap<Circuit, number>): Law | undefined {
  const points = bySize(counts.keys()).map(
    (each) => [Math.max(1, ...family.sizeOf(each)), counts.get(each)!] as const,
  );
  return points.length < MIN_POINTS ? undefined : fitLaw(points);
}

/** A first guess, which needs no test of the requested size. */
export function lawOfSmallSizes(family: Family, recipe: Recipe): Law | undefined {
  return lawOfCounts(family, countsAtSmallSizes(family, recipe));
}

/**
 * The law of a test with no claim, which has `count` vectors at the requested size. There is none where too few sizes
 * can be tested, or where the counts stand still: only a claim may call a count constant.
 */
export function measureGrowth(family: Family, recipe: Recipe, count: number): GrowthLaw | undefined {
  const { requested } = family;
  const { measuredCells = 0 } = recipe;
  const counts = countsAtSmallSizes(family, recipe);
  const lawOf = (): GrowthLaw | undefined => {
    const law = lawOfCounts(family, counts);
    if (!law) return undefined;
    const measured = bySize(counts.keys()).map((each) => ({
      parameters: each.parameters,
      vectors: counts.get(each)!,
    }));
    if (recipe.law) return { ...recipe.law, measured };
    return law === 'constant'
      ? undefined
      : { law, basis: 'a fit to the measured counts, not a proof', measured };
  };
  // A large circuit is compacted less, so its count would bend a law that the small ones show.
  const ofSmallSizes = requested.netlist.cellCount > measuredCells ? lawOf() : undefined;
  counts.set(requested, count);
  return ofSmallSizes ?? lawOf();
}
