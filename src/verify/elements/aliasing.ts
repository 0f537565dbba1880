/*
 * Errors may cancel in a signature. This takes a sample of an array's faults, simulates each in the flat array over all lines of
 * the self-test, and works out its signature.
 */

import type { Netlist } from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';

export interface Compacted {
  readonly lines: Vectors;
  readonly from: number;
}

/** Of faults that change a response. */
export interface Aliasing {
  readonly sampled: number;
  readonly aliased: number;
}

export function aliasingOf(array: Netlist, compacted: Compacted): Aliasing | null {
  return null;
}
