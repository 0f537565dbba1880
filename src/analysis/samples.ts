import type { Circuit, Parameters } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { maxBy } from '../support/collections.js';

/** Strides to try, in double periods, for sources that allow only some sizes: multiples of a block, say. */
const STRIDES = [1, 2, 3, 4, 8];
const MAX_SAMPLE_CELLS = 50_000;
/** A size beyond this many cells is its own best witness, and no larger one is built. */
const MAX_WITNESS_CELLS = 40_000;

export interface Samples {
  /** Three sizes in equal steps, the largest first; none where the array has no other sizes. */
  readonly circuits: readonly Circuit[];
  /** The next size after these values. */
  readonly next: (values: readonly number[]) => number[];
}

function series(family: Family, first: readonly number[], next: Samples['next']): Samples | undefined {
  const circuits: Circuit[] = [];
  for (let values = first; circuits.length < 3; values = next(values)) {
    const circuit = family.at(values);
    if (!circuit || circuit.netlist.netCount <= (circuits[0]?.netlist.netCount ?? 0)) return undefined;
    if (circuits.length === 0 && circuit.netlist.cellCount > MAX_SAMPLE_CELLS) return undefined;
    circuits.unshift(circuit);
  }
  return { circuits, next };
}

/** Small sizes that stand for the requested one. They depend on it only through its residue, and so does the search. */
export function samplesFor(family: Family, period: number): Samples {
  const doubled = (values: readonly number[]): number[] => values.map((value) => 2 * value);
  if (family.sizeParameters.length === 0) return { circuits: [], next: doubled };
  for (const stride of STRIDES.map((count) => 2 * period * count)) {
    const found = series(family, family.congruent(2 * period + 4, stride), (values) =>
      values.map((value) => value + stride),
    );
    if (found) return found;
  }
  let first = family.sizeOf(family.requested);
  while (first.every((value) => value >= 16 && value % 2 === 0)) first = first.map((value) => value / 2);
  return series(family, first, doubled) ?? { circuits: [], next: doubled };
}

/** For a test without a period: the samples, and one size beyond both them and the requested one. */
export function witnesses(family: Family): Circuit[] {
  const { circuits, next } = samplesFor(family, 1);
  const largest = maxBy([family.requested, ...circuits], (circuit) => circuit.netlist.cellCount)!;
  const wanted = circuits.length > 0 && largest.netlist.cellCount <= MAX_WITNESS_CELLS;
  const larger = wanted ? family.at(next(family.sizeOf(largest))) : undefined;
  return [...circuits, ...(larger ? [larger] : [])].filter((circuit) => circuit !== family.requested);
}

export function parametersOf(circuits: readonly Circuit[]): Parameters[] {
  return circuits
    .toSorted((x, y) => x.netlist.cellCount - y.netlist.cellCount)
    .map((each) => each.parameters);
}
