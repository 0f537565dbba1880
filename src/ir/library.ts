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
  /** Each with its level, where the library says which that is. */
  readonly powerPins: ReadonlyMap<string, number | undefined>;
  readonly arcs: () => readonly Arc[];
}

export interface LogicCell extends Described {
  readonly kind: 'logic';
  readonly type: CellType;
}

/** The outputs of `controls`, in order. All are active at 1. */
export const CONTROLS = ['next', 'clock', 'clear', 'preset'] as const;

interface Storing extends Described {
  /** Reads the input pins, and then the stored value. */
  readonly controls: CellType;
  /** Each output gives the stored value, or its inverse. */
  readonly outputs: readonly { readonly name: string; readonly inverts: boolean }[];
}

export interface FlipFlopCell extends Storing {
  readonly kind: 'flip-flop';
  /** Of a scan flip-flop: the position of that pin among its inputs, and the level at which it shifts. */
  readonly scanEnable?: { readonly pin: number; readonly level: number };
}

/** It is open while its `clock` is 1. */
export interface LatchCell extends Storing {
  readonly kind: 'latch';
}

/** It passes a pulse of its clock if any of its other inputs was 1 before the rising edge. */
export interface ClockGateCell extends Described {
  readonly kind: 'clock-gate';
  /** The clock is the first. */
  readonly inputs: readonly string[];
  /** The position of the test enable among those, or -1. */
  readonly testPin: number;
  readonly output: string;
}

/** A filler or a tap has no outputs, and nothing to test. */
export interface OtherCell extends Described {
  readonly kind: 'empty' | 'unsupported';
  readonly what: string;
}

export type LibraryCell = LogicCell | FlipFlopCell | LatchCell | ClockGateCell | OtherCell;

/** By the usual names, since libraries leave out or mix up the types of their wells' pins. */
export function levelOfSupply(name: string): number | undefined {
  if (/^(v(pwr|pb|nw)|[ad]?v(dd|cc)\w*)$/i.test(name)) return 1;
  return /^(v(gnd|nb|pw)|[ad]?(vss|gnd)\w*)$/i.test(name) ? 0 : undefined;
}

/** A port of a netlist that is no port of its circuit. */
export interface Supply {
  readonly name: string;
  readonly level: number;
  readonly isInout: boolean;
  readonly position: number;
}

export interface UsedCell {
  readonly cell: LibraryCell;
  /** Its supply pins that are connected, each with its port if it is on one. */
  readonly supplies: ReadonlyMap<string, Supply | undefined>;
}

/** Of a source that is a mapped netlist. */
export interface MappedSource {
  readonly cells: readonly UsedCell[];
  readonly supplies: readonly Supply[];
  /** It has an empty module for some of them. */
  readonly hasStubs: boolean;
}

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
