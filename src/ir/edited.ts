import type { Change } from './changes.js';
import type { Netlist } from './netlist.js';

/** A source with its test hardware. */
export interface Edited {
  readonly netlist: Netlist;
  readonly changes: readonly Change[];
  /** The new number of each cell of the source. */
  readonly cellOf: Int32Array;
  /** For each added gate, the position of the edit that asked for it. */
  readonly editOf: ReadonlyMap<number, number>;
}
