import type { FaultModel } from '../../faults/models.js';
import type { SiteFault } from '../../faults/sites.js';
import type { Netlist } from '../../ir/netlist.js';
import { bitAt } from '../../ir/vectors.js';
import { groupBy, range } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import type { Observations, Suspect } from '../diagnosis.js';
import { outputNets } from '../logic.js';
import { faultGroups } from './fault-group.js';
import { clockedFaults } from './faults.js';
import { isReset, Machine, responseBitsOf } from './machine.js';
import { ParallelFaultSimulator } from './parallel-fault-simulator.js';
import { PowerUp } from './power-up.js';

/** The units with a fault of the model that gives exactly the observed responses in every clock; none where nothing fails. */
export function findClockedSuspects(
  netlist: Netlist,
  model: FaultModel,
  { inputs, responses, compared }: Observations,
): Suspect[] {
  const trace = new Machine(netlist).run(inputs);
  const outputs = outputNets(netlist);
  const isWrong = (line: number, bit: number): boolean =>
    bitAt(responses, line, bit) !== bitAt(trace, line, outputs[bit]);
  const wrongBits = range(inputs.count).map((line) =>
    range(outputs.length).filter((bit) => bitAt(compared, line, bit) && isWrong(line, bit)),
  );
  if (wrongBits.every((bits) => bits.length === 0)) return [];
  const { start, items } = responseBitsOf(netlist);
  const wave = new ParallelFaultSimulator(netlist);
  const unknown = new PowerUp(netlist).follow(trace);
  const fitting = new Set<SiteFault>();
  for (const group of faultGroups(netlist, clockedFaults(netlist, model, isReset(netlist, inputs, 0)))) {
    for (let line = 0; line < inputs.count && group.open; line++) {
      wave.step(group, { values: trace.blocks[line >> 5], unknown: unknown[line >> 5] }, line & 31);
      // A response that depends on how the faulty chip powered up fits either value.
      for (const bit of wrongBits[line])
        group.open &= wave.errors[outputs[bit]] | wave.unknownLanes(outputs[bit]);
      for (const net of wave.touched.toArray()) {
        for (let at = start[net]; at < start[net + 1]; at++)
          if (bitAt(compared, line, items[at]) && !isWrong(line, items[at]))
            group.open &= ~wave.wrongLanes(net);
      }
    }
    for (const lane of bitsOf(group.open)) fitting.add(group.targets[lane]);
  }
  return Array.from(
    groupBy(fitting, ({ site }) => site),
    ([site, targets]) => ({
      site,
      faults: targets.map(({ fault }) => fault),
      wrongRows: [],
    }),
  );
}
