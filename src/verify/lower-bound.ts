/* A lower bound on the length of any test: the rows that the most demanding cell must receive. */

import { actsAsWires } from '../analysis/timing.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import { requirementOf, rowsForcedBy } from '../faults/requirements.js';
import type { CellType } from '../ir/cell-type.js';
import { liveNets, markedOutputs } from '../ir/liveness.js';
import { resultsOnly } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import { wireView } from '../ir/views.js';
import { fewestRows } from '../sat/fewest-rows.js';
import { FaultList } from '../sim/fault-list.js';
import { normalInputs } from '../sim/normal-inputs.js';

function forcedPairs(faults: readonly CellFault[]): number {
  const forced = faults.filter(({ launch, effects }) => launch!.length === 1 && effects.length === 1);
  return new Set(forced.map(({ launch, effects }) => `${launch![0]} ${effects[0].row}`)).size;
}

function boundOfCell(type: CellType, outputs: number, left: readonly CellFault[], model: FaultModel): number {
  const detected = model.faults(type, outputs).filter((fault) => !left.includes(fault));
  const rows = fewestRows(detected.map(requirementOf).sort((x, y) => x.length - y.length));
  // The first vector captures nothing, and each later one a single pair of rows.
  return model.captures ? 1 + Math.max(rows, forcedPairs(detected)) : rows;
}

const MAX_CELLS_SAMPLED = 20_000;

/**
 * No test that detects as much as the one simulated can be shorter: some one cell needs this many different rows.
 * `missed` holds the faults that it leaves, and only the first `cells` have any.
 */
export function lowerBound(missed: FaultList, cells = missed.netlist.cellCount): number {
  const { netlist, model } = missed;
  if (model.name === 'fabric') return 1;
  if (model.normalOnly) {
    if (isClocked(netlist) && !actsAsWires(netlist)) return 1;
    const wires = isClocked(netlist) ? wireView(netlist).netlist : netlist;
    // Only the faults that a sample of normal inputs shows at a result are known to need a test.
    const { vectors } = normalInputs(wires, wires.cellCount > MAX_CELLS_SAMPLED ? 64 : 1024);
    return rowsForcedBy((add) => new FaultList(resultsOnly(wires), model).apply(vectors, add));
  }
  const live = liveNets(netlist, model.onGates);
  const seen = netlist.types.map(() => new Set<readonly CellFault[] | number>());
  let most = 1;
  for (let cell = 0; cell < cells; cell++) {
    const type = netlist.typeOf[cell];
    const outputs = markedOutputs(netlist, cell, live);
    const left = missed.undetectedIn(cell);
    const key = left.length > 0 ? left : outputs;
    if (seen[type].has(key)) continue;
    seen[type].add(key);
    most = Math.max(most, boundOfCell(netlist.types[type], outputs, left, model));
  }
  return most;
}
