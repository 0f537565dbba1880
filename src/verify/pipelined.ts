/*
 * Fault simulation of a clocked test. In a pipeline whose every wire keeps to one stage, the values that enter together
 * travel as one wave and meet no others, so the far faster combinational simulator can follow each whole wave, with
 * registers as buffers. The clock-by-clock simulator takes whatever that leaves.
 */

import { keepsStages, timingOf } from '../analysis/timing.js';
import { FIRST_INPUT, type Netlist } from '../ir/netlist.js';
import { registersOf } from '../ir/register.js';
import { bitAt, buildVectors, type Vectors } from '../ir/vectors.js';
import type { FaultList } from '../sim/fault-list.js';
import { clockedFaults, NEVER_RESETS } from '../sim/sequential/faults.js';
import { isReset, knownResponses } from '../sim/sequential/machine.js';
import { SequenceSimulator } from '../sim/sequential/sequence-simulator.js';
import { range } from '../support/collections.js';
import type { Rules } from './recipe.js';
import { dropByScan } from './scanned.js';

/** The waves that pass the whole pipeline in the first run of clocks with no reset. */
function wholeWaves(netlist: Netlist, lines: Vectors): Vectors {
  const { stage, latency } = timingOf(netlist);
  // A register takes its value in during the clock before its own.
  const earliest = registersOf(netlist).q.reduce((least, net) => Math.min(least, stage[net] - 1), 0);
  const running = range(lines.count).map((line) => !isReset(netlist, lines, line));
  const first = running.indexOf(true);
  const end = [...running, false].indexOf(false, first);
  const count = first < 0 ? 0 : Math.max(0, end - first + earliest - latency);
  return buildVectors(count, lines.width, (wave, bit) => {
    const line = first - earliest + wave + stage[FIRST_INPUT + bit];
    // Only an input that no output reads can lie outside the run.
    return line >= first && line < end ? bitAt(lines, line, bit) : 0;
  });
}

/** The faults that a whole clocked test leaves, from any state at power-up. */
export function undetectedByClocks(
  netlist: Netlist,
  lines: Vectors,
  { model, testReset }: Pick<Rules, 'model' | 'testReset'>,
): FaultList {
  const faults = clockedFaults(netlist, model, testReset);
  if (keepsStages(netlist, false)) {
    const left = (testReset ? clockedFaults(netlist, model, false) : faults).apply(
      wholeWaves(netlist, lines),
    );
    for (const [site] of testReset ? faults.undetected() : [])
      faults.drop(site, (fault) => fault !== NEVER_RESETS && !left.undetectedIn(site).includes(fault));
  }
  dropByScan(netlist, lines, faults);
  if (faults.undetectedCount > 0)
    new SequenceSimulator(netlist, faults).finish(lines, knownResponses(netlist, lines));
  return faults;
}
