import type { Circuit } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import { assessCoverage } from '../sat/assessment.js';
import { Coverage } from '../sim/coverage.js';
import type { FaultModel } from '../sim/fault-models.js';
import { excuseByStructure } from '../sim/harmless.js';
import type { Design } from './design.js';
import { tryTile } from './insert.js';
import type { Plan } from './plan.js';
import { type Proof, provePlan } from './proof/prove.js';
import type { SearchSettings } from './search.js';
import { parametersOf } from './samples.js';
import { sizesToTry } from './witnesses.js';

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
