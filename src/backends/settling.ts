/* How long a testbench or a tester waits for the outputs. dftc knows no library, so it counts gates. */

import type { CellType } from '../ir/cell-type.js';
import type { Netlist } from '../ir/netlist.js';
import { REGISTER } from '../ir/register.js';
import { memoized } from '../support/collections.js';

const NANOSECONDS_A_GATE = 2;
const MIN_PERIOD = 100;

/** A cell with no gate still takes time. */
const depthOf = memoized(({ inputs, gates, results }: CellType): number => {
  const depths = inputs.map(() => 0);
  for (const { operands } of gates) depths.push(1 + Math.max(0, ...operands.map((signal) => depths[signal])));
  return Math.max(1, ...results.map((signal) => depths[signal]));
});

/** A bound on the gates along any path between ports and registers. */
export function gateDepth(netlist: Netlist): number {
  const { cellCount, types, typeOf, pins, pinStart, outputStart } = netlist;
  const [arrival, depths] = [new Int32Array(netlist.netCount), types.map(depthOf)];
  let deepest = 0;
  for (let cell = 0; cell < cellCount; cell++) {
    let latest = 0;
    if (types[typeOf[cell]] !== REGISTER)
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++)
        latest = Math.max(latest, arrival[pins[at]]);
    latest += depths[typeOf[cell]];
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) arrival[net] = latest;
    deepest = Math.max(deepest, latest);
  }
  return deepest;
}

/** In nanoseconds, a multiple of 100. */
export function defaultPeriod(netlist: Netlist): number {
  return (
    MIN_PERIOD * Math.max(1, Math.ceil((NANOSECONDS_A_GATE * gateDepth(netlist)) / strobeOf(MIN_PERIOD)))
  );
}

/** A moment of a cycle, to the picosecond. */
export function momentOf(period: number, percent: number): number {
  return Math.round(period * percent * 10) / 1000;
}

/** When the outputs are compared. */
export function strobeOf(period: number): number {
  return momentOf(period, 90);
}
