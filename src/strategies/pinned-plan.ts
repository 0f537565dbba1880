import { fail } from '../diagnostics/diagnostic.js';
import type { Circuit } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { assess } from '../verify/assessment.js';
import { modulo } from '../support/numbers.js';
import { formatValues, plural } from '../support/text.js';
import { type Design, finished } from './design.js';
import { followPlan } from './follow-plan.js';
import { PlanMismatch, tile, type Tiling, tryTile } from './periodic/tile.js';
import type { PinnedPlan } from './periodic/plan.js';
import { parametersOf } from '../analysis/samples.js';
import type { Goals } from './periodic/search.js';
import { sizesToTry } from './witnesses.js';

/** Says what is wrong with the size, where it has another residue than the plan was made for. */
function otherResidue(
  { sizeParameters, requested }: Family,
  { plan: { period }, parameters }: PinnedPlan,
): string | undefined {
  const name = sizeParameters.find(
    (each) => each in parameters && modulo(parameters[each] - requested.parameters[each], period) !== 0,
  );
  return (
    name &&
    `it repeats every ${period} cells and is for ${name} mod ${period} = ${modulo(parameters[name], period)}, such as ${name} = ${parameters[name]}`
  );
}

function conflictWith(
  { model, addHardware, maxTestInputs = Infinity }: Goals,
  { plan, faultModel }: PinnedPlan,
): string | undefined {
  if (model.name !== faultModel) return `it is for the ${faultModel} fault model`;
  if (model.severalCells) return 'a plan cannot hold a test for several faulty cells';
  if (!addHardware && plan.hardware.length > 0) return 'it adds hardware, which --dft none forbids';
  if (plan.testPins.length > maxTestInputs) return `it needs ${plural(plan.testPins.length, 'test input')}`;
  return undefined;
}

/** For a plan that leaves faults undetected, which may all be harmless. */
function assessed(family: Family, pinned: PinnedPlan, { model }: Goals): Design {
  const { plan, path } = pinned;
  const { requested, array } = family;
  let tiling: Tiling;
  try {
    tiling = tile(requested.netlist, plan, model);
  } catch (thrown) {
    if (!(thrown instanceof PlanMismatch)) throw thrown;
    return fail('plan-misfit', array.name.span, path, otherResidue(family, pinned) ?? thrown.message);
  }
  const { netlist, vectors, changes } = tiling;
  const assessment = assess(netlist, model, vectors);
  const residue = assessment.faults.escaped > 0 && otherResidue(family, pinned);
  if (residue) fail('plan-misfit', array.name.span, path, residue);
  const fails = (circuit: Circuit): boolean => {
    const other = tryTile(circuit.netlist, plan, model);
    return !other || assess(other.netlist, model, other.vectors).faults.escaped > 0;
  };
  const { others, growth: untried } = sizesToTry(family, plan, false);
  const failing = assessment.faults.escaped > 0 ? requested : others.find(fails);
  const growth = failing
    ? `the plan is no complete test at ${formatValues(failing.parameters) || 'this size'}`
    : untried;
  const simulated = parametersOf([requested, ...(failing ? [] : others)]);
  return { netlist, vectors, changes, plan, ...assessment, simulated, growth };
}

/** The design that a stored plan gives, with no search. It is simulated like one just found. */
export function designFromPlan(family: Family, pinned: PinnedPlan, settings: Goals): Design {
  const conflict = conflictWith(settings, pinned);
  if (conflict) fail('plan-misfit', undefined, pinned.path, conflict);
  const outcome = followPlan(family, pinned.plan, settings);
  return finished(family, 'failsAt' in outcome ? assessed(family, pinned, settings) : outcome);
}
