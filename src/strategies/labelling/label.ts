import type { Circuit } from '../../ir/family.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import { LANES } from '../../ir/vectors.js';
import { maxBy, range } from '../../support/collections.js';
import { annealInputs, type Limits } from './anneal.js';
import { NO_SLACK_EFFORT, TRIAL_SHARE } from './budget.js';
import { type ControlPoints, insertControlPoints } from './control-points.js';
import { independentWaves, type Labels, LabelSimulator } from './label-simulator.js';
import type { CellRequirements } from './requirements.js';
import { type Merged, mergings } from './words.js';

function randomLabels(netlist: Netlist, { vectors, testPins }: Limits, random: () => number): Labels {
  const blocks = range(Math.ceil(vectors / LANES)).map((block) => {
    const waves = (count: number): number[] =>
      independentWaves(count, Math.min(LANES, vectors - block * LANES), random);
    return {
      inputs: Int32Array.from(waves(inputCount(netlist))),
      testPins: Int32Array.from([0, ...waves(testPins)]),
    };
  });
  return { vectors, blocks, flips: new Int32Array(netlist.pins.length) };
}

/**
 * Labels that give each cell its rows, unless some needs stay `unmet`. With no `effort`, or with more than a block of
 * vectors, the inputs are random and not annealed.
 */
export function labelTree(
  { netlist, parameters }: Circuit,
  requirements: readonly CellRequirements[],
  limits: Limits,
  effort: number,
  random: () => number,
): Labels & ControlPoints {
  const isAnnealed = effort > 0 && limits.vectors <= LANES;
  const controlled = (labels: Labels): Labels & ControlPoints => ({
    ...labels,
    ...insertControlPoints(new LabelSimulator(netlist, requirements, limits.model, labels), isAnnealed),
  });
  if (!isAnnealed) return controlled(randomLabels(netlist, limits, random));
  const hasNoSlack = requirements.some((required) => required.hasNoSlack(limits.vectors));

  function labelled(merged: Merged, share: number): Labels & ControlPoints {
    const small = annealInputs(merged, limits, share * (hasNoSlack ? NO_SLACK_EFFORT : effort), random);
    const flips = new Int32Array(netlist.pins.length);
    const { pinStart } = merged.netlist;
    merged.cellOf.forEach((stand, cell) =>
      flips.set(small.flips.subarray(pinStart[stand], pinStart[stand + 1]), netlist.pinStart[cell]),
    );
    const inputs = new Int32Array(inputCount(netlist)).map(
      (_, bit) => small.blocks[0].inputs[merged.netOf[FIRST_INPUT + bit] - FIRST_INPUT],
    );
    return controlled({ ...small, blocks: [{ ...small.blocks[0], inputs }], flips });
  }

  const merit = ({ unmet, xors }: ControlPoints): number => -unmet * netlist.pins.length - xors;
  const candidates = mergings(netlist, requirements, Object.values(parameters), hasNoSlack);
  if (candidates.length === 1) return labelled(candidates[0], 1);
  const trials = candidates.map((merged) => ({ merged, labels: labelled(merged, TRIAL_SHARE) }));
  const best = maxBy(trials, ({ labels }) => merit(labels))!;
  return maxBy([best.labels, labelled(best.merged, 1)], merit)!;
}
