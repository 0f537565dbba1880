import { parametersOf } from '../analysis/samples.js';
import type { FaultModel } from '../faults/models.js';
import type { Circuit } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { assess } from '../verify/assessment.js';
import { doublings } from '../verify/growth-fit.js';
import { fewestRowsOfClasses } from '../verify/lower-bound.js';
import type { Design } from './design.js';
import { chooseHardware } from './periodic/hardware-choice.js';
import { PeriodSearch } from './periodic/period-search.js';
import type { Plan } from './periodic/plan.js';
import type { Goals } from './periodic/search.js';
import { tile } from './periodic/tile.js';

const MAX_CELLS_OF_A_WITNESS = 600;
const MAX_CELLS_SOLVED = 5000;
/** A test that merely outnumbers the cells of the sizes tried says nothing of larger ones. */
const MIN_CELLS_A_VECTOR = 8;

/** A complete test of one size as written, with this many vectors or else with as few as its cells need. */
export function planForOneSize(
  { netlist }: Circuit,
  model: FaultModel,
  period: number,
  vectors?: number,
): Plan | undefined {
  const search = new PeriodSearch([netlist], period, model, () => {});
  return chooseHardware(search, vectors ?? fewestRowsOfClasses(search.fold.cells, model), [], [])?.plan;
}

/** Recursion makes new classes at each depth, so no one plan serves all sizes. One count still may, as in a parity tree. */
export function designSizeBySize(family: Family, { model, onProgress }: Goals): Design | undefined {
  const { requested } = family;
  const others = doublings(family, MAX_CELLS_OF_A_WITNESS)
    .filter((circuit) => circuit !== requested)
    .slice(-3);
  if (others.length === 0 || requested.netlist.cellCount > MAX_CELLS_SOLVED) return undefined;
  let plan: Plan | undefined;
  for (const circuit of [...others, requested]) {
    onProgress('searching at each size');
    plan = planForOneSize(circuit, model, 1, plan?.vectors);
    if (!plan || others.at(-1)!.netlist.cellCount < MIN_CELLS_A_VECTOR * plan.vectors) return undefined;
  }
  const { netlist, vectors } = tile(requested.netlist, plan!, model);
  const simulated = parametersOf([requested, ...others]);
  return { netlist, vectors, changes: [], plan, ...assess(netlist, model, vectors), simulated };
}
