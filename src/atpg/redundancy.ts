import { inputPorts, markNets } from '../ir/netlist.js';
import { bitsOf } from '../support/numbers.js';
import { type FaultList, faultSiteOutput } from '../sim/fault-list.js';
import type { CellFault } from '../faults/models.js';
import { liveNets, netsBehindResults } from '../ir/liveness.js';
import { reachableRows } from '../analysis/reachability.js';

/**
 * Excuses the undetected faults that a look at the structure proves unable to change an output: their rows never
 * occur, or their outputs lead nowhere. In `normalOperation`, test inputs are 0 and test outputs do not count.
 */
export function dropByStructure(coverage: FaultList, normalOperation: boolean): void {
  if (coverage.undetectedCount === 0) return;
  const { netlist } = coverage;
  const { setOf, sets } = reachableRows(netlist, normalOperation);
  const matters = normalOperation ? netsBehindResults(netlist) : liveNets(netlist, true);
  const heldLow = markNets(
    netlist,
    inputPorts(netlist).filter((port) => normalOperation && port.test),
  );
  for (const [unit] of coverage.undetected()) {
    const first = faultSiteOutput(netlist, unit);
    const occurs = (row: number): boolean =>
      unit < 0 ? !(row && heldLow[first]) : sets[setOf[unit]][row] === 1;
    const isHarmless = ({ effects }: CellFault): boolean =>
      effects.every(
        ({ row, flips }) => !occurs(row) || bitsOf(flips).every((output) => !matters[first + output]),
      );
    coverage.drop(unit, isHarmless);
  }
}
