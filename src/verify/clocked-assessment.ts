import { inputPorts, type Netlist } from '../ir/netlist.js';
import { hasFeedback } from '../ir/register.js';
import { wireView } from '../ir/views.js';
import { actsAsWires, timingOf } from '../analysis/timing.js';
import { FaultList } from '../sim/fault-list.js';
import { type Assessment, assessSimulated } from './assessment.js';
import { SequenceProver } from '../sat/sequence-prover.js';

const DEPTH_WITH_FEEDBACK = 6;

/** With no feedback, an induction over the latency decides every fault. */
export function inductionDepth(netlist: Netlist): number {
  return hasFeedback(netlist) ? DEPTH_WITH_FEEDBACK : timingOf(netlist).latency;
}

/** The combinational proofs are far cheaper, and carry over where registers only delay. */
export function dropAsWires(netlist: Netlist, faults: FaultList): void {
  if (faults.undetectedCount === 0 || !actsAsWires(netlist)) return;
  const view = wireView(netlist);
  const original = new Map(view.cells.entries());
  for (const { nets, reset } of inputPorts(netlist)) {
    if (!reset) for (const net of nets) original.set(-view.netOf[net], -net);
  }
  const open = new FaultList(view.netlist, faults.model);
  const units = Array.from(open.undetected(), ([unit]) => unit);
  const listed = new Map(units.map((unit) => [unit, open.undetectedIn(unit)]));
  for (const unit of units)
    open.drop(unit, (fault) => !faults.undetectedIn(original.get(unit)!).includes(fault));
  assessSimulated(open);
  for (const [unit, all] of listed)
    faults.drop(
      original.get(unit)!,
      (fault) => all.includes(fault) && !open.undetectedIn(unit).includes(fault),
    );
}

/** Takes the harmless faults off a simulated list, so that only the escapes stay. */
export function assessClocked(netlist: Netlist, faults: FaultList): Assessment {
  const { total, undetectedCount } = faults;
  dropAsWires(netlist, faults);
  const prover = new SequenceProver(netlist);
  for (const [unit] of faults.undetected())
    faults.drop(
      unit,
      (fault) => !prover.isSpent && prover.cannotShow({ unit, fault }, true, inductionDepth(netlist)),
    );
  const escaped = faults.undetectedCount;
  return {
    faults: { total, detected: total - undetectedCount, harmless: undetectedCount - escaped, escaped },
    escapes: faults,
  };
}
