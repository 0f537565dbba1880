/* Which vectors detect each of a few faults. Unlike grading, this goes on after the first. */

import type { SiteFault } from '../faults/sites.js';
import type { Netlist } from '../ir/netlist.js';
import { bitAt, LANES, type Vectors } from '../ir/vectors.js';
import { bitsOf } from '../support/numbers.js';
import type { FaultList } from './fault-list.js';
import { outputNets } from './logic.js';
import { ignoring } from './masked.js';
import { faultGroups } from './sequential/fault-group.js';
import { Machine } from './sequential/machine.js';
import { ParallelFaultSimulator } from './sequential/parallel-fault-simulator.js';
import { PowerUp } from './sequential/power-up.js';

/** For each fault, the vectors that show it, from 0. */
export type Detecting = (readonly [SiteFault, number[]])[];

function listed(faults: FaultList): Detecting {
  return faults.list().map((fault) => [fault, []]);
}

function vectorsOf(found: Detecting, { site, fault }: SiteFault): number[] {
  return found.find(([each]) => each.site === site && each.fault === fault)![1];
}

/** The response bits marked in `masked` are ignored. */
export function detectingVectors(faults: FaultList, vectors: Vectors, masked: Vectors): Detecting {
  const found = listed(faults);
  faults.survey(
    vectors,
    (site, fault, block, lanes) =>
      vectorsOf(found, { site, fault }).push(...bitsOf(lanes).map((lane) => block * LANES + lane)),
    ignoring(faults.netlist, masked),
  );
  return found;
}

/** The same with registers, where each line is a clock. */
export function detectingClocks(
  netlist: Netlist,
  faults: FaultList,
  lines: Vectors,
  masked: Vectors,
): Detecting {
  const found = listed(faults);
  const [trace, simulator] = [new Machine(netlist).run(lines), new ParallelFaultSimulator(netlist)];
  const [outputs, unknown] = [outputNets(netlist), new PowerUp(netlist).follow(trace)];
  for (const group of faultGroups(netlist, faults)) {
    for (let line = 0; line < lines.count; line++) {
      simulator.step(group, { values: trace.blocks[line >> 5], unknown: unknown[line >> 5] }, line & 31);
      const shown = outputs.reduce(
        (lanes, net, bit) => (bitAt(masked, line, bit) ? lanes : lanes | simulator.wrongLanes(net)),
        0,
      );
      // Some faults have a lane for each way to power up, and both must show.
      for (const target of new Set(group.targets))
        if (group.targets.every((each, lane) => each !== target || (shown >> lane) & 1))
          vectorsOf(found, target).push(line);
    }
  }
  return found;
}
