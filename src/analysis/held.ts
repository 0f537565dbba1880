/* What is left of a clocked circuit while some inputs are held: the nets that become constant, and the pins that those shut off. */

import { type CellType, pinBit } from '../ir/cell-type.js';
import { driversOf, type Netlist, ONE, pinsOf, typeOfCell, ZERO } from '../ir/netlist.js';
import { registersOf } from '../ir/register.js';
import type { Level } from '../ir/structure.js';
import { logicCells } from '../sim/sequential/machine.js';
import { memoized } from '../support/collections.js';
import { pinValue, rowsWith } from '../ir/rows.js';

/** In place of 0 or 1. */
export const FREE = 2;

/** A cell with some of its pins at constants. */
export interface HeldCell {
  /** For each pin, and for each output. */
  readonly pins: readonly number[];
  readonly values: readonly number[];
  readonly rows: readonly number[];
  /** Whether each pin can still change an output. */
  readonly matters: readonly boolean[];
  /** For each output, the pin that it equals, or -1. */
  readonly follows: readonly number[];
}

const heldCells = memoized<CellType, HeldCell[]>(() => []);

function worked(type: CellType, pins: readonly number[]): HeldCell {
  const rows = rowsWith(
    type,
    pins.map((value) => (value === FREE ? undefined : value)),
  );
  const at = (row: number, output: number): number => (type.table[row] >> output) & 1;
  return {
    pins,
    rows,
    values: type.outputs.map((_, output) =>
      rows.every((row) => at(row, output) === at(rows[0], output)) ? at(rows[0], output) : FREE,
    ),
    matters: pins.map(
      (value, pin) =>
        value === FREE && rows.some((row) => type.table[row] !== type.table[row ^ pinBit(type, pin)]),
    ),
    follows: type.outputs.map((_, output) =>
      pins.findIndex(
        (value, pin) => value === FREE && rows.every((row) => at(row, output) === pinValue(type, row, pin)),
      ),
    ),
  };
}

export function heldCell(type: CellType, pins: readonly number[]): HeldCell {
  return (heldCells(type)[pins.reduce((key, value) => 3 * key + value, 0)] ??= worked(type, pins));
}

export class Held {
  /** Of each net, once the inputs have been held for `clocks`. */
  readonly values: Uint8Array;
  readonly clocks: number = 0;
  private readonly positions: Map<number, number>;
  private readonly known: HeldCell[][];

  /** `takes` has the net that each register takes in. */
  constructor(
    readonly netlist: Netlist,
    levels: readonly Level[],
    readonly takes: Int32Array = registersOf(netlist).d,
  ) {
    const values = (this.values = new Uint8Array(netlist.netCount).fill(FREE));
    const { cells, q } = registersOf(netlist);
    this.positions = new Map(Array.from(cells, (cell, at) => [cell, at]));
    this.known = netlist.types.map(heldCells);
    values.set([ZERO, ONE]);
    for (const { net, value } of levels) values[net] = value;
    for (; ; this.clocks++) {
      for (const cell of logicCells(netlist)) values.set(this.cell(cell).values, netlist.outputStart[cell]);
      const next = takes.map((net) => values[net]);
      if (q.every((net, at) => values[net] === next[at])) return;
      q.forEach((net, at) => (values[net] = next[at]));
    }
  }

  cell(cell: number): HeldCell {
    const { netlist, values } = this;
    const { pins, pinStart } = netlist;
    let key = 0;
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) key = 3 * key + values[pins[at]];
    return (
      this.known[netlist.typeOf[cell]][key] ??
      heldCell(
        typeOfCell(netlist, cell),
        Array.from(pinsOf(netlist, cell), (net) => values[net]),
      )
    );
  }

  /** Undefined for any cell but a register. */
  takenBy(cell: number): number | undefined {
    return this.positions.has(cell) ? this.takes[this.positions.get(cell)!] : undefined;
  }

  /** The nets that can still change a cell's outputs. `isCut` picks positions in `pins` that count as shut off too. */
  netsBefore(cell: number, isCut?: (at: number) => boolean): number[] {
    const { netlist } = this;
    const taken = this.takenBy(cell);
    if (taken !== undefined) return this.values[taken] === FREE ? [taken] : [];
    const { matters } = this.cell(cell);
    const nets: number[] = [];
    for (let pin = 0, first = netlist.pinStart[cell]; pin < matters.length; pin++)
      if (matters[pin] && !isCut?.(first + pin)) nets.push(netlist.pins[first + pin]);
    return nets;
  }

  /** The cells that drive those of these nets that are no constants. */
  driving(nets: Iterable<number>): number[] {
    const drivers = driversOf(this.netlist);
    const cells: number[] = [];
    for (const net of nets) if (this.values[net] === FREE && drivers[net] >= 0) cells.push(drivers[net]);
    return cells;
  }
}
