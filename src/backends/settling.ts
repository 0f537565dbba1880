/* How long a testbench or a tester waits for the outputs. dftc knows no library, so it counts gates. */

import { gateDepth } from '../ir/depth.js';
import type { Netlist } from '../ir/netlist.js';

const NANOSECONDS_A_GATE = 2;
const MIN_PERIOD = 100;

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
