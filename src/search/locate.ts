import { locatingVectors, type Resolution } from '../atpg/diagnostic.js';
import type { Family } from '../ir/family.js';
import { type Design, forOneSize, type Goals } from '../strategies/strategy.js';
import { certify } from '../verify/certify.js';
import { inOnePhase } from '../verify/recipe.js';
import { isCounterexample } from '../verify/simulate/trial.js';

/** The design with vectors that tell cells apart. Any that it adds are for one size, and are certified again. */
export function locate(
  family: Family,
  design: Design,
  goals: Goals,
): Design & { readonly resolution: Resolution } {
  const onStep = (): void => goals.onProgress('telling cells apart');
  const { vectors, resolution } = locatingVectors(design.netlist, goals.model, design.vectors, onStep);
  if (vectors === design.vectors) return { ...design, resolution: resolution(design.faults.detected) };
  const recipe = forOneSize(
    family,
    inOnePhase({ ...design.test, vectors }),
    'the vectors that tell cells apart are made for this size',
  );
  const certificate = certify(family, recipe, goals);
  if (isCounterexample(certificate)) throw new Error(`with vectors to locate faults, ${certificate.failure}`);
  return { ...design, ...certificate, resolution: resolution(certificate.faults.detected) };
}
