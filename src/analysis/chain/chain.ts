/*
 * Recognises a chain: reads a few sizes as steps, and finds the head, the stage and the tail that they have in common.
 */

import type { FaultModel } from '../../faults/models.js';
import { bySize, type Circuit, type Family } from '../../ir/family.js';
import { memoized, range } from '../../support/collections.js';
import { leastCommonMultiple } from '../../support/numbers.js';
import { growsExponentially, takeEveryBranch } from '../samples.js';
import { ORDERS } from './orders.js';
import { type Reading, type Step, StepReader } from './steps.js';

const STRIDES = [1, 2, 3, 4, 5, 6, 7, 8, 12, 16];
const MIN_SAMPLE = 8;
const MIN_WITNESS = 128;
const MAX_WITNESS = 20_000;
const MAX_SAMPLE_CELLS = 4000;
const MAX_GROWN_CELLS = 4 * MAX_SAMPLE_CELLS;
const MAX_STRIDES_A_PERIOD = 16;

/** At every size, the steps are the head, the stage some number of times, and the tail. */
export interface Shape {
  readonly head: readonly Step[];
  readonly stage: readonly Step[];
  readonly tail: readonly Step[];
}

export interface Chain extends Shape {
  /** How much the size grows with each stage. */
  readonly stride: number;
  /** Whether the source is shown to keep this shape at every size. Otherwise it was only seen to, at sizes that take every branch. */
  readonly isProved: boolean;
  /** The circuits in which the shape was seen. */
  readonly seen: readonly Circuit[];
  /** One stage from the middle of a sample, to name the cells by. */
  readonly sample: Reading;
  /** How many stages the requested size has; 0 where it is too small to have this shape. */
  readonly requestedStages: number;
  /** Undefined where the source has no such size. */
  readonly circuitWith: (stages: number) => Circuit | undefined;
  readonly read: (circuit: Circuit) => Reading | undefined;
}

export function stepsOf({ head, stage, tail }: Shape, stages: number): Step[] {
  return [...head, ...range(stages).flatMap(() => stage), ...tail];
}

export function stagesIn({ head, stage, tail }: Shape, steps: readonly Step[]): number {
  return (steps.length - head.length - tail.length) / stage.length;
}

export function fits(shape: Shape, stages: number, reading: Reading | undefined): boolean {
  if (!reading || stagesIn(shape, reading.steps) !== stages) return false;
  return stepsOf(shape, stages).every((step, at) => step === reading.steps[at]);
}

/** The only shape that both could have, with the shortest head and tail. */
export function shapeOf(shorter: readonly Step[], longer: readonly Step[]): Shape | undefined {
  const period = longer.length - shorter.length;
  if (period <= 0) return undefined;
  let end = 0;
  while (end < shorter.length && shorter[end] === longer[end]) end++;
  let start = end;
  while (start > 0 && longer[start - 1] === longer[start - 1 + period]) start--;
  const stages = Math.floor((end - start) / period) + 1;
  return {
    head: longer.slice(0, start),
    stage: longer.slice(start, start + period),
    tail: longer.slice(start + stages * period),
  };
}

function findWith(family: Family, read: Chain['read'], least: number, witness: number): Chain | undefined {
  for (const stride of STRIDES) {
    const first = family.congruent(least, stride);
    const grown = (steps: number): Circuit | undefined =>
      family.at(first.map((value) => value + steps * stride));
    const [base, next] = [grown(0), grown(1)];
    if (!base || !next) continue;
    const [shorter, sample] = [read(base), read(next)];
    if (!shorter || !sample || base.netlist.cellCount > MAX_SAMPLE_CELLS * (least / MIN_SAMPLE)) break;
    const shape = shapeOf(shorter.steps, sample.steps);
    if (!shape) continue;

    const baseStages = stagesIn(shape, shorter.steps);
    const circuitWith = (stages: number): Circuit | undefined => {
      const circuit = grown(stages - baseStages);
      return circuit && fits(shape, stages, read(circuit)) ? circuit : undefined;
    };
    // Two neighbours far out catch a source that changes late, or that has a longer period.
    const far = Math.max(4, Math.ceil((witness - Math.min(...first)) / stride));
    // Where the source is periodic, one whole period beyond its last irregularity stands for all larger sizes.
    const periodicity = family.source.periodicity?.();
    const turns = periodicity ? leastCommonMultiple(periodicity.period, stride) / stride : Infinity;
    const isProved = turns <= MAX_STRIDES_A_PERIOD && periodicity!.from <= witness;
    const checked = [0, 1, 2, 3, ...range(isProved ? turns + 1 : 2).map((step) => far + step)];
    if (!checked.every((steps) => circuitWith(baseStages + steps))) continue;
    const requested = (Math.min(...family.sizeOf(family.requested)) - Math.min(...first)) / stride;
    const own = read(family.requested);
    const ownStages = own ? stagesIn(shape, own.steps) : -1;
    const ownFits = Number.isInteger(ownStages) && ownStages >= 0 && fits(shape, ownStages, own);
    if (!ownFits && requested >= 0 && first.length === 1) continue;
    const seen = bySize([...checked.map((steps) => grown(steps)!), ...(ownFits ? [family.requested] : [])]);
    if (!takeEveryBranch(family, seen, stride)) return undefined;
    const middle = shape.head.length + (baseStages >> 1) * shape.stage.length;
    return {
      ...shape,
      stride,
      sample: {
        ...sample,
        steps: shape.stage,
        sites: sample.sites.slice(middle, middle + shape.stage.length),
      },
      read,
      isProved,
      seen,
      requestedStages: ownFits ? ownStages : 0,
      circuitWith,
    };
  }
  return undefined;
}

/** From a size that is twice any constant of the source, a chain cannot triple while the size doubles. */
function outgrowsAChain(family: Family, least: number): boolean {
  const [small, large] = [least, 2 * least].map((size) =>
    family.within(family.congruent(size, 1), MAX_GROWN_CELLS),
  );
  return (
    typeof small !== 'string' &&
    typeof large !== 'string' &&
    large.netlist.cellCount > 3 * small.netlist.cellCount
  );
}

/** Recognises an array that only gets longer with its size, and whose signals all run one way. */
export function findChain(family: Family, model: FaultModel): Chain | undefined {
  const constant = family.source.largestConstant?.() ?? 1;
  const witness = Math.max(MIN_WITNESS, 4 * constant, family.source.periodicity?.()?.from ?? 0);
  if (family.sizeParameters.length === 0 || witness > MAX_WITNESS || growsExponentially(family))
    return undefined;
  const reader = new StepReader(model);
  const readers = ORDERS.map((order) =>
    memoized(({ netlist }: Circuit) => reader.read(netlist, order(netlist))),
  );
  for (const least of [MIN_SAMPLE, 2 * constant + MIN_SAMPLE]) {
    for (const read of outgrowsAChain(family, least) ? [] : readers) {
      const chain = findWith(family, read, least, witness);
      if (chain) return chain;
    }
  }
  return undefined;
}
