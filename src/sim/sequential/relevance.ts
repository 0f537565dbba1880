import type { Netlist } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import { bitAt, emptyVectors, type Vectors } from '../../ir/vectors.js';
import { markedOutputs } from '../../ir/liveness.js';
import { outputNets } from '../logic.js';
import { logicCells } from './machine.js';

/**
 * Marks, clock by clock, the nets with a path to a response that is compared before the test ends. Most of the errors
 * in a pipeline that fills or drains have none, and need not be followed.
 */
export function relevantNets(netlist: Netlist, compared: Vectors): Vectors {
  const { pins, pinStart, netCount } = netlist;
  const { d, q } = registersOf(netlist);
  const backwards = logicCells(netlist).toReversed();
  const relevant = emptyVectors(compared.count, netCount);
  let [now, later] = [new Uint8Array(netCount), new Uint8Array(netCount)];
  for (let line = compared.count - 1; line >= 0; line--) {
    [now, later] = [later.fill(0), now];
    outputNets(netlist).forEach((net, bit) => (now[net] |= bitAt(compared, line, bit)));
    for (let at = 0; at < d.length; at++) now[d[at]] |= later[q[at]];
    for (const cell of backwards) {
      if (markedOutputs(netlist, cell, now))
        for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) now[pins[at]] = 1;
    }
    const block = relevant.blocks[line >> 5];
    for (let net = 0; net < netCount; net++) block[net] |= now[net] << (line & 31);
  }
  return relevant;
}
