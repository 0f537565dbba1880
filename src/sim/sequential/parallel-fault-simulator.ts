/*
 * Parallel fault simulation of one clock: 32 faulty circuits a word, and event-driven from the faults and the wrong
 * registers.
 */

import { LIMITS } from '../../diagnostics/limits.js';
import { type Netlist, readersOf } from '../../ir/netlist.js';
import { REGISTER, resetNet } from '../../ir/register.js';
import { range } from '../../support/collections.js';
import type { Adjacency } from '../../support/graph.js';
import { lowestBit } from '../../support/numbers.js';
import { WorkList } from '../../support/work-list.js';
import { cellFunction } from '../logic.js';
import { FaultGroup, type TableSite } from './fault-group.js';

const IN_ORDER = Int32Array.from(range(LIMITS.cellInputs));

/** Takes a group of faulty circuits through one clock, and visits only the cells that an error reaches. */
export class ParallelFaultSimulator {
  /** The nets that are wrong in this clock, and for each net the lanes in which it is. */
  readonly touched: number[] = [];
  readonly errors: Int32Array;
  private readonly readers: Adjacency;
  private readonly functions: ReturnType<typeof cellFunction>[];
  private readonly registerType: number;
  private readonly reset: number;
  private readonly waiting: WorkList;
  /** Marks the cells that have a fault in the group. */
  private readonly isFaulty: Uint8Array;
  private readonly pins = new Int32Array(LIMITS.cellInputs);
  private readonly results = new Int32Array(LIMITS.cellOutputs);
  private group = new FaultGroup();
  private block!: Int32Array;
  private relevant?: Int32Array;
  private shift = 0;
  private running = 0;

  constructor(private readonly netlist: Netlist) {
    this.errors = new Int32Array(netlist.netCount);
    this.readers = readersOf(netlist);
    this.functions = netlist.types.map(cellFunction);
    this.registerType = netlist.types.indexOf(REGISTER);
    this.reset = resetNet(netlist);
    this.waiting = new WorkList(netlist.cellCount);
    this.isFaulty = new Uint8Array(netlist.cellCount);
  }

  /** Bit `lane` of `block` holds the good value of each net in this clock, and of `relevant` whether it matters. */
  step(group: FaultGroup, block: Int32Array, lane: number, relevant?: Int32Array): void {
    const { outputStart, pins, pinStart } = this.netlist;
    const { errors, touched } = this;
    for (const net of touched) errors[net] = 0;
    touched.length = 0;
    if (group !== this.group) {
      this.markCells(0);
      this.group = group;
      this.markCells(1);
    }
    this.block = block;
    this.relevant = relevant;
    this.shift = 31 - lane;
    const running = (this.running = this.good(this.reset));
    const { wrong } = group;
    group.wrong = [];
    for (let at = 0; at < wrong.length; at += 2) this.spread(outputStart[wrong[at]], wrong[at + 1] & running);
    for (const [cell, { q, rst_n, stored }] of group.registers) {
      const value = ((stored & (running | rst_n[1])) | q[1]) & ~q[0];
      this.spread(outputStart[cell], value ^ this.good(outputStart[cell]));
    }
    for (const [site, { lanes, flips }] of group.tables) {
      if (site < 0) this.spread(-site, flips[this.good(-site) & 1]);
      else if (lanes & group.open) this.waiting.add(site);
    }
    while (this.waiting.size > 0) this.evaluate(this.waiting.takeLowest());
    for (const [cell, site] of group.registers) {
      const net = pins[pinStart[cell]];
      site.stored = ((this.good(net) ^ errors[net]) | site.d[1]) & ~site.d[0] & (running | site.rst_n[1]);
    }
  }

  private markCells(mark: number): void {
    const { tables, registers } = this.group;
    for (const site of [...tables.keys(), ...registers.keys()]) if (site >= 0) this.isFaulty[site] = mark;
  }

  private good(net: number): number {
    return (this.block[net] << this.shift) >> 31;
  }

  private spread(net: number, wrongLanes: number): void {
    const { group } = this;
    const lanes = wrongLanes & group.open;
    if (!lanes || (this.relevant && this.relevant[net] << this.shift >= 0)) return;
    this.errors[net] = lanes;
    this.touched.push(net);
    const { start, items } = this.readers;
    for (let at = start[net]; at < start[net + 1]; at++) {
      const cell = items[at];
      if (this.netlist.typeOf[cell] !== this.registerType) this.waiting.add(cell);
      else if (this.running && !this.isFaulty[cell]) group.wrong.push(cell, lanes);
    }
  }

  private evaluate(cell: number): void {
    const { pins, pinStart, outputStart, typeOf } = this.netlist;
    const count = pinStart[cell + 1] - pinStart[cell];
    const first = outputStart[cell];
    const outputs = outputStart[cell + 1] - first;
    for (let pin = 0; pin < count; pin++) {
      const net = pins[pinStart[cell] + pin];
      this.pins[pin] = this.good(net) ^ this.errors[net];
    }
    this.functions[typeOf[cell]](this.pins, IN_ORDER, 0, this.results, 0);
    if (this.isFaulty[cell]) this.inject(this.group.tables.get(cell)!, count, outputs);
    for (let output = 0; output < outputs; output++)
      this.spread(first + output, this.results[output] ^ this.good(first + output));
  }

  /** Each lane's fault acts on the row that its own circuit applies, which earlier errors may have changed. */
  private inject({ lanes, flips }: TableSite, pins: number, outputs: number): void {
    for (let left = lanes & this.group.open; left;) {
      const lane = lowestBit(left);
      let row = 0;
      let alike = left;
      for (let pin = 0; pin < pins; pin++) {
        const bit = (this.pins[pin] >>> lane) & 1;
        row = (row << 1) | bit;
        alike &= ~(this.pins[pin] ^ -bit);
      }
      for (let output = 0; output < outputs; output++)
        this.results[output] ^= flips[row * outputs + output] & alike;
      left &= ~alike;
    }
  }
}
