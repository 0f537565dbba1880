/* Lets the combinational tools work on the faults of a clocked netlist. */

import type { CellFault } from '../../faults/models.js';
import type { FaultSite } from '../../faults/sites.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import { oneClockView } from '../../ir/views.js';
import { FaultList } from '../fault-list.js';

/**
 * Hands `drop` the listed faults that `picks` takes, as those of one clock of logic, and takes off the list those that it does.
 * `logic` may differ from the one-clock view in its wiring.
 */
export function dropInOneClock(
  netlist: Netlist,
  faults: FaultList,
  drop: (open: FaultList) => unknown,
  picks: (site: FaultSite, fault: CellFault) => boolean = () => true,
  logic = oneClockView(netlist).netlist,
): void {
  if (faults.undetectedCount === 0) return;
  const [{ cells }, state] = [oneClockView(netlist), FIRST_INPUT + inputCount(netlist)];
  const original = (site: FaultSite): FaultSite => (site < 0 ? site : cells[site]);
  const open = new FaultList(logic, faults.model).without(
    (site, fault) =>
      -site >= state || !faults.undetectedIn(original(site)).includes(fault) || !picks(original(site), fault),
  );
  if (open.undetectedCount === 0) return;
  const before = open.copy();
  drop(open);
  for (const [site, own] of before.undetected())
    faults.drop(original(site), (fault) => own.includes(fault) && !open.undetectedIn(site).includes(fault));
}
