/*
 * In a netlist of wires, XORs and registers an error flips the same outputs whatever the vector, so one pass backwards finds
 * them for every net. Each output has a random digest, and a set of outputs their XOR: a digest other than 0 proves an error.
 */

import { type CellType, pinEffects } from '../ir/cell-type.js';
import type { Netlist } from '../ir/netlist.js';
import { registersOf } from '../ir/register.js';
import { memoized } from '../support/collections.js';
import { seededRandom } from '../support/numbers.js';
import { outputNets } from './logic.js';
import { logicCells } from './sequential/machine.js';

export interface ImpulseResponses {
  /** For each net, the clocks until a flip of it first shows, and the digest of the outputs that are then wrong; 0 if none is. */
  readonly delay: Int32Array;
  readonly digest: Int32Array;
  readonly ofOutputs: Int32Array;
}

const isLinear = memoized((type: CellType) =>
  pinEffects(type).every(({ sometimes, always }) => sometimes === always),
);

/** Undefined for a netlist that is not linear. Each of its cells has one output. */
export function impulseResponses(netlist: Netlist): ImpulseResponses | undefined {
  const { types, typeOf, pins, pinStart, outputStart, netCount } = netlist;
  if (!types.every(isLinear)) return undefined;
  const [effects, cells, { d, q }] = [types.map(pinEffects), logicCells(netlist), registersOf(netlist)];
  const ofOutputs = outputNets(netlist).map(seededRandom(41));
  const [delay, digest] = [new Int32Array(netCount), new Int32Array(netCount)];
  let now = new Int32Array(netCount);
  outputNets(netlist).forEach((net, at) => (now[net] ^= ofOutputs[at]));
  for (let [clocks, gains] = [0, true]; gains; clocks++) {
    for (let at = cells.length - 1; at >= 0; at--) {
      const cell = cells[at];
      const own = now[outputStart[cell]];
      for (let pin = pinStart[cell]; own && pin < pinStart[cell + 1]; pin++)
        if (effects[typeOf[cell]][pin - pinStart[cell]].always) now[pins[pin]] ^= own;
    }
    gains = false;
    for (let net = 0; net < netCount; net++) {
      if (digest[net] || !now[net]) continue;
      [delay[net], digest[net], gains] = [clocks, now[net], true];
    }
    const earlier = new Int32Array(netCount);
    for (let at = 0; at < d.length; at++) earlier[d[at]] ^= now[q[at]];
    now = earlier;
  }
  return { delay, digest, ofOutputs };
}
