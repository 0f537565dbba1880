import { unpack } from '../src/backends/html/packing.js';
import type { PageData, PagePort, PageSite, PageType } from '../src/backends/html/page-data.js';
import { FIRST_INPUT, formatName, indexOfBit, ONE, type Port, type Site } from '../src/ir/netlist.js';
import { bitAt, type Vectors } from '../src/ir/vectors.js';
import { range, sum } from '../src/support/collections.js';

/** What the page marks on a cell, as bits. The lowest one that is set gives the cell its colour. */
export const MARK = { escaped: 1, added: 2, observed: 4, driven: 8, changed: 16, register: 32 } as const;

/** The circuit under one vector. */
export interface State {
  /** The row that each cell receives. */
  readonly rows: Uint16Array;
  readonly values: Uint8Array;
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
  private readonly typeOf: Int32Array;
  private readonly siteOf: Int32Array;
  private readonly pins: Int32Array;
  private readonly pinStart: Int32Array;
  private readonly outputStart: Int32Array;
  private readonly drivers: Int32Array;
  private readonly places: Int32Array;
  private readonly placeStart: Int32Array;
  private readonly states: State[] = [];

  constructor(private readonly data: PageData) {
    this.typeOf = unpack(data.typeOf);
    this.siteOf = unpack(data.siteOf);
    this.pins = unpack(data.pins);
    this.places = unpack(data.places);
    this.ports = data.ports.map(withNets);
    const cells = (this.cellCount = this.typeOf.length);
    const width = sum(this.ports.map((port) => (port.direction === 'input' ? port.nets.length : 0)));
    this.vectors = { count: data.vectorCount, width, blocks: data.vectorBlocks.map(unpack) };
    const placeSizes = data.sites.map(({ loops, path }) => loops + sum(path.map(({ indices }) => indices)));
    this.placeStart = starts(cells, 0, (cell) => placeSizes[this.siteOf[cell]]);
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

  site(cell: number): PageSite {
    return this.data.sites[this.siteOf[cell]];
  }

  /** The indices in a cell's name are counted from 0, through all its parts. */
  index(cell: number, at: number): number {
    return this.places[this.placeStart[cell] + this.site(cell).loops + at];
  }

  name(cell: number): string {
    const site: Pick<Site, 'path' | 'loops'> = this.site(cell);
    return formatName(site as Site, this.places.subarray(this.placeStart[cell]));
  }

  /** The cell of that name, or else the first piece of the instance of that name. */
  find(name: string): number | undefined {
    const indices = Array.from(name.matchAll(/\[(-?\d+)\]/g), ([, digits]) => Number(digits));
    const near = range(this.cellCount).filter((cell) =>
      indices.every((index, at) => this.index(cell, at) === index),
    );
    return (
      near.find((cell) => this.name(cell) === name) ??
      near.find((cell) => this.name(cell).startsWith(`${name}.`))
    );
  }

  /** For each pin, the cell that drives it, or -1. */
  driversOf(cell: number): Int32Array {
    return this.pins.subarray(this.pinStart[cell], this.pinStart[cell + 1]).map((net) => this.drivers[net]);
  }

  /** What drives a pin, and its cell if it is one. */
  source(cell: number, pin: number): { name: string; cell?: number } {
    const net = this.pins[this.pinStart[cell] + pin];
    if (net <= ONE) return { name: String(net) };
    const driver = this.drivers[net];
    if (driver >= 0) {
      const output = this.type(driver).outputs[net - this.outputStart[driver]];
      // The piece of a split cell already has its output's name.
      const { path, depth, added } = this.site(driver);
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
    for (const cell of registers)
      values[outputStart[cell]] = before ? values[reset] & before[reset] & before[pins[pinStart[cell]]] : 0;
    for (let cell = 0; cell < cellCount; cell++) {
      if (typeOf[cell] === registerType) continue;
      let row = 0;
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) row = (row << 1) | values[pins[at]];
      rows[cell] = row;
      let word = this.type(cell).table[row];
      for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++, word >>= 1)
        values[net] = word & 1;
    }
    for (const cell of registers) rows[cell] = values[pins[pinStart[cell]]];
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
      if (this.site(cell).added) marks[cell] |= MARK.added;
      else
        for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++)
          marks[cell] |= onNet[pins[at]] & MARK.driven;
      for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
        marks[cell] |= onNet[net] & MARK.observed;
      if (this.typeOf[cell] === data.registerType) marks[cell] |= MARK.register;
      if (data.changedTypes.includes(this.typeOf[cell])) marks[cell] |= MARK.changed;
    }
    for (const cell of unpack(data.escapes)) marks[cell] |= MARK.escaped;
    return marks;
  }
}
