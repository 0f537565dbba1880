import type { ChangeKind } from '../../ir/changes.js';
import type { NamePart, Port } from '../../ir/netlist.js';
import type { Packed } from './packing.js';

export interface PageType {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly table: readonly number[];
}

export interface PageOrigin {
  readonly path: readonly NamePart[];
  readonly loops: number;
  /** How many parts of the path name an instance in the source. The rest name a piece of it, or a gate before it. */
  readonly depth: number;
  readonly location: string;
  readonly added?: string;
  /** Of flip-flops that the reset passes by. */
  readonly isUnreset?: true;
}

export interface PagePort extends Omit<Port, 'nets'> {
  readonly nets: Packed;
}

/** Some of the cells that a change concerns, under the name that its description has for them, if any. */
export interface PageSubject {
  readonly name: string;
  readonly cells: Packed;
  /** Of a changed table: all its changed entries, of which the name may have only some. */
  readonly entries?: readonly string[];
}

export interface PageChange {
  readonly kind: ChangeKind;
  readonly subjects: readonly PageSubject[];
}

export interface PageElements {
  readonly lines: readonly (readonly Packed[])[];
  readonly opened: Readonly<Record<number, { readonly name: string; readonly lines: number }>>;
}

/**
 * What the page's script is given: the netlist, laid out as in ir/netlist.ts, and the vectors. The script works out
 * each cell's row itself, so the file does not grow with cells times vectors.
 */
export interface PageData {
  readonly types: readonly PageType[];
  /** In the order of the report's. */
  readonly changes: readonly PageChange[];
  /** The source came as a flat netlist, so the parts of a name may be generate blocks as well as instances. */
  readonly isFlat: boolean;
  /** That of a flip-flop, or -1. With one, each vector is a clock. */
  readonly registerType: number;
  readonly origins: readonly PageOrigin[];
  readonly ports: readonly PagePort[];
  readonly typeOf: Packed;
  readonly originOf: Packed;
  readonly pins: Packed;
  readonly places: Packed;
  /** The cells with a fault that escapes. */
  readonly escapes: Packed;
  readonly vectorCount: number;
  readonly vectorBlocks: readonly Packed[];
  /** Of an array of elements, where the netlist is that of one, and the vectors are those of whichever is opened. */
  readonly elements?: PageElements;
}
