import type { Circuit } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import { assessCoverage } from '../sat/assessment.js';
import { Coverage } from '../sim/coverage.js';
import type { FaultModel } from '../sim/fault-models.js';
import { excuseByStructure } from '../sim/harmless.js';
import { maxBy, range } from '../support/collections.js';
import type { Design } from './design.js';
import { tryTile } from './insert.js';
import type { Plan } from './plan.js';
import { type Proof, provePlan } from './proof/prove.js';
import type { SearchSettings } from './search.js';
import { parametersOf, samplesFor, witnesses } from './samples.js';

/** Whether a plan's vectors detect every fault that the model asks for and that has any effect. */
function serves(circuit: Circuit, plan: Plan, model: FaultModel): boolean {
  const tiling = tryTile(circuit.netlist, plan, model);
  if (!tiling) return false;
  const coverage = new Coverage(tiling.netlist, model).apply(tiling.vectors);
  if (model.normalOnly) excuseByStructure(coverage, true);
  return missesNoEffect(coverage);
}

function missesNoEffect(coverage: Coverage): boolean {
  return [...coverage.undetected()].every(([, faults]) =>
    faults.every(({ effects }) => effects.length === 0),
  );
}

/** Simulates the sizes between the requested one and those that a proof starts at. */
function extendedDown(proof: Proof, sizes: Sizes, plan: Plan, model: FaultModel): Proof {
  let { from } = proof;
  for (; from > sizes.requested.parameters[proof.parameter]; from -= proof.modulus) {
    const circuit = sizes.at([from - proof.modulus]);
    if (!circuit || !serves(circuit, plan, model)) break;
  }
  return { ...proof, from };
}

const MOST_STEPS_TO_AN_UNSEEN_SIZE = 64;

/**
 * A size with over twice the nets of any that the search saw. Recursion makes new classes at each depth, so a plan
 * can serve all the sizes that it was made from and no other.
 */
function unseenSize(sizes: Sizes, plan: Plan, known: readonly Circuit[]): Circuit | undefined {
  const isUnseen = ({ netlist }: Circuit): boolean => netlist.netCount > 2 * plan.netsSearched;
  const { next } = samplesFor(sizes, plan.period);
  let circuit = maxBy(known, ({ netlist }) => netlist.netCount);
  for (let steps = 1; circuit && !isUnseen(circuit); steps *= 2) {
    if (steps > MOST_STEPS_TO_AN_UNSEEN_SIZE) return undefined;
    circuit = sizes.at(range(steps).reduce(next, sizes.valuesOf(circuit)));
  }
  return circuit;
}

/** The sizes besides the requested one that a plan must serve, and why even those would not show it to be general. */
export function sizesToTry(
  sizes: Sizes,
  plan: Plan,
  isProved: boolean,
): { others: Circuit[]; growth?: string } {
  const { requested } = sizes;
  const near = witnesses(sizes, plan.period, !isProved);
  if (isProved) return { others: near };
  const unseen = near.length > 0 && unseenSize(sizes, plan, [requested, ...near]);
  if (!unseen) return { others: near, growth: 'no larger size of the array could be built to try it on' };
  return { others: unseen === requested || near.includes(unseen) ? near : [...near, unseen] };
}

/** The design that a plan gives at the requested size, or the size at which it fails. */
export function followPlan(
  sizes: Sizes,
  plan: Plan,
  { model, onProgress }: SearchSettings,
): Design | { failsAt: Circuit } {
  const { requested } = sizes;
  onProgress('checking other sizes');
  const proof = provePlan(sizes, plan, model);
  const { others, growth } = sizesToTry(sizes, plan, proof !== undefined);
  const failsAt = others.find((circuit) => !serves(circuit, plan, model));
  if (failsAt) return { failsAt };
  onProgress('adding the hardware');
  const tiling = tryTile(requested.netlist, plan, model);
  if (!tiling) return { failsAt: requested };
  onProgress('simulating faults');
  const { netlist, vectors, changes } = tiling;
  const coverage = new Coverage(netlist, model).apply(vectors);
  if (!model.normalOnly && !missesNoEffect(coverage)) return { failsAt: requested };
  const assessment = assessCoverage(coverage);
  if (assessment.faults.escaped > 0) return { failsAt: requested };
  return {
    netlist,
    vectors,
    changes,
    plan,
    ...assessment,
    simulated: parametersOf([requested, ...others]),
    proof: proof && extendedDown(proof, sizes, plan, model),
    growth,
  };
}
