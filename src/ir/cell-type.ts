import { fail } from '../diagnostics/diagnostic.js';
import type { Span } from '../diagnostics/source.js';
import { memoized, range } from '../support/collections.js';

export type GateKind = 'zero' | 'one' | 'not' | 'and' | 'or' | 'xor' | 'mux';

/** Signals inside a cell are numbered: its input pins first, then its gates in order. */
export interface Gate {
  readonly kind: GateKind;
  /** For a mux: the select, the value when it is 1, the value when it is 0. */
  readonly operands: readonly number[];
  readonly name?: string;
}

export interface CellLogic {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly gates: readonly Gate[];
  /** The signal that drives each output. */
  readonly results: readonly number[];
  /** Its gates are arranged for speed, so mapping must cover them as they are, and with no adder of the library. */
  readonly keepsGates?: true;
  /** It stands for part of a library cell, so its own pins can be stuck or slow, and not those of its gates. */
  readonly faultsOnPins?: true;
}

/** What a cell computes under one of the faults that its author lists. */
export interface FaultyTable {
  readonly name: string;
  readonly table: Uint8Array;
  /** Absent where the cell was not read from its source. */
  readonly span?: Span;
}

/** A row holds the first input in its highest bit, as tables are written; a word holds output 0 in its lowest. */
export interface CellType extends CellLogic {
  /** The output word for each row. */
  readonly table: Uint8Array;
  /** The only wrong tables that the cell can have. Without a list it can have any. */
  readonly listed?: readonly FaultyTable[];
  /** A cell of a Liberty library. Its gates only state its function, and its module is the library's. */
  readonly isLibraryCell?: true;
}

export function pinBit(type: CellLogic, pin: number): number {
  return 1 << (type.inputs.length - 1 - pin);
}

export function formatRow(type: CellLogic, row: number): string {
  return type.inputs.map((name, pin) => `${name}=${row & pinBit(type, pin) ? 1 : 0}`).join(' ');
}

export function formatWord(type: CellLogic, word: number, outputs = -1): string {
  return type.outputs
    .flatMap((name, at) => ((outputs >> at) & 1 ? `${name}=${(word >> at) & 1}` : []))
    .join(' ');
}

function gateValue(kind: GateKind, [x, y, z]: number[]): number {
  switch (kind) {
    case 'zero':
      return 0;
    case 'one':
      return 1;
    case 'not':
      return x ^ 1;
    case 'and':
      return x & y;
    case 'or':
      return x | y;
    case 'xor':
      return x ^ y;
    case 'mux':
      return x ? y : z;
  }
}

/** One pin of a gate held at a value. The pin after the last operand is the gate's output. */
export interface StuckPin {
  readonly gate: number;
  readonly pin: number;
  readonly value: number;
}

/** The value of each signal. */
export function signalsInRow(logic: CellLogic, row: number, stuck?: StuckPin): number[] {
  const values: number[] = logic.inputs.map((_, pin) => (row & pinBit(logic, pin) ? 1 : 0));
  logic.gates.forEach(({ kind, operands }, gate) => {
    const held = stuck?.gate === gate ? stuck : undefined;
    const given = operands.map((signal, pin) => (held?.pin === pin ? held.value : values[signal]));
    values.push(held?.pin === operands.length ? held.value : gateValue(kind, given));
  });
  return values;
}

export function evaluateRow(logic: CellLogic, row: number, stuck?: StuckPin): number {
  const values = signalsInRow(logic, row, stuck);
  return logic.results.reduce((word, signal, output) => word | (values[signal] << output), 0);
}

/** Which signals the gates of the chosen outputs read, directly or not. */
export function coneOf(logic: CellLogic, outputs: number): boolean[] {
  const pins = logic.inputs.length;
  const used = new Array<boolean>(pins + logic.gates.length).fill(false);
  logic.results.forEach((signal, output) => (used[signal] ||= ((outputs >> output) & 1) === 1));
  for (let signal = used.length - 1; signal >= pins; signal--) {
    if (used[signal]) for (const operand of logic.gates[signal - pins].operands) used[operand] = true;
  }
  return used;
}

/** Renumbers `logic` with only the signals to keep. */
export function restricted(logic: CellLogic, keep: boolean[]): CellLogic {
  let next = 0;
  const renumbered = keep.map((kept) => (kept ? next++ : -1));
  return {
    name: logic.name,
    outputs: logic.outputs,
    inputs: logic.inputs.filter((_, pin) => keep[pin]),
    gates: logic.gates
      .filter((_, gate) => keep[logic.inputs.length + gate])
      .map((gate) => ({ ...gate, operands: gate.operands.map((signal) => renumbered[signal]) })),
    results: logic.results.map((signal) => renumbered[signal]),
    ...(logic.keepsGates && { keepsGates: true }),
    ...(logic.faultsOnPins && { faultsOnPins: true }),
  };
}

/** Drops the gates that no output reads, and works out the table. New logic inherits no list of faults. */
export function cellType(written: CellLogic): CellType {
  const keep = coneOf(written, -1).map((used, signal) => used || signal < written.inputs.length);
  const logic = restricted(written, keep);
  return {
    ...logic,
    table: Uint8Array.from(range(1 << logic.inputs.length), (row) => evaluateRow(logic, row)),
  };
}

/** One output as a cell of its own, with only the pins that its gates read. */
export function outputAsCell(type: CellType, output: number): CellType {
  if (type.listed) fail('listed-cell-split', type.listed[0].span, type.name);
  const alone = { ...type, outputs: [type.outputs[output]], results: [type.results[output]] };
  return cellType({ ...restricted(alone, coneOf(alone, 1)), name: `${type.name}_${type.outputs[output]}` });
}

/** How a flip of one pin acts, as words of outputs. */
export interface PinEffect {
  /** The outputs whose gates read the pin. */
  readonly wired: number;
  /** The outputs that flip in some row. */
  readonly sometimes: number;
  /** The outputs that flip in every row. */
  readonly always: number;
}

export const pinEffects = memoized((type: CellType): PinEffect[] => {
  const cones = type.outputs.map((_, output) => coneOf(type, 1 << output));
  return type.inputs.map((_, pin) => {
    const flips = type.table.map((word, row) => word ^ type.table[row ^ pinBit(type, pin)]);
    return {
      wired: cones.reduce((word, cone, output) => word | (Number(cone[pin]) << output), 0),
      sometimes: flips.reduce((all, word) => all | word),
      always: flips.reduce((all, word) => all & word),
    };
  });
});

/** The value of an output that is the same in every row. */
export function constantOutput({ table }: CellType, output: number): number | undefined {
  return table.every((word) => (((word ^ table[0]) >> output) & 1) === 0)
    ? (table[0] >> output) & 1
    : undefined;
}
