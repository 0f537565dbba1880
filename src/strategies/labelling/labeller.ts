import { applyEdits } from '../../ir/apply-edits.js';
import { type Edit, MAX_CHAINS } from '../../ir/edits.js';
import type { Circuit } from '../../ir/family.js';
import type { Netlist } from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { range } from '../../support/collections.js';
import { seededRandom } from '../../support/numbers.js';
import type { VectorTest } from '../../verify/recipe.js';
import { type Goals, pinBudget } from '../strategy.js';
import type { Limits } from './anneal.js';
import { ATTEMPTS, MAX_NEAR_MISSES } from './budget.js';
import { CHAIN_PIN, testOfLabels } from './edits.js';
import { finalAdderOf } from './final-adder.js';
import { withAdderVectors } from './isolated-test.js';
import type { Labels } from './label-simulator.js';
import { labelTree } from './label.js';
import { chooseTaps } from './observation-points.js';
import { cellRequirementsOf } from './requirements.js';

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
  return {
    model: goals.model,
    vectors,
    testPins,
    chains,
    isTree,
    onStep: () => goals.onProgress('labelling the cells'),
  };
}

/** The labels of each seed that give every cell its rows. */
function* labellings(
  circuit: Circuit,
  labelling: LabelSettings,
  effort: number,
  seeds: readonly number[],
): Generator<Labels> {
  const { netlist } = circuit;
  const { model, isTree, onStep } = labelling;
  const requirements = cellRequirementsOf(netlist, model, isTree ? finalAdderOf(netlist)?.has : undefined);
  for (const seed of seeds) {
    onStep();
    const labels = labelTree(circuit, requirements, labelling, isTree ? effort : 0, seededRandom(seed));
    if (labels.unmet === 0) yield labels;
  }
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
  const hasLostInputs = [...lost.undetected()].some(([site]) => site < 0);
  return hasLostInputs &&
    lostFaults(applyEdits(source, tapped.edits).netlist, labelling, tapped.vectors).undetectedCount > 0
    ? undefined
    : tapped;
}

/** A test of one size, from the first seed that gives one. */
export function labelledTest(
  circuit: Circuit,
  labelling: LabelSettings,
  effort: number,
): VectorTest | undefined {
  const { netlist } = circuit;
  const adder = labelling.isTree ? finalAdderOf(netlist) : undefined;
  let misses = 0;
  for (const labels of labellings(circuit, labelling, effort, range(ATTEMPTS))) {
    if (adder)
      return withAdderVectors(
        netlist,
        testOfLabels(netlist, labels, adder),
        labelling.model,
        labelling.onStep,
      );
    const test = observed(netlist, labels, labelling);
    if (test || ++misses === MAX_NEAR_MISSES) return test;
  }
  return undefined;
}

/** The edits of a trial with one seed. Behind a fast final adder, no vectors are generated for it. */
export function trialEdits(
  circuit: Circuit,
  labelling: LabelSettings,
  effort: number,
  seed: number,
): readonly Edit[] | undefined {
  const { netlist } = circuit;
  const [first] = labellings(circuit, labelling, effort, [seed]);
  const adder = labelling.isTree ? finalAdderOf(netlist) : undefined;
  return first && (adder ? testOfLabels(netlist, first, adder) : observed(netlist, first, labelling))?.edits;
}
