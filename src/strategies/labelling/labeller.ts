import { stepsOf } from '../../atpg/progress.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { MAX_CHAINS } from '../../ir/edits.js';
import type { Circuit } from '../../ir/family.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { maxBy, range } from '../../support/collections.js';
import { seededRandom } from '../../support/numbers.js';
import type { VectorTest } from '../../verify/recipe.js';
import { type Goals, pinBudget } from '../strategy.js';
import { Annealing, type Limits } from './anneal.js';
import { ATTEMPTS, MAX_NEAR_MISSES, NO_SLACK_EFFORT, TRIAL_SHARE } from './budget.js';
import { type ControlPoints, insertControlPoints } from './control-points.js';
import { CHAIN_PIN, testOfLabels } from './edits.js';
import { isolatedAdder } from './final-adder.js';
import { withAdderVectors } from './isolated-test.js';
import { independentWaves, type Labels, LabelSimulator } from './label-simulator.js';
import { chooseTaps } from './observation-points.js';
import { type CellRequirements, cellRequirementsOf } from './requirements.js';
import { type Merged, mergings } from './words.js';

/** All that a labelling is made from, but for the circuit. */
export interface LabelSettings extends Limits {
  /** Of the compactor, where errors are lost. */
  readonly chains: number;
  /** Of a tree: its inputs are annealed, and a fast final adder is isolated. */
  readonly isTree: boolean;
  readonly onStep: () => void;
}

export function labellingFor(
  goals: Goals,
  { vectors, testPins }: Omit<Limits, 'model'>,
  isTree: boolean,
): LabelSettings {
  const chains = Math.min(MAX_CHAINS, pinBudget(goals).outputs);
  const onStep = stepsOf(goals.onProgress, 'labelling the cells');
  return { model: goals.model, vectors, testPins, chains, isTree, onStep };
}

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
function labelTree(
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
    const small = new Annealing(merged, limits, random).run(share * (hasNoSlack ? NO_SLACK_EFFORT : effort));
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

function lostFaults(netlist: Netlist, { model }: Limits, vectors: Vectors): FaultList {
  const lost = new FaultList(netlist, model).apply(vectors);
  for (const [site] of lost.undetected()) lost.drop(site, ({ effects }) => effects.length === 0);
  return lost;
}

/** The test of these labels, with observation points where it needs them and may have them. */
function observed(source: Netlist, labels: Labels, labelling: LabelSettings): VectorTest | undefined {
  const test = testOfLabels(source, labels);
  const edited = applyEdits(source, test.edits);
  const lost = lostFaults(edited.netlist, labelling, test.vectors);
  if (lost.undetectedCount === 0) return test;
  const start = labels.blocks.map(({ testPins }) => testPins[CHAIN_PIN]);
  const taps =
    labelling.chains > 0 && chooseTaps(source, edited, test.vectors, lost, start, labelling.chains);
  if (!taps) return undefined;
  // The faults of an input cannot be tapped, so they are left to chance.
  const tapped = testOfLabels(source, labels, undefined, taps);
  if ([...lost.undetected()].every(([site]) => site >= 0)) return tapped;
  const { netlist } = applyEdits(source, tapped.edits);
  return lostFaults(netlist, labelling, tapped.vectors).undetectedCount > 0 ? undefined : tapped;
}

/**
 * For each seed whose labels give every cell its rows, their test, or undefined where errors stay lost. An isolated adder
 * has no vectors yet.
 */
export function* testsOfSeeds(
  circuit: Circuit,
  labelling: LabelSettings,
  effort: number,
  seeds: readonly number[],
): Generator<VectorTest | undefined> {
  const { netlist } = circuit;
  const { model, isTree, onStep } = labelling;
  const adder = isolatedAdder(netlist, isTree);
  const requirements = cellRequirementsOf(netlist, model, adder?.has);
  for (const seed of seeds) {
    onStep();
    const labels = labelTree(circuit, requirements, labelling, isTree ? effort : 0, seededRandom(seed));
    if (labels.unmet === 0)
      yield adder ? testOfLabels(netlist, labels, adder) : observed(netlist, labels, labelling);
  }
}

/** A test of one size, from the first seed that gives one. */
export function labelledTest(
  circuit: Circuit,
  labelling: LabelSettings,
  effort: number,
): VectorTest | undefined {
  let misses = 0;
  for (const test of testsOfSeeds(circuit, labelling, effort, range(ATTEMPTS))) {
    if (test?.region) return withAdderVectors(circuit.netlist, test, labelling);
    if (test || ++misses === MAX_NEAR_MISSES) return test;
  }
  return undefined;
}
