import type { SiteFault } from '../../faults/sites.js';
import type { Netlist } from '../../ir/netlist.js';
import { groupBy, range } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import type { Observations, Suspect } from '../diagnosis.js';
import type { FaultList } from '../fault-list.js';
import { outputNets } from '../logic.js';
import { faultGroups } from './fault-group.js';
import { responseBitsOf } from './machine.js';
import { ParallelFaultSimulator } from './parallel-fault-simulator.js';
import { goodBlocks } from './power-up.js';

/** The units with one of these faults that gives exactly the observed responses in every clock. Some response must be wrong. */
export function findClockedSuspects(
  netlist: Netlist,
  faults: FaultList,
  { inputs, responses, compared }: Observations,
): Suspect[] {
  const [outputs, { start, items }] = [outputNets(netlist), responseBitsOf(netlist)];
  const wave = new ParallelFaultSimulator(netlist);
  let groups = [...faultGroups(netlist, faults)];
  for (const { at, count, values, unknown } of goodBlocks(netlist, inputs)) {
    if (groups.length === 0) break;
    const seen = compared.blocks[at];
    const wrong = seen.map((lanes, bit) => lanes & (responses.blocks[at][bit] ^ values[outputs[bit]]));
    const wrongBits = range(count).map((lane) =>
      range(outputs.length).filter((bit) => (wrong[bit] >>> lane) & 1),
    );
    for (const group of groups)
      for (let lane = 0; lane < count && group.open; lane++) {
        wave.step(group, { values, unknown }, lane);
        // A response that depends on how the faulty chip powered up fits either value.
        for (const bit of wrongBits[lane])
          group.open &= wave.errors[outputs[bit]] | wave.unknownLanes(outputs[bit]);
        for (const net of wave.touched.toArray())
          for (let item = start[net]; item < start[net + 1]; item++)
            if (((seen[items[item]] & ~wrong[items[item]]) >>> lane) & 1) group.open &= ~wave.wrongLanes(net);
      }
    groups = groups.filter(({ open }) => open);
  }
  const fitting = new Set(
    groups.flatMap(({ open, targets }) => bitsOf(open).map((lane): SiteFault => targets[lane])),
  );
  return Array.from(
    groupBy(fitting, ({ site }) => site),
    ([site, targets]) => ({
      site,
      faults: targets.map(({ fault }) => fault),
      wrongRows: [],
    }),
  );
}
