import type { Design } from '../strategies/design.js';
import { tryTile } from '../strategies/periodic/tile.js';
import type { Plan } from '../strategies/periodic/plan.js';
import { planForOneSize } from '../strategies/recursive.js';
import { largestConstant } from '../frontends/arr/constants.js';
import type { Circuit, Parameters } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { assessSimulated } from '../verify/assessment.js';
import { FaultList } from '../sim/fault-list.js';
import type { FaultModel } from '../faults/models.js';
import type { Subject } from './analysis.js';
import { faultsIn } from './findings.js';
import { takeUntestable } from './untestable.js';

const MIN_FAR_SIZE = 48;
const MAX_FAR_SIZE = 512;

/** A size so far beyond the vector count that a test which merely outnumbers the small sizes fails there. */
function farSize(family: Family, { vectors, period }: Plan): Circuit | undefined {
  const least = Math.max(MIN_FAR_SIZE, 3 * vectors, 2 * largestConstant(family));
  let doubled = family.sizeOf(family.requested);
  if (Math.min(...doubled) >= least) return family.requested;
  if (least > MAX_FAR_SIZE) return undefined;
  while (Math.min(...doubled) < least) doubled = doubled.map((value) => Math.max(1, 2 * value));
  return family.at(family.congruent(least, 2 * period)) ?? family.at(doubled);
}

/** Recursion makes new classes of cells at each size. There the search starts again, with as many vectors. */
function servesAfresh(circuit: Circuit, { period, vectors }: Plan, model: FaultModel): boolean {
  return planForOneSize(circuit, model, period, vectors) !== undefined;
}

/** Whether a plan neither fits a far larger size nor has a counterpart there, which spares a long search. */
export function isOutgrown({ family, model }: Subject, plan: Plan): boolean {
  const far = farSize(family, plan);
  return far !== undefined && !tryTile(far.netlist, plan, model) && !servesAfresh(far, plan, model);
}

/**
 * The sizes at which a design's vector count is seen to serve, or undefined where one refutes it. The compiler accepts
 * a test that leaves harmless faults. Here each must be proved untestable, and the verdict must already say so.
 */
export function confirmedSizes(
  { family, model }: Subject,
  design: Design,
  hasUntestable: boolean,
): Parameters[] | undefined {
  const { growth, faults, plan, simulated, proof } = design;
  if (growth || !plan || faults.escaped > 0) return undefined;
  const serves = (circuit: Circuit): boolean => {
    const { netlist, parameters } = circuit;
    const wasSimulated = simulated.includes(parameters);
    if (wasSimulated && (model.normalOnly || (circuit === family.requested && faults.harmless === 0)))
      return true;
    const tiling = tryTile(netlist, plan, model);
    if (!tiling) return servesAfresh(circuit, plan, model);
    const coverage = new FaultList(tiling.netlist, model).apply(tiling.vectors);
    const missed = coverage.undetectedCount;
    if (model.normalOnly) return assessSimulated(coverage).faults.escaped === 0;
    return missed === 0 || (hasUntestable && faultsIn(takeUntestable(coverage)) === missed);
  };
  const circuits = new Set([
    ...simulated.map((parameters) => family.at(family.sizeParameters.map((name) => parameters[name]))),
    ...(proof ? [] : [farSize(family, plan)]),
  ]);
  const all = [...circuits];
  return all.every((each): each is Circuit => each !== undefined && serves(each))
    ? all.map(({ parameters }) => parameters)
    : undefined;
}
