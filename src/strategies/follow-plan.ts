import type { Circuit } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { assessSimulated } from '../verify/assessment.js';
import { FaultList } from '../sim/fault-list.js';
import type { FaultModel } from '../faults/models.js';
import { dropByStructure } from '../atpg/redundancy.js';
import type { Design } from './design.js';
import { tryTile } from './periodic/tile.js';
import type { Plan } from './periodic/plan.js';
import { type Proof, provePlan } from '../verify/induction/prove.js';
import type { Goals } from './periodic/search.js';
import { parametersOf } from '../analysis/samples.js';
import { sizesToTry } from './witnesses.js';

/** Whether a plan's vectors detect every fault that the model asks for and that has any effect. */
function serves(circuit: Circuit, plan: Plan, model: FaultModel): boolean {
  const tiling = tryTile(circuit.netlist, plan, model);
  if (!tiling) return false;
  const coverage = new FaultList(tiling.netlist, model).apply(tiling.vectors);
  if (model.normalOnly) dropByStructure(coverage, true);
  return missesNoEffect(coverage);
}

function missesNoEffect(coverage: FaultList): boolean {
  return [...coverage.undetected()].every(([, faults]) =>
    faults.every(({ effects }) => effects.length === 0),
  );
}

/** Simulates the sizes between the requested one and those that a proof starts at. */
function extendedDown(proof: Proof, family: Family, plan: Plan, model: FaultModel): Proof {
  let { from } = proof;
  for (; from > family.requested.parameters[proof.parameter]; from -= proof.modulus) {
    const circuit = family.at([from - proof.modulus]);
    if (!circuit || !serves(circuit, plan, model)) break;
  }
  return { ...proof, from };
}

/** The design that a plan gives at the requested size, or the size at which it fails. */
export function followPlan(
  family: Family,
  plan: Plan,
  { model, onProgress }: Goals,
): Design | { failsAt: Circuit } {
  const { requested } = family;
  onProgress('checking other sizes');
  const proof = provePlan(family, plan, model);
  const { others, growth } = sizesToTry(family, plan, proof !== undefined);
  const failsAt = others.find((circuit) => !serves(circuit, plan, model));
  if (failsAt) return { failsAt };
  onProgress('adding the hardware');
  const tiling = tryTile(requested.netlist, plan, model);
  if (!tiling) return { failsAt: requested };
  onProgress('simulating faults');
  const { netlist, vectors, changes } = tiling;
  const coverage = new FaultList(netlist, model).apply(vectors);
  if (!model.normalOnly && !missesNoEffect(coverage)) return { failsAt: requested };
  const assessment = assessSimulated(coverage);
  if (assessment.faults.escaped > 0) return { failsAt: requested };
  return {
    netlist,
    vectors,
    changes,
    plan,
    ...assessment,
    simulated: parametersOf([requested, ...others]),
    proof: proof && extendedDown(proof, family, plan, model),
    growth,
  };
}
