import { unpack } from '../src/backends/html/packing.js';
import type { PageData, PagePort, PageOrigin, PageType } from '../src/backends/html/page-data.js';
import type { ChangeKind } from '../src/ir/changes.js';
import { FIRST_INPUT, formatName, indexOfBit, ONE, type Port, type Origin } from '../src/ir/netlist.js';
import { bitAt, type Vectors } from '../src/ir/vectors.js';
import { range, sum } from '../src/support/collections.js';

/** What the page marks on a cell, as bits. The lowest one that is set gives the cell its colour. */
export const MARK = {
  escaped: 1,
  added: 2,
  addedRegister: 4,
  observed: 8,
  driven: 16,
  changed: 32,
  register: 64,
} as const;

/** The value of a net that the state at power-up has a path to, and the row of a cell that reads one. */
export const UNKNOWN = 2;
export const UNKNOWN_ROW = 0xffff;

/** The circuit under one vector. */
export interface State {
  /** The row that each cell receives. For a flip-flop, the value that it holds. */
  readonly rows: Uint16Array;
  readonly values: Uint8Array;
}

/** The cells that a change of the report names in one breath. */
export interface Subject {
  readonly text: string;
  readonly cells: readonly number[];
  readonly entries?: readonly string[];
}

export function digitOf(value: number): string {
  return '01x'[value];
}

/** Where each cell's entries start in a list that has `sizeOf(cell)` for each. */
function starts(cells: number, first: number, sizeOf: (cell: number) => number): Int32Array {
  const start = new Int32Array(cells + 1).fill(first);
  for (let cell = 0; cell < cells; cell++) start[cell + 1] = start[cell] + sizeOf(cell);
  return start;
}

function withNets(port: PagePort): Port {
  return { ...port, nets: unpack(port.nets) };
}

/** The design as the page knows it. */
export class Circuit {
  readonly cellCount: number;
  readonly ports: readonly Port[];
  readonly vectors: Vectors;
  readonly marks: Uint8Array;
  readonly types: readonly PageType[];
  readonly origins: readonly PageOrigin[];
  readonly isFlat: boolean;
  readonly changes: readonly { readonly kind: ChangeKind; readonly subjects: readonly Subject[] }[];
  private readonly typeOf: Int32Array;
  private readonly originOf: Int32Array;
  private readonly pins: Int32Array;
  private readonly pinStart: Int32Array;
  private readonly outputStart: Int32Array;
  private readonly drivers: Int32Array;
  private readonly places: Int32Array;
  private readonly placeStart: Int32Array;
  private readonly states: State[] = [];

  constructor(private readonly data: PageData) {
    ({ types: this.types, origins: this.origins, isFlat: this.isFlat } = data);
    this.changes = data.changes.map(({ kind, subjects }) => ({
      kind,
      subjects: subjects.map(({ name, cells, entries }) => ({
        text: name,
        cells: Array.from(unpack(cells)),
        entries,
      })),
    }));
    this.typeOf = unpack(data.typeOf);
    this.originOf = unpack(data.originOf);
    this.pins = unpack(data.pins);
    this.places = unpack(data.places);
    this.ports = data.ports.map(withNets);
    const cells = (this.cellCount = this.typeOf.length);
    const width = sum(this.ports.map((port) => (port.direction === 'input' ? port.nets.length : 0)));
    this.vectors = { count: data.vectorCount, width, blocks: data.vectorBlocks.map(unpack) };
    const placeSizes = data.origins.map(({ loops, path }) => loops + sum(path.map(({ indices }) => indices)));
    this.placeStart = starts(cells, 0, (cell) => placeSizes[this.originOf[cell]]);
    this.pinStart = starts(cells, 0, (cell) => this.type(cell).inputs.length);
    this.outputStart = starts(cells, FIRST_INPUT + width, (cell) => this.type(cell).outputs.length);
    this.drivers = new Int32Array(this.outputStart[cells]).fill(-1);
    for (let cell = 0; cell < cells; cell++)
      this.drivers.fill(cell, this.outputStart[cell], this.outputStart[cell + 1]);
    this.marks = this.findMarks();
  }

  type(cell: number): PageType {
    return this.data.types[this.typeOf[cell]];
  }

  origin(cell: number): PageOrigin {
    return this.data.origins[this.originOf[cell]];
  }

  /** The indices in a cell's name are counted from 0, through all its parts. */
  index(cell: number, at: number): number {
    return this.places[this.placeStart[cell] + this.origin(cell).loops + at];
  }

  name(cell: number): string {
    const origin: Pick<Origin, 'path' | 'loops'> = this.origin(cell);
    return formatName(origin as Origin, this.places.subarray(this.placeStart[cell]));
  }

  obeysReset(cell: number): boolean {
    return this.isRegister(cell) && !this.origin(cell).isUnreset;
  }

  isRegister(cell: number): boolean {
    return this.typeOf[cell] === this.data.registerType;
  }

  cellsWhere(holds: (cell: number) => boolean): number[] {
    return range(this.cellCount).filter(holds);
  }

  marked(bit: number): number[] {
    return this.cellsWhere((cell) => (this.marks[cell] & bit) !== 0);
  }

  /** The nets that a cell reads. */
  pinsOf(cell: number): Int32Array {
    return this.pins.subarray(this.pinStart[cell], this.pinStart[cell + 1]);
  }

  /** For each pin, the cell that drives it, or -1. */
  driversOf(cell: number): Int32Array {
    return this.pinsOf(cell).map((net) => this.drivers[net]);
  }

  driversOfNets(nets: Iterable<number>): number[] {
    return [...new Set(Array.from(nets, (net) => this.drivers[net]))].filter((cell) => cell >= 0);
  }

  /** What a cell's tile shows: the values on its pins, or the one that a flip-flop holds. */
  digits(cell: number, { values }: State): string {
    const nets = this.isRegister(cell) ? [this.outputStart[cell]] : this.pinsOf(cell);
    return Array.from(nets, (net) => digitOf(values[net])).join('');
  }

  /** What drives a pin, and its cell if it is one. */
  source(cell: number, pin: number): { name: string; cell?: number } {
    const net = this.pins[this.pinStart[cell] + pin];
    if (net <= ONE) return { name: String(net) };
    const driver = this.drivers[net];
    if (driver >= 0) {
      const output = this.type(driver).outputs[net - this.outputStart[driver]];
      // The piece of a split cell already has its output's name.
      const { path, depth, added } = this.origin(driver);
      const isPiece = path.length > depth && !added;
      return { name: this.name(driver) + (isPiece ? '' : `.${output}`), cell: driver };
    }
    const port = this.ports.find(({ direction, nets }) => direction === 'input' && nets.includes(net))!;
    return { name: port.scalar ? port.name : `${port.name}[${indexOfBit(port, port.nets.indexOf(net))}]` };
  }

  /** What one line of the test is called. */
  get step(): 'Vector' | 'Clock' {
    return this.data.registerType < 0 ? 'Vector' : 'Clock';
  }

  state(vector: number): State {
    // A clock starts from the one before it.
    for (let clock = this.states.length; this.step === 'Clock' && clock < vector; clock++)
      this.states.push(this.simulate(clock));
    return (this.states[vector] ??= this.simulate(vector));
  }

  private simulate(vector: number): State {
    const { cellCount, pins, pinStart, outputStart, vectors, typeOf } = this;
    const { registerType } = this.data;
    const rows = new Uint16Array(cellCount);
    const values = new Uint8Array(outputStart[cellCount]);
    values[ONE] = 1;
    // A circuit with no fault to test has no vectors, and is drawn with its inputs at 0.
    for (let bit = 0; bit < vectors.width && vector < vectors.count; bit++)
      values[FIRST_INPUT + bit] = bitAt(vectors, vector, bit);
    const reset = this.ports.find((port) => port.reset)?.nets[0] ?? ONE;
    const before = vector > 0 && this.step === 'Clock' ? this.states[vector - 1].values : undefined;
    const registers = range(this.step === 'Clock' ? cellCount : 0).filter(
      (cell) => typeOf[cell] === registerType,
    );
    const hasFeedback = registers.some((cell) => pins[pinStart[cell]] >= outputStart[cell]);
    for (const cell of registers) {
      // The reset clears a flip-flop at once, and holds it through the clock's edge.
      const isCleared = this.obeysReset(cell) && (values[reset] === 0 || before?.[reset] === 0);
      const held = isCleared ? 0 : (before?.[pins[pinStart[cell]]] ?? UNKNOWN);
      values[outputStart[cell]] = held;
      rows[cell] = held === UNKNOWN ? UNKNOWN_ROW : held;
    }
    for (let cell = 0; cell < cellCount; cell++) {
      if (typeOf[cell] === registerType) continue;
      let [row, open] = [0, 0];
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) {
        row = (row << 1) | (values[pins[at]] & 1);
        open = (open << 1) | Number(values[pins[at]] === UNKNOWN);
      }
      rows[cell] = open ? UNKNOWN_ROW : row;
      const { table } = this.type(cell);
      // As in the vector file: in a pipeline one unknown pin leaves all the outputs unknown, and with feedback those that it can change.
      let unknown = open && !hasFeedback ? -1 : 0;
      for (let some = open; some && hasFeedback; some = (some - 1) & open)
        unknown |= table[row] ^ table[row ^ some];
      for (let net = outputStart[cell], bit = 1; net < outputStart[cell + 1]; net++, bit <<= 1)
        values[net] = unknown & bit ? UNKNOWN : Number((table[row] & bit) !== 0);
    }
    return { rows, values };
  }

  private findMarks(): Uint8Array {
    const { cellCount, pins, pinStart, outputStart, data } = this;
    const onNet = new Uint8Array(outputStart[cellCount]);
    for (const { test, direction, nets } of this.ports) {
      if (test) for (const net of nets) onNet[net] |= direction === 'input' ? MARK.driven : MARK.observed;
    }
    const marks = new Uint8Array(cellCount);
    for (let cell = 0; cell < cellCount; cell++) {
      let reads = 0;
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) reads |= onNet[pins[at]] & MARK.driven;
      if (!this.origin(cell).added) marks[cell] |= reads;
      else {
        marks[cell] |= this.isRegister(cell) ? MARK.addedRegister : MARK.added;
        // A test input that is only delayed or inverted is still one.
        if (this.type(cell).inputs.length === 1) onNet[outputStart[cell]] |= reads;
      }
      for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
        marks[cell] |= onNet[net] & MARK.observed;
      if (this.isRegister(cell)) marks[cell] |= MARK.register;
    }
    for (const { kind, subjects } of this.changes)
      for (const { cells } of kind === 'change' ? subjects : [])
        for (const cell of cells) marks[cell] |= MARK.changed;
    for (const cell of unpack(data.escapes)) marks[cell] |= MARK.escaped;
    return marks;
  }
}
