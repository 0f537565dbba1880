import type { Circuit } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import { assess } from '../sat/assessment.js';
import type { FaultModel } from '../sim/fault-models.js';
import type { Design } from './design.js';
import { doublings } from './growth-law.js';
import { chooseHardware } from './hardware-choice.js';
import { tile } from './insert.js';
import { fewestRowsOfClasses } from './lower-bound.js';
import type { Plan } from './plan.js';
import { parametersOf } from './samples.js';
import type { SearchSettings } from './search.js';
import { Stage } from './stage.js';

const MOST_CELLS_OF_A_WITNESS = 600;
const MOST_CELLS_SOLVED = 5000;
/** A test that merely outnumbers the cells of the sizes tried says nothing of larger ones. */
const LEAST_CELLS_A_VECTOR = 8;

/** A complete test of one size as written, with this many vectors or else with as few as its cells need. */
export function planForOneSize(
  { netlist }: Circuit,
  model: FaultModel,
  period: number,
  vectors?: number,
): Plan | undefined {
  const stage = new Stage([netlist], period, model, () => {});
  return chooseHardware(stage, vectors ?? fewestRowsOfClasses(stage.fold.cells, model), [], [])?.plan;
}

/** Recursion makes new classes at each depth, so no one plan serves all sizes. One count still may, as in a parity tree. */
export function designSizeBySize(sizes: Sizes, { model, onProgress }: SearchSettings): Design | undefined {
  const { requested } = sizes;
  const others = doublings(sizes, MOST_CELLS_OF_A_WITNESS)
    .filter((circuit) => circuit !== requested)
    .slice(-3);
  if (others.length === 0 || requested.netlist.cellCount > MOST_CELLS_SOLVED) return undefined;
  let plan: Plan | undefined;
  for (const circuit of [...others, requested]) {
    onProgress('searching at each size');
    plan = planForOneSize(circuit, model, 1, plan?.vectors);
    if (!plan || others.at(-1)!.netlist.cellCount < LEAST_CELLS_A_VECTOR * plan.vectors) return undefined;
  }
  const { netlist, vectors } = tile(requested.netlist, plan!, model);
  const simulated = parametersOf([requested, ...others]);
  return { netlist, vectors, changes: [], plan, ...assess(netlist, model, vectors), simulated };
}
