import type { Design } from '../dft/design.js';
import { tryTile } from '../dft/insert.js';
import type { Plan } from '../dft/plan.js';
import { planForOneSize } from '../dft/size-by-size.js';
import { largestConstant } from '../language/constants.js';
import type { Circuit, Parameters } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import { assessCoverage } from '../sat/assessment.js';
import { Coverage } from '../sim/coverage.js';
import type { FaultModel } from '../sim/fault-models.js';
import type { Subject } from './analysis.js';
import { faultsIn } from './findings.js';
import { takeUntestable } from './untestable.js';

const LEAST_FAR_SIZE = 48;
const MOST_FAR_SIZE = 512;

/** A size so far beyond the vector count that a test which merely outnumbers the small sizes fails there. */
function farSize(sizes: Sizes, { vectors, period }: Plan): Circuit | undefined {
  const least = Math.max(LEAST_FAR_SIZE, 3 * vectors, 2 * largestConstant(sizes));
  let doubled = sizes.valuesOf(sizes.requested);
  if (Math.min(...doubled) >= least) return sizes.requested;
  if (least > MOST_FAR_SIZE) return undefined;
  while (Math.min(...doubled) < least) doubled = doubled.map((value) => Math.max(1, 2 * value));
  return sizes.at(sizes.congruent(least, 2 * period)) ?? sizes.at(doubled);
}

/** Recursion makes new classes of cells at each size. There the search starts again, with as many vectors. */
function servesAfresh(circuit: Circuit, { period, vectors }: Plan, model: FaultModel): boolean {
  return planForOneSize(circuit, model, period, vectors) !== undefined;
}

/** Whether a plan neither fits a far larger size nor has a counterpart there, which spares a long search. */
export function isOutgrown({ sizes, model }: Subject, plan: Plan): boolean {
  const far = farSize(sizes, plan);
  return far !== undefined && !tryTile(far.netlist, plan, model) && !servesAfresh(far, plan, model);
}

/**
 * The sizes at which a design's vector count is seen to serve, or undefined where one refutes it. The compiler accepts
 * a test that leaves harmless faults. Here each must be proved untestable, and the verdict must already say so.
 */
export function confirmedSizes(
  { sizes, model }: Subject,
  design: Design,
  hasUntestable: boolean,
): Parameters[] | undefined {
  const { growth, faults, plan, simulated, proof } = design;
  if (growth || !plan || faults.escaped > 0) return undefined;
  const serves = (circuit: Circuit): boolean => {
    const { netlist, parameters } = circuit;
    const wasSimulated = simulated.includes(parameters);
    if (wasSimulated && (model.normalOnly || (circuit === sizes.requested && faults.harmless === 0)))
      return true;
    const tiling = tryTile(netlist, plan, model);
    if (!tiling) return servesAfresh(circuit, plan, model);
    const coverage = new Coverage(tiling.netlist, model).apply(tiling.vectors);
    const missed = coverage.undetectedCount;
    if (model.normalOnly) return assessCoverage(coverage).faults.escaped === 0;
    return missed === 0 || (hasUntestable && faultsIn(takeUntestable(coverage)) === missed);
  };
  const circuits = new Set([
    ...simulated.map((parameters) => sizes.at(sizes.growing.map((name) => parameters[name]))),
    ...(proof ? [] : [farSize(sizes, plan)]),
  ]);
  const all = [...circuits];
  return all.every((each): each is Circuit => each !== undefined && serves(each))
    ? all.map(({ parameters }) => parameters)
    : undefined;
}
