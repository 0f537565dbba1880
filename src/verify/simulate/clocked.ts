/* Fault simulation of a clocked test: by waves, by scan and by settling where those apply, and clock by clock for what they leave. */

import { keepsStages } from '../../analysis/timing.js';
import type { Netlist } from '../../ir/netlist.js';
import { hasFeedback } from '../../ir/register.js';
import type { Vectors } from '../../ir/vectors.js';
import { POWER_UP } from '../../sat/budget.js';
import { showsFromAnyState } from '../../sat/power-up.js';
import { FaultList } from '../../sim/fault-list.js';
import { clockedFaults, NEVER_RESETS } from '../../sim/sequential/faults.js';
import { Machine } from '../../sim/sequential/machine.js';
import { knownResponses } from '../../sim/sequential/power-up.js';
import { scanOf } from '../../sim/sequential/scan-chain.js';
import { SequenceSimulator } from '../../sim/sequential/sequence-simulator.js';
import type { Rules } from '../recipe.js';
import { dropByScan } from './scanned.js';
import { dropBySettling } from './settled.js';
import { wavesOf } from './waves.js';

/** Drops the faults that show in the responses that are `compared`, and returns how many each line is the first to detect. */
export function dropByClocks(
  netlist: Netlist,
  lines: Vectors,
  faults: FaultList,
  compared = knownResponses(netlist, lines),
): number[] {
  const simulator = new SequenceSimulator(netlist, faults);
  const gains = simulator.finish(lines, compared);
  const doubtful = simulator
    .doubtful()
    .filter(({ fault }) => !fault.launch && hasFeedback(netlist))
    .slice(0, POWER_UP.faults);
  const trace = doubtful.length > 0 ? new Machine(netlist).run(lines) : undefined;
  for (const target of doubtful) {
    const line = showsFromAnyState(netlist, target, trace!, compared);
    if (line === undefined) continue;
    faults.drop(target.site, (fault) => fault === target.fault);
    gains[line]++;
  }
  return gains;
}

/** The faults that a whole clocked test leaves, from any state at power-up. */
export function undetectedByClocks(
  netlist: Netlist,
  lines: Vectors,
  { model, testReset }: Pick<Rules, 'model' | 'testReset'>,
): FaultList {
  if (model.captures && keepsStages(netlist, false))
    return new FaultList(netlist, model).apply(wavesOf(netlist, lines).inputs);
  const faults = clockedFaults(netlist, model, testReset);
  if (keepsStages(netlist, false)) {
    const left = (testReset ? clockedFaults(netlist, model, false) : faults).apply(
      wavesOf(netlist, lines).inputs,
    );
    for (const [site] of testReset ? faults.undetected() : [])
      faults.drop(site, (fault) => fault !== NEVER_RESETS && !left.undetectedIn(site).includes(fault));
  }
  if (faults.undetectedCount === 0) return faults;
  const [scan, known] = [scanOf(netlist), knownResponses(netlist, lines)];
  if (scan) {
    dropByScan(netlist, scan, lines, faults, dropByClocks, { compared: known });
    return faults;
  }
  if (!model.captures && lines.count > 0) dropBySettling(netlist, lines, known, faults);
  dropByClocks(netlist, lines, faults, known);
  return faults;
}
