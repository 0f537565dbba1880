import { gridOf } from '../analysis/elements/grid.js';
import { locatingVectors, type Resolution } from '../atpg/diagnostic.js';
import type { Family } from '../ir/family.js';
import { locatingTest } from '../strategies/fold/locating.js';
import { type Design, forOneSize, type Goals } from '../strategies/strategy.js';
import { certify } from '../verify/certify.js';
import { inOnePhase, type Test } from '../verify/recipe.js';
import { isCounterexample } from '../verify/simulate/trial.js';

/** The design with vectors that tell cells apart. Any that it adds are for one size, and are certified again. */
export function locate(
  family: Family,
  design: Design,
  goals: Goals,
): Design & { readonly resolution?: Resolution } {
  const { netlist, element } = family.requested;
  const leans = design.recipe.saved?.leans === true;
  if (element)
    return withTest(family, design, locatingTest(netlist, gridOf(netlist)!, design.test, leans), goals);
  const onStep = (): void => goals.onProgress('telling cells apart');
  const { vectors, resolution } = locatingVectors(design.netlist, goals.model, design.vectors, onStep);
  if (vectors === design.vectors) return { ...design, resolution: resolution(design.faults.detected) };
  const longer = withTest(family, design, inOnePhase({ ...design.test, vectors }), goals);
  return { ...longer, resolution: resolution(longer.faults.detected) };
}

/** An array keeps its program, from which its plan rebuilds it. */
function withTest(family: Family, design: Design, test: Test, goals: Goals): Design {
  const recipe = forOneSize(family, test, 'the vectors that tell cells apart are made for this size');
  const saved = family.requested.element && { ...design.recipe.saved, locates: true };
  const certificate = certify(family, { ...recipe, saved }, goals);
  if (isCounterexample(certificate)) throw new Error(`with vectors to locate faults, ${certificate.failure}`);
  return { ...design, ...certificate };
}
