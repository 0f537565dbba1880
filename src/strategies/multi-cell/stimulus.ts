import { fail } from '../../diagnostics/diagnostic.js';
import type { Edited } from '../../ir/edited.js';
import { pinBit } from '../../ir/cell-type.js';
import {
  cellName,
  driversOf,
  FIRST_INPUT,
  inputCount,
  type Netlist,
  ONE,
  typeOfCell,
  ZERO,
} from '../../ir/netlist.js';
import type { Vector } from '../../ir/vectors.js';
import { bitCount } from '../../support/numbers.js';
import { refuse } from '../../verify/proofs/multi-cell/refusal.js';
import { MAX_VECTORS } from './budget.js';

const OPEN = -1;

/** Builds vectors, one after another, from the values that cells of the source should receive. */
export class Stimulus {
  private readonly netlist: Netlist;
  private readonly values: Int8Array;
  /** By cell: the pins to keep at the values of a row where there is a choice. */
  private readonly restPins: Int32Array;
  private readonly restRow: Int32Array;
  /** The last cell that has an output to produce. */
  private lastDriver = -1;
  private readonly made = new Map<string, Vector>();

  constructor(private readonly edited: Edited) {
    this.netlist = edited.netlist;
    this.values = new Int8Array(this.netlist.netCount);
    this.restPins = new Int32Array(this.netlist.cellCount);
    this.restRow = new Int32Array(this.netlist.cellCount);
    this.clear();
  }

  /** Each different vector so far, in order. */
  get vectors(): Vector[] {
    return [...this.made.values()];
  }

  /** Says how a cell best passes values on, for when it has to produce some. */
  restAt(sourceCell: number, pins: number, row: number): void {
    const cell = this.edited.cellOf[sourceCell];
    [this.restPins[cell], this.restRow[cell]] = [pins, row];
  }

  /** Gives these pins of a cell the values that they have in `row`. */
  set(sourceCell: number, pins: number, row: number): void {
    this.assign(this.edited.cellOf[sourceCell], pins, row);
  }

  /** The same, for those of the pins that have no value yet. */
  fill(sourceCell: number, pins: number, row: number): void {
    const cell = this.edited.cellOf[sourceCell];
    this.assign(cell, pins & ~this.settled(cell).pins, row);
  }

  /** The row of a cell, with 0 on the pins that have no value yet. */
  rowOf(sourceCell: number): number {
    return this.settled(this.edited.cellOf[sourceCell]).row;
  }

  /** Works the values back to the inputs, keeps that vector, and starts the next. */
  finish(): void {
    for (let cell = this.lastDriver; cell >= 0; cell--) this.produce(cell);
    const inputs = this.values.subarray(FIRST_INPUT, FIRST_INPUT + inputCount(this.netlist));
    const vector = Uint8Array.from(inputs, (value) => Math.max(value, 0));
    this.made.set(vector.join(''), vector);
    if (this.made.size > MAX_VECTORS)
      fail('over-limit', undefined, 'vectors in a multi-cell test', MAX_VECTORS);
    this.clear();
  }

  private clear(): void {
    this.values.fill(OPEN);
    [this.values[ZERO], this.values[ONE]] = [0, 1];
    this.lastDriver = -1;
  }

  private settled(cell: number): { pins: number; row: number } {
    const { pinStart, pins: nets } = this.netlist;
    let [pins, row] = [0, 0];
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) {
      const value = this.values[nets[at]];
      pins = (pins << 1) | Number(value !== OPEN);
      row = (row << 1) | Number(value === 1);
    }
    return { pins, row };
  }

  private assign(cell: number, pins: number, row: number): void {
    const { netlist, values } = this;
    const type = typeOfCell(netlist, cell);
    const drivers = driversOf(netlist);
    for (let pin = 0; pin < type.inputs.length; pin++) {
      if (!(pins & pinBit(type, pin))) continue;
      const net = netlist.pins[netlist.pinStart[cell] + pin];
      const value = row & pinBit(type, pin) ? 1 : 0;
      if (values[net] === 1 - value) {
        const name = `pin ${type.inputs[pin]} of ${cellName(netlist, cell)}`;
        refuse(
          netlist,
          cell,
          `${name} shares its wire with another pin, and the test must set the two apart`,
        );
      }
      values[net] = value;
      this.lastDriver = Math.max(this.lastDriver, drivers[net]);
    }
  }

  /** Gives a cell a row with the outputs that are wanted of it. */
  private produce(cell: number): void {
    const { netlist, values } = this;
    let [outputs, word] = [0, 0];
    for (let net = netlist.outputStart[cell + 1] - 1; net >= netlist.outputStart[cell]; net--) {
      outputs = (outputs << 1) | Number(values[net] !== OPEN);
      word = (word << 1) | Number(values[net] === 1);
    }
    if (outputs === 0) return;
    const { table } = typeOfCell(netlist, cell);
    const settled = this.settled(cell);
    let [best, leastUnrest] = [-1, Infinity];
    for (let row = 0; row < table.length && leastUnrest > 0; row++) {
      if ((row & settled.pins) !== settled.row || (table[row] & outputs) !== word) continue;
      const unrest = bitCount((row ^ this.restRow[cell]) & this.restPins[cell]);
      if (unrest < leastUnrest) [best, leastUnrest] = [row, unrest];
    }
    if (best < 0)
      refuse(
        netlist,
        cell,
        `${cellName(netlist, cell)} cannot give the cells after it every value that their test needs`,
      );
    this.assign(cell, table.length - 1, best);
  }
}
