import type { Netlist } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import { bitAt, emptyVectors, LANES, type Vectors } from '../../ir/vectors.js';
import { markedOutputs } from '../../ir/liveness.js';
import { lowBits } from '../../support/numbers.js';
import { outputNets } from '../logic.js';
import { logicCells } from './machine.js';

/**
 * Marks, clock by clock, the nets with a path to a response that is compared before the test ends. Most of the errors
 * in a pipeline that fills or drains have none, and need not be followed.
 */
export function relevantNets(netlist: Netlist, compared: Vectors): Vectors {
  const { pins, pinStart, netCount } = netlist;
  const [{ d, q }, outputs] = [registersOf(netlist), outputNets(netlist)];
  const backwards = logicCells(netlist).toReversed();
  const relevant = emptyVectors(compared.count, netCount);
  const marks = new Uint8Array(netCount);
  // The compared responses and the registers that the next clock reads. Most clocks have those of the next, and so its marks.
  const ends = new Uint8Array(outputs.length + d.length);
  for (let line = compared.count - 1; line >= 0; line--) {
    let differs = 0;
    for (let at = 0; at < ends.length; at++) {
      const mark = at < outputs.length ? bitAt(compared, line, at) : marks[q[at - outputs.length]];
      differs |= mark ^ ends[at];
      ends[at] = mark;
    }
    if (differs) {
      marks.fill(0);
      ends.forEach((mark, at) => (marks[at < outputs.length ? outputs[at] : d[at - outputs.length]] |= mark));
      for (const cell of backwards) {
        if (markedOutputs(netlist, cell, marks))
          for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) marks[pins[at]] = 1;
      }
    } else if (line % LANES < LANES - 1) continue;
    // The marks hold for the earlier clocks of the block too, until they change.
    const [block, lanes] = [relevant.blocks[line >> 5], lowBits((line % LANES) + 1)];
    for (let net = 0; net < netCount; net++) block[net] = (block[net] & ~lanes) | (-marks[net] & lanes);
  }
  return relevant;
}
