/* Delay without a library, in gates. */

import { memoized } from '../support/collections.js';
import type { CellOrElement, Netlist } from './netlist.js';
import { REGISTER } from './register.js';

/** A cell with no gate still takes time. */
const depthOf = memoized(({ inputs, gates, results, body }: CellOrElement): number => {
  if (body) return gateDepth(body);
  const depths = inputs.map(() => 0);
  for (const { operands } of gates) depths.push(1 + Math.max(0, ...operands.map((signal) => depths[signal])));
  return Math.max(1, ...results.map((signal) => depths[signal]));
});

/** For each net, a bound on the gates along any path to it from a port or a register. */
function arrivals(netlist: Netlist): Int32Array {
  const { cellCount, types, typeOf, pins, pinStart, outputStart } = netlist;
  const [arrival, depths] = [new Int32Array(netlist.netCount), types.map(depthOf)];
  for (let cell = 0; cell < cellCount; cell++) {
    let latest = 0;
    if (types[typeOf[cell]] !== REGISTER && !types[typeOf[cell]].body)
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++)
        latest = Math.max(latest, arrival[pins[at]]);
    latest += depths[typeOf[cell]];
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) arrival[net] = latest;
  }
  return arrival;
}

export function gateDepth(netlist: Netlist): number {
  return arrivals(netlist).reduce((x, y) => Math.max(x, y));
}
