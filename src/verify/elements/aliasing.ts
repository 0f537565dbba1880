/*
 * Errors may cancel in a signature. This simulates a sample of an array's faults in its plain cells, over all lines of the
 * self-test. A signature is linear, so that of the errors alone is 0 exactly where they cancel.
 */

import type { FaultModel } from '../../faults/models.js';
import { flat, flatCellCount } from '../../ir/elements/flatten.js';
import type { Netlist } from '../../ir/netlist.js';
import { Signature } from '../../ir/self-test/sequence.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import { outputNets } from '../../sim/logic.js';
import { faultGroups } from '../../sim/sequential/fault-group.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { Machine } from '../../sim/sequential/machine.js';
import { ParallelFaultSimulator } from '../../sim/sequential/parallel-fault-simulator.js';
import { PowerUp } from '../../sim/sequential/power-up.js';
import { bitCount } from '../../support/numbers.js';

/** `work` is cells times lines for each word of faults. */
const SAMPLE = { work: 60_000_000, faults: 1024 };

export interface Compacted {
  readonly lines: Vectors;
  /** The first whose responses the signature takes. */
  readonly from: number;
  readonly model: FaultModel;
}

/** Of faults that change a response, and leave none unknown. */
export interface Aliasing {
  readonly sampled: number;
  readonly aliased: number;
}

/** Null where the array is too large. */
export function aliasingOf(array: Netlist, { lines, from, model }: Compacted): Aliasing | null {
  const words = Math.floor(SAMPLE.work / (flatCellCount(array) * lines.count));
  if (words === 0) return null;
  const netlist = flat(array);
  const [trace, outputs] = [new Machine(netlist).run(lines), outputNets(netlist)];
  const [unknown, wave] = [new PowerUp(netlist).follow(trace), new ParallelFaultSimulator(netlist)];
  const faults = clockedFaults(netlist, model, false).sample(Math.min(SAMPLE.faults, words * LANES));
  let [sampled, aliased] = [0, 0];
  for (const group of faultGroups(netlist, faults)) {
    const signature = new Signature(outputs.length);
    let [wrong, doubtful] = [0, 0];
    for (let line = 0; line < lines.count; line++) {
      wave.step(group, { values: trace.blocks[line >> 5], unknown: unknown[line >> 5] }, line & 31);
      if (line < from) continue;
      signature.take((response) => wave.errors[outputs[response]]);
      for (const net of outputs)
        [wrong, doubtful] = [wrong | wave.errors[net], doubtful | wave.unknownLanes(net)];
    }
    const shown = wrong & ~doubtful & group.open;
    sampled += bitCount(shown);
    aliased += bitCount(shown & ~signature.bits.reduce((x, y) => x | y));
  }
  return { sampled, aliased };
}
