/* The cells of a technology library, as far as dftc knows them. */

import type { Span } from '../diagnostics/source.js';
import type { CellType } from './cell-type.js';

/** In the library's units. */
export type Table = (slew: number, load: number) => number;

/** A path through a cell. Its tables are for an output that rises, and for one that falls. */
export interface Arc {
  readonly from: string;
  readonly to: string;
  readonly sense: 'same' | 'opposite' | 'either' | 'clocked';
  readonly delays: readonly (Table | undefined)[];
  readonly slews: readonly (Table | undefined)[];
}

interface Described {
  readonly name: string;
  readonly area: number;
  /** The library does not want synthesis to choose it. */
  readonly isAvoided: boolean;
  /** Of each input pin, and the most that an output may drive. */
  readonly capacitances: ReadonlyMap<string, number>;
  readonly maxLoad: number;
  readonly powerPins: readonly string[];
  readonly arcs: () => readonly Arc[];
}

export interface LogicCell extends Described {
  readonly kind: 'logic';
  readonly type: CellType;
}

/** The outputs of `controls`, in order. All are active at 1. */
export const CONTROLS = ['next', 'clock', 'clear', 'preset'] as const;

export interface FlipFlopCell extends Described {
  readonly kind: 'flip-flop';
  /** Reads the input pins, and then the stored value. */
  readonly controls: CellType;
  /** Each output gives the stored value, or its inverse. */
  readonly outputs: readonly { readonly name: string; readonly inverts: boolean }[];
}

/** A filler or a tap has no outputs, and nothing to test. */
export interface OtherCell extends Described {
  readonly kind: 'empty' | 'unsupported';
  readonly what: string;
}

export type LibraryCell = LogicCell | FlipFlopCell | OtherCell;

export interface CellLibrary {
  readonly name: string;
  readonly span: () => Span | undefined;
  /** In nanoseconds. Timing tools take that of the first file. */
  readonly timeUnit: () => number;
  /** In picofarads. */
  readonly loadUnit: number;
  /** A cell is read when it is first asked for, so that an odd one that no design uses does no harm. */
  readonly cells: ReadonlyMap<string, () => LibraryCell>;
}
