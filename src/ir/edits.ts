/*
 * Test hardware as data. A strategy lists edits, and apply-edits.ts alone turns them into a netlist. Each edit but
 * `replace` is a wire while every test pin is 0; verify/equivalence.ts checks each `replace`.
 */

import { getOrAdd, groupBy, range, sortedSet, sum } from '../support/collections.js';
import { bitCount } from '../support/numbers.js';
import type { CellType } from './cell-type.js';
import type { Netlist } from './netlist.js';
import { lacksReset } from './register.js';
import type { Wrapper } from './self-test/wrapper.js';

/** Wires of the source: positions in its `pins`, or nets that its cells drive. Both rise. */
export interface Wires {
  readonly on: 'pins' | 'outputs';
  readonly at: Int32Array;
}

/** `tie` has a constant follow the test pin, `xor` inverts the wire, `zero` makes it 0, and `mux` puts `substitute` in its place. */
export interface Control extends Wires {
  readonly kind: 'control';
  readonly gate: 'tie' | 'xor' | 'zero' | 'mux';
  readonly testPin: number;
  readonly substitute?: { readonly input: number } | { readonly testPin: number };
  /** Pins that read one net share one gate. */
  readonly shared: boolean;
  /** For each wire, by how many clocks the test pins are delayed on their way to it. */
  readonly delays?: Int32Array;
  /** A test pin that keeps the delayed ones at 0 while it is, since flip-flops with no reset may power up at 1. */
  readonly guard?: number;
}

/** Brings wires out to `test_out`. A pin is observed behind any control on it. */
export interface Observation extends Wires {
  readonly kind: 'observe';
  /** With a compactor, for each wire: the chains that take it, one bit each, */
  readonly taps?: Int32Array;
  /** and by how many clocks it follows their test pin. */
  readonly delays?: Int32Array;
}

/** Chains of XOR gates. Each starts from the test pin, takes its wires in the order of the cells, and ends in a test output. */
export interface Compactor {
  readonly kind: 'compact';
  readonly testPin: number;
  readonly lastCellFirst?: boolean;
  /** The test outputs are 0 while that pin is 1. */
  readonly isShutByPin?: boolean;
}

export interface Replacement {
  readonly kind: 'replace';
  /** Cells of one type. */
  readonly at: Int32Array;
  readonly type: CellType;
  /** For each pin that `type` has after the source's, the test pin of each cell. */
  readonly testPins: readonly Int32Array[];
  readonly description: string;
}

/** Joins every register into a shift register: test pin 0 shifts test pin 1 in. Each further chain takes the next pin. */
export interface ScanChain {
  readonly kind: 'scan';
  readonly chains?: number;
}

/** Gives registers that have no asynchronous reset one, on a test pin of its own. */
export interface AddedReset {
  readonly kind: 'reset';
}

/** Puts a finished design inside its self-test wrapper. It stands alone in its list. */
export interface Wrap {
  readonly kind: 'wrap';
  readonly wrapper: Wrapper;
}

/** Makes the same edits in every element of an array. */
export interface Within {
  readonly kind: 'within';
  readonly edits: readonly Edit[];
  /** For each test pin of an element, the array's test pin at each of them. */
  readonly testPins: readonly Int32Array[];
}

/** Inverts tied pins of elements where a shift register has a 1, as long as the `guard` is 1. */
export interface Seeding {
  readonly kind: 'seed';
  /** Positions in the array's `pins`, and for each the test pin that it follows and by how many clocks. */
  readonly pins: Int32Array;
  readonly testPins: Int32Array;
  readonly delays: Int32Array;
  readonly guard: number;
  /** With this test pin, the register stands still while that is 0. */
  readonly shift?: number;
}

/** Gives a test output the parity of one output port of some elements. */
export interface Gathering {
  readonly kind: 'gather';
  readonly port: number;
  readonly cells: Int32Array;
  /** A test pin for each element. The test output then says whether any element's parity differs from its pin. */
  readonly against?: Int32Array;
}

/** The cells of a library that stand for an array's element, with its edits, and for each type of cell between the elements. */
export interface Implementation {
  readonly body: Netlist;
  readonly cellsFor: (type: CellType) => Netlist;
}

/** It follows all other edits. That it keeps the function rests on the mapping, and is only compared on samples. */
export type Implementing = Implementation & { readonly kind: 'implement' };

/** Those that an array of elements takes. */
export type ArrayEdit = Within | Seeding | Gathering | Implementing;

export const ARRAY_KINDS: readonly Edit['kind'][] = ['within', 'seed', 'gather', 'implement'];

type CellEdit = Control | Observation | Compactor | Replacement | ScanChain | AddedReset | Wrap;

export type Edit = (CellEdit | ArrayEdit) & {
  readonly reason: string;
};

const ADDED_RESET: Edit = { kind: 'reset', reason: 'the test has to start from a known state' };

/** The edits of a test that resets the registers. */
export function withReset(source: Netlist, edits: readonly Edit[]): readonly Edit[] {
  return lacksReset(source) && !edits.some(({ kind }) => kind === 'reset') ? [...edits, ADDED_RESET] : edits;
}

export const SCAN_PINS = 2;
/** More chains in a compactor hardly cancel fewer errors. */
export const MAX_CHAINS = 4;

/** Why some edits, or a recipe for them, do not apply to a circuit. */
export class EditMismatch extends Error {}

/** Undefined where `make` meets a mismatch. */
export function unlessMismatch<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch (thrown) {
    if (thrown instanceof EditMismatch) return undefined;
    throw thrown;
  }
}

export function testPinsOfEdit(edit: Edit): number[] {
  if (edit.kind === 'scan') return range(1 + (edit.chains ?? 1));
  if (edit.kind === 'replace' || edit.kind === 'within')
    return edit.testPins.flatMap((pins) => [...new Set(pins)]);
  if (edit.kind === 'seed') return [edit.guard, edit.shift ?? [], ...new Set(edit.testPins)].flat();
  if (edit.kind === 'gather') return [...new Set(edit.against)];
  if (edit.kind !== 'control') return 'testPin' in edit ? [edit.testPin] : [];
  const { testPin, substitute, guard } = edit;
  return [testPin, substitute && 'testPin' in substitute ? substitute.testPin : [], guard ?? []].flat();
}

/** The test pins in use, in the order in which they become the bits of `test_in`. */
export function testPinsOf(edits: readonly Edit[]): number[] {
  return sortedSet(edits.flatMap(testPinsOfEdit));
}

/** How many inputs these edits add: the bits of `test_in`, and the reset. */
export function testInputsOf(edits: readonly Edit[]): number {
  return testPinsOf(edits).length + Number(edits.some(({ kind }) => kind === 'reset'));
}

/** How many bits of `test_out` these edits make. */
export function testOutputsOf(edits: readonly Edit[]): number {
  const observations = edits.filter((edit) => edit.kind === 'observe');
  const chains = observations.reduce((all, { taps }) => taps?.reduce((x, y) => x | y, all) ?? all, 0);
  const direct = sum(observations.map(({ at, taps }) => (taps ? 0 : at.length)));
  const ends = sum(
    edits.map((edit) => (edit.kind === 'scan' ? (edit.chains ?? 1) : Number(edit.kind === 'gather'))),
  );
  return bitCount(chains) + direct + ends;
}

/** One wire to observe through a compactor. */
export interface Tap {
  readonly on: Wires['on'];
  readonly at: number;
  readonly chains: number;
}

/** The edits that observe some wires through a compactor. */
export function compactorEdits(
  taps: readonly Tap[],
  compactor: Omit<Compactor, 'kind'>,
  reason: string,
): Edit[] {
  if (taps.length === 0) return [];
  const rising = taps.toSorted((x, y) => x.at - y.at);
  const observations = [...groupBy(rising, ({ on }) => on)].map(([on, some]): Edit => ({
    kind: 'observe',
    on,
    at: Int32Array.from(some, ({ at }) => at),
    taps: Int32Array.from(some, ({ chains }) => chains),
    reason,
  }));
  return [
    ...observations,
    { kind: 'compact', ...compactor, reason: 'each observed wire would otherwise take a pin' },
  ];
}

/** Gathers the wires of controls and observations, one edit for each key. */
export class EditList {
  private readonly open = new Map<unknown, { edit: Unplaced; at: number[] }>();

  /** The wires of one key must come in rising order. */
  add(key: unknown, wire: number, make: () => Unplaced): void {
    getOrAdd(this.open, key, () => ({ edit: make(), at: [] as number[] })).at.push(wire);
  }

  keys(): unknown[] {
    return [...this.open.keys()];
  }

  edits(): Edit[] {
    return [...this.open.values()].map(({ edit, at }) => ({ ...edit, at: Int32Array.from(at) }));
  }
}

type Unplaced = (Omit<Control, 'at'> | Omit<Observation, 'at'>) & { readonly reason: string };
