import type { NamePart, Port } from '../../ir/netlist.js';
import type { Packed } from './packing.js';

export interface PageType {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly table: readonly number[];
}

export interface PageSite {
  readonly path: readonly NamePart[];
  readonly loops: number;
  /** How many parts of the path name an instance in the source. The rest name a piece of it, or a gate before it. */
  readonly depth: number;
  readonly location: string;
  readonly added?: string;
}

export interface PagePort extends Omit<Port, 'nets'> {
  readonly nets: Packed;
}

/**
 * What the page's script is given: the netlist, laid out as in ir/netlist.ts, and the vectors. The script works out
 * each cell's row itself, so the file does not grow with cells times vectors.
 */
export interface PageData {
  readonly types: readonly PageType[];
  /** The types whose tables dftc changed. */
  readonly changedTypes: readonly number[];
  /** That of a flip-flop, or -1. With one, each vector is a clock. */
  readonly registerType: number;
  readonly sites: readonly PageSite[];
  readonly ports: readonly PagePort[];
  readonly typeOf: Packed;
  readonly siteOf: Packed;
  readonly pins: Packed;
  readonly places: Packed;
  /** The cells with a fault that escapes. */
  readonly escapes: Packed;
  readonly vectorCount: number;
  readonly vectorBlocks: readonly Packed[];
}
