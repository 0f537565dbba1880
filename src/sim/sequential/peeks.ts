/* What a good circuit answers where a tester compares its outputs with no clock to follow. */

import type { Netlist } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import type { Peeks } from '../../ir/vector-file.js';
import { bitAt, buildVectors, type Vectors } from '../../ir/vectors.js';
import { outputNets } from '../logic.js';
import { isReset, Machine } from './machine.js';
import { goodBlocks } from './power-up.js';

/** The peeks with nothing compared while any register may hold its state at power-up, and the good responses. */
export function answerPeeks(netlist: Netlist, lines: Vectors, peeks: Peeks): { peeks: Peeks; good: Vectors } {
  const [{ d, unreset }, outputs, { before, inputs }] = [registersOf(netlist), outputNets(netlist), peeks];
  const [machine, unknown] = [new Machine(netlist), [] as Int32Array[]];
  for (const { unknown: own } of goodBlocks(netlist, lines)) {
    if (!own) break;
    unknown.push(d.map((net) => own[net]));
  }
  const takes = (line: number, register: number): boolean =>
    unreset[register] !== 0 || !isReset(netlist, lines, line);
  const isKnown = before.map(
    (next) =>
      next > 0 &&
      !unknown[(next - 1) >> 5]?.some(
        (lanes, at) => (lanes >>> ((next - 1) & 31)) & 1 && takes(next - 1, at),
      ),
  );
  const taken = machine.run(lines, d);
  const states = buildVectors(
    before.length,
    d.length,
    (at, register) =>
      Number(isKnown[at] && takes(before[at] - 1, register)) && bitAt(taken, before[at] - 1, register),
  );
  const blocks = inputs.blocks.map((block, at) => {
    machine.state.set(states.blocks[at]);
    const values = machine.settle(block);
    return Int32Array.from(outputs, (net) => values[net]);
  });
  const compared = buildVectors(
    before.length,
    outputs.length,
    (at, bit) => Number(isKnown[at]) & bitAt(peeks.compared, at, bit),
  );
  return { peeks: { ...peeks, compared }, good: { ...compared, blocks } };
}
