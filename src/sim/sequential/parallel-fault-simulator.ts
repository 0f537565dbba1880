/*
 * Parallel fault simulation of one clock: 32 faulty circuits a word, and event-driven from the faults and the wrong
 * registers. Each net has the value that it has after a power-up at 0, and is unknown where another might give it another.
 */

import { LIMITS } from '../../diagnostics/limits.js';
import type { CellType } from '../../ir/cell-type.js';
import { type Netlist, readersOf } from '../../ir/netlist.js';
import { isRegister, REGISTER, registersOf, resetNet } from '../../ir/register.js';
import { memoized, range } from '../../support/collections.js';
import type { Adjacency } from '../../support/graph.js';
import { IntList } from '../../support/int-list.js';
import { lowestBit } from '../../support/numbers.js';
import { WorkList } from '../../support/work-list.js';
import { cellFunction, compiled, gateCode, unknownCode } from '../logic.js';
import { FaultGroup, type TableSite } from './fault-group.js';
import { unknownFunction } from './power-up.js';

const IN_ORDER = Int32Array.from(range(LIMITS.cellInputs));

/** 32 clocks of the good circuit, each in a lane: the value of each net, whether it is unknown, and whether it matters. */
export interface GoodBlock {
  readonly values: Int32Array;
  readonly unknown?: Int32Array;
  readonly relevant?: Int32Array;
  readonly stirring?: Stirring;
}

/** The clocks in which the good circuit changes: at the pins or outputs of each cell, and at any cell that reads each net. */
export interface Stirring {
  readonly cells: Int32Array;
  readonly nets: Int32Array;
}

/** Leaves in `found`, for each output, the lanes that differ in value and then those that differ in being known. */
type Visit = (
  values: Int32Array,
  errors: Int32Array,
  unknown: Int32Array | undefined,
  doubts: Int32Array,
  shift: number,
  pins: Int32Array,
  firstPin: number,
  firstResult: number,
  found: Int32Array,
) => void;

/** Evaluates a cell that has no fault. Most of the time goes here, so it keeps every value in a variable, and calls nothing. */
const visitOf = memoized(({ inputs, gates, results }: CellType) => {
  const good = (array: string, net: string): string => `(${array}[${net}] << shift >> 31)`;
  const differences = (array: string, prefix: string, offset: number): string[] =>
    results.map(
      (signal, at) =>
        `found[${2 * at + offset}] = ${prefix}${signal} ^ ${good(array, `firstResult + ${at}`)};`,
    );
  return compiled('values, errors, unknown, doubts, shift, pins, firstPin, firstResult, found', [
    ...inputs.map((_, pin) => `const n${pin} = pins[firstPin + ${pin}];`),
    ...inputs.map((_, pin) => `const s${pin} = ${good('values', `n${pin}`)} ^ errors[n${pin}];`),
    ...gates.map((gate, at) => `const s${inputs.length + at} = ${gateCode(gate)};`),
    ...differences('values', 's', 0),
    'if (unknown === undefined) {',
    ...results.map((_, at) => `found[${2 * at + 1}] = 0;`),
    'return; }',
    ...inputs.map((_, pin) => `const u${pin} = ${good('unknown', `n${pin}`)} ^ doubts[n${pin}];`),
    ...gates.map((gate, at) => `const u${inputs.length + at} = ${unknownCode(gate)};`),
    ...differences('unknown', 'u', 1),
  ]) as Visit;
});

/** The readers of each net, with the complement of its number for a register. */
const markedReadersOf = memoized((netlist: Netlist): Adjacency => {
  const { start, items } = readersOf(netlist);
  return { start, items: items.map((cell) => (isRegister(netlist, cell) ? ~cell : cell)) };
});

/** Takes a group of faulty circuits through one clock, and visits only the cells that an error reaches. */
export class ParallelFaultSimulator {
  /** The nets that differ from the good ones in this clock. For each net, the lanes that differ in value, and in being known. */
  readonly touched = new IntList();
  readonly errors: Int32Array;
  readonly doubts: Int32Array;
  /** Cells evaluated so far. */
  steps = 0;
  protected hasUnknowns = false;
  protected readonly readers: Adjacency;
  private readonly functions: ReturnType<typeof cellFunction>[];
  private readonly unknownFunctions: ReturnType<typeof unknownFunction>[];
  private readonly visits: Visit[];
  private readonly registerType: number;
  private readonly reset: number;
  /** By cell: all ones for a register that the reset passes by. */
  protected readonly unreset: Int8Array;
  protected readonly waiting: WorkList;
  /** Marks the cells that have a fault in the group. */
  protected readonly isFaulty: Uint8Array;
  private readonly pins = new Int32Array(LIMITS.cellInputs);
  private readonly unknownPins = new Int32Array(LIMITS.cellInputs);
  private readonly results = new Int32Array(LIMITS.cellOutputs);
  private readonly unknownResults = new Int32Array(LIMITS.cellOutputs);
  private readonly found = new Int32Array(2 * LIMITS.cellOutputs);
  /** The group's `wrong` for the next clock. */
  private readonly wrong = new IntList();
  private readonly allKnown: Int32Array;
  protected group = new FaultGroup();
  private values!: Int32Array;
  private unknown: Int32Array;
  private relevant?: Int32Array;
  private shift = 0;
  protected running = 0;

  constructor(protected readonly netlist: Netlist) {
    [this.errors, this.doubts] = [new Int32Array(netlist.netCount), new Int32Array(netlist.netCount)];
    this.unknown = this.allKnown = new Int32Array(netlist.netCount);
    this.readers = markedReadersOf(netlist);
    this.functions = netlist.types.map(cellFunction);
    this.unknownFunctions = netlist.types.map(unknownFunction);
    this.visits = netlist.types.map(visitOf);
    this.registerType = netlist.types.indexOf(REGISTER);
    this.reset = resetNet(netlist);
    this.waiting = new WorkList(netlist.cellCount);
    [this.isFaulty, this.unreset] = [new Uint8Array(netlist.cellCount), new Int8Array(netlist.cellCount)];
    const { cells, unreset } = registersOf(netlist);
    cells.forEach((cell, at) => (this.unreset[cell] = unreset[at]));
  }

  step(group: FaultGroup, block: GoodBlock, lane: number): void {
    const [{ outputStart }, { unreset }] = [this.netlist, this];
    this.forget();
    this.wrong.length = 0;
    this.enter(group, block, lane);
    const { data: wrong, length } = group.wrong;
    for (let at = 0; at < length; at += 3)
      if (this.running | unreset[wrong[at]])
        this.spread(outputStart[wrong[at]], wrong[at + 1], wrong[at + 2]);
    this.settle();
    group.wrong.length = 0;
    group.wrong.append(this.wrong.data, 0, this.wrong.length);
  }

  /** Whether the group's circuits are the good one, until a fault acts. */
  isAtRest(group: FaultGroup): boolean {
    return group.wrong.length === 0;
  }

  /** In this clock. */
  value(net: number): number {
    return this.good(net) ^ this.errors[net];
  }

  unknownLanes(net: number): number {
    return this.goodUnknown(net) ^ this.doubts[net];
  }

  /** Those in which a net is known in both circuits, and differs. */
  wrongLanes(net: number): number {
    return this.errors[net] & ~(this.goodUnknown(net) | this.doubts[net]);
  }

  protected forget(): void {
    const { errors, doubts, touched } = this;
    for (let at = 0, nets = touched.data; at < touched.length; at++) errors[nets[at]] = doubts[nets[at]] = 0;
    touched.length = 0;
  }

  protected enter(group: FaultGroup, { values, unknown, relevant }: GoodBlock, lane: number): void {
    if (group !== this.group) {
      this.markCells(0);
      this.group = group;
      this.markCells(1);
    }
    this.values = values;
    this.unknown = unknown ?? this.allKnown;
    this.relevant = relevant;
    this.hasUnknowns = unknown !== undefined;
    this.shift = 31 - lane;
    this.running = this.good(this.reset);
  }

  /** Lets the faults act, follows all errors through the logic, and clocks the faulty registers. */
  protected settle(): void {
    const [{ outputStart, pins, pinStart }, { group, running, unreset }] = [this.netlist, this];
    for (const [cell, site] of group.registers) {
      const kept = running | unreset[cell] | site.rst_n[1];
      const value = ((site.stored & kept) | site.q[1]) & ~site.q[0];
      this.drive(
        outputStart[cell],
        value,
        site.unknown & kept & ~(site.q[0] | site.q[1]),
        group.tables.get(cell),
      );
    }
    for (const [site, table] of group.tables) {
      if (site < 0) this.drive(-site, this.good(-site), 0, table);
      else if (table.lanes & group.open && this.netlist.typeOf[site] !== this.registerType)
        this.waiting.add(site);
    }
    this.propagate();
    for (const [cell, site] of group.registers) {
      const [net, kept] = [pins[pinStart[cell]], running | unreset[cell] | site.rst_n[1]];
      site.stored = (this.value(net) | site.d[1]) & ~site.d[0] & kept;
      site.unknown = this.unknownLanes(net) & ~(site.d[0] | site.d[1]) & kept;
    }
  }

  /** Gives a net its value in the faulty circuits. */
  private pass(net: number, value: number, unknown: number): void {
    this.spread(net, value ^ this.good(net), unknown ^ this.goodUnknown(net));
  }

  private propagate(): void {
    const { waiting, isFaulty, visits, values, errors, doubts, shift, found } = this;
    const { pins, pinStart, outputStart, typeOf } = this.netlist;
    for (; waiting.size > 0; this.steps++) {
      const cell = waiting.takeLowest();
      if (isFaulty[cell]) {
        this.evaluateFaulty(cell);
        continue;
      }
      const first = outputStart[cell];
      const unknown = this.hasUnknowns ? this.unknown : undefined;
      visits[typeOf[cell]](values, errors, unknown, doubts, shift, pins, pinStart[cell], first, found);
      for (let net = first, at = 0, end = outputStart[cell + 1]; net < end; net++, at += 2)
        this.spread(net, found[at], found[at + 1]);
    }
  }

  private markCells(mark: number): void {
    const { tables, registers } = this.group;
    for (const site of tables.keys()) if (site >= 0) this.isFaulty[site] = mark;
    for (const site of registers.keys()) this.isFaulty[site] = mark;
  }

  private good(net: number): number {
    return (this.values[net] << this.shift) >> 31;
  }

  private goodUnknown(net: number): number {
    return (this.unknown[net] << this.shift) >> 31;
  }

  /** An input or a register passes its value on through its faults, if it has any. */
  private drive(net: number, value: number, unknown: number, table?: TableSite): void {
    const { results, unknownResults } = this;
    this.pins[0] = results[0] = value;
    this.unknownPins[0] = unknownResults[0] = unknown;
    if (table) this.inject(table, 1, 1, unknown);
    this.pass(net, results[0], unknownResults[0]);
  }

  protected spread(net: number, wrongLanes: number, doubtedLanes: number): void {
    const { group } = this;
    const lanes = wrongLanes & group.open;
    const doubted = doubtedLanes & group.open;
    if (!(lanes | doubted) || (this.relevant && this.relevant[net] << this.shift >= 0)) return;
    this.errors[net] = lanes;
    this.doubts[net] = doubted;
    if (doubted) this.hasUnknowns = true;
    this.touched.push(net);
    const { start, items } = this.readers;
    for (let at = start[net], end = start[net + 1]; at < end; at++) {
      const cell = items[at];
      if (cell >= 0) this.waiting.add(cell);
      else if (this.running | this.unreset[~cell] && !this.isFaulty[~cell])
        this.wrong.pushThree(~cell, lanes, doubted);
    }
  }

  private evaluateFaulty(cell: number): void {
    const { pins, pinStart, outputStart, typeOf } = this.netlist;
    const { results, unknownResults, unknownPins } = this;
    const count = pinStart[cell + 1] - pinStart[cell];
    const first = outputStart[cell];
    const outputs = outputStart[cell + 1] - first;
    let unknown = 0;
    for (let pin = 0; pin < count; pin++) {
      const net = pins[pinStart[cell] + pin];
      this.pins[pin] = this.value(net);
      if (this.hasUnknowns) unknown |= unknownPins[pin] = this.unknownLanes(net);
    }
    this.functions[typeOf[cell]](this.pins, IN_ORDER, 0, results, 0);
    if (unknown) this.unknownFunctions[typeOf[cell]](this.pins, unknownPins, IN_ORDER, 0, unknownResults, 0);
    else for (let output = 0; output < outputs; output++) unknownResults[output] = 0;
    this.inject(
      this.group.tables.get(cell)!,
      count,
      outputs,
      unknown,
      this.netlist.types[typeOf[cell]].table,
    );
    for (let output = 0; output < outputs; output++)
      this.pass(first + output, results[output], unknownResults[output]);
  }

  /** Each lane's fault acts on the row that its own circuit applies, which earlier errors may have changed. */
  private inject(
    site: TableSite,
    pins: number,
    outputs: number,
    unknown: number,
    table = REGISTER.table,
  ): void {
    const { lanes, flips, launches, acts, mayAct } = site;
    const open = lanes & this.group.open;
    let launched = 0;
    for (let left = open; left;) {
      const lane = lowestBit(left);
      let row = 0;
      let alike = left;
      for (let pin = 0; pin < pins; pin++) {
        const bit = (this.pins[pin] >>> lane) & 1;
        row = (row << 1) | bit;
        alike &= ~(this.pins[pin] ^ -bit);
      }
      for (let output = 0; output < outputs; output++)
        this.results[output] ^= flips[row * outputs + output] & alike & acts;
      if (launches) launched |= launches[row] & alike;
      left &= ~alike;
    }
    const unsure = open & (unknown | mayAct);
    const mayLaunch = unsure ? this.doubt(site, pins, outputs, unsure, unknown, table) : 0;
    if (launches) [site.acts, site.mayAct] = [launched, mayLaunch];
  }

  /**
   * In these lanes, an output is unknown if some row that the unknown pins allow gives it another value. Returns those in which
   * it is unknown whether a delay fault is launched.
   */
  private doubt(
    site: TableSite,
    pins: number,
    outputs: number,
    lanes: number,
    unknown: number,
    table: Uint8Array,
  ): number {
    const { flips, launches, acts, mayAct } = site;
    let [launching, resting] = [0, 0];
    for (let output = 0; output < outputs; output++) this.unknownResults[output] &= ~lanes;
    for (let row = 0; row < table.length; row++) {
      let may = lanes;
      for (let pin = 0; pin < pins && may; pin++)
        may &= (this.unknownPins[pin] & unknown) | (this.pins[pin] ^ (((row >> (pins - 1 - pin)) & 1) - 1));
      for (let output = 0; output < outputs && may; output++) {
        const flipped = flips[row * outputs + output];
        const value = -((table[row] >> output) & 1) ^ (flipped & acts);
        this.unknownResults[output] |= may & ((value ^ this.results[output]) | (flipped & mayAct));
      }
      if (launches)
        [launching, resting] = [launching | (may & launches[row]), resting | (may & ~launches[row])];
    }
    return launching & resting;
  }
}
