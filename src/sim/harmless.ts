import { type Coverage, unitOutput } from './coverage.js';
import type { CellFault } from './fault-models.js';
import { netsBehindResults } from './liveness.js';
import { reachableRows } from './reachability.js';
import { bitsOf } from '../support/numbers.js';
import { inputPorts, markNets } from '../ir/netlist.js';

/**
 * Excuses the undetected faults that a look at the structure proves unable to change a result in normal
 * operation: their rows never occur there, or their outputs lead only to test pins. Returns how many.
 */
export function excuseByStructure(coverage: Coverage): number {
  if (coverage.undetectedCount === 0) return 0;
  const { netlist } = coverage;
  const { setOf, sets } = reachableRows(netlist, true);
  const matters = netsBehindResults(netlist);
  const testPorts = inputPorts(netlist).filter((port) => port.test);
  const heldLow = markNets(netlist, testPorts);
  let excused = 0;
  for (const [unit] of coverage.undetected()) {
    const first = unitOutput(netlist, unit);
    const occurs = (row: number): boolean =>
      unit < 0 ? !(row && heldLow[first]) : sets[setOf[unit]][row] === 1;
    const isHarmless = ({ effects }: CellFault): boolean =>
      effects.every(
        ({ row, flips }) => !occurs(row) || bitsOf(flips).every((output) => !matters[first + output]),
      );
    excused += coverage.excuse(unit, isHarmless);
  }
  return excused;
}
