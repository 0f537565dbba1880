/*
 * Simulates a good array of elements from power-up, 32 like elements a word. Neighbours lie in neighbouring lanes, so one
 * rotation of a word brings a pin to all of them. While any register is unknown, a second word marks each value that is.
 */

import { inputsOfMember, type Unit, unitsOf } from '../../ir/elements/units.js';
import { driversOf, FIRST_INPUT, type Netlist, ONE, typeOfCell } from '../../ir/netlist.js';
import { emptyVectors, LANES, type Vectors } from '../../ir/vectors.js';
import { getOrAdd, groupBy, memoized, range } from '../../support/collections.js';
import { IntList } from '../../support/int-list.js';
import { lowBits } from '../../support/numbers.js';
import { outputNets } from '../logic.js';
import { type LaneCode, laneCodeOf } from './lane-code.js';

/** Up to 32 members of a class. */
export interface Group {
  readonly unit: Unit;
  readonly code: LaneCode;
  readonly members: readonly number[];
  readonly base: number;
}

interface Wired extends Group {
  /** Four numbers for each move: the word that it adds to, the word that it takes, the rotation and the lanes. */
  readonly early: Int32Array;
  readonly late: Int32Array;
  /** For each input, the lanes in which another element gives it. */
  readonly linked: Int32Array;
}

interface Layout {
  readonly groups: readonly Wired[];
  /** For each net, its word times 32 plus its lane. Constants and inputs fill their words. */
  readonly placeOf: Int32Array;
  readonly size: number;
}

/** Each group comes after those that its outputs wait for. */
function groupsOf(array: Netlist, isWanted: (cell: number) => boolean): Omit<Group, 'base'>[] {
  const [units, drivers, levels] = [unitsOf(array), driversOf(array), new Int32Array(array.cellCount)];
  const members = units.flatMap((unit) =>
    unit.cells.flatMap((cell, member) => (isWanted(cell) ? { unit, member, cell } : [])),
  );
  for (const { unit, member, cell } of members.sort((x, y) => x.cell - y.cell)) {
    const nets = inputsOfMember(unit, member);
    for (const bit of laneCodeOf(unit.netlist).earlyInputs)
      if (drivers[nets[bit]] >= 0) levels[cell] = Math.max(levels[cell], levels[drivers[nets[bit]]] + 1);
  }
  const alike = groupBy(members, ({ unit, cell }) => levels[cell] * units.length + units.indexOf(unit));
  return [...alike]
    .sort(([x], [y]) => x - y)
    .flatMap(([, all]) =>
      range(Math.ceil(all.length / LANES)).map((at) => ({
        unit: all[0].unit,
        code: laneCodeOf(all[0].unit.netlist),
        members: all.slice(at * LANES, (at + 1) * LANES).map(({ member }) => member),
      })),
    );
}

function layoutOf(array: Netlist, isWanted: (cell: number) => boolean): Layout {
  const [firstOutput, drivers] = [array.outputStart[0], driversOf(array)];
  const placeOf = new Int32Array(array.netCount).map((_, net) => (net < firstOutput ? net * LANES : 0));
  let size = firstOutput;
  const placed = groupsOf(array, isWanted).map((group): Group => {
    const { unit, code, members } = group;
    const base = (size += code.size) - code.size;
    members.forEach((member, lane) => {
      const first = array.outputStart[unit.cells[member]];
      for (let bit = 0; bit < code.state - code.outputs; bit++)
        placeOf[first + bit] = (base + code.outputs + bit) * LANES + lane;
    });
    return { ...group, base };
  });
  const groups = placed.map((group): Wired => {
    const { unit, code, members, base } = group;
    const [early, late, linked] = [new IntList(), new IntList(), new Int32Array(code.outputs)];
    for (let bit = 0; bit < code.outputs; bit++) {
      const moves = new Map<number, number>();
      members.forEach((member, lane) => {
        const net = unit.inputs[member * code.outputs + bit];
        const rotation = net < firstOutput ? 0 : (lane - placeOf[net]) & 31;
        const key = (placeOf[net] & ~31) | rotation;
        moves.set(key, (moves.get(key) ?? 0) | (1 << lane));
        if (unit.isElement && drivers[net] >= 0 && typeOfCell(array, drivers[net]).body)
          linked[bit] |= 1 << lane;
      });
      const list = code.earlyInputs.includes(bit) ? early : late;
      for (const [key, lanes] of moves) list.append([base + bit, key >> 5, key & 31, lanes]);
    }
    return { ...group, early: early.toArray(), late: late.toArray(), linked };
  });
  return { groups, placeOf, size };
}

const layouts = memoized<Netlist, Map<Scope['cells'], Layout>>(() => new Map());

function move(memory: Int32Array, moves: Int32Array): void {
  for (let at = 0; at < moves.length; at += 4) {
    const word = memory[moves[at + 1]];
    const rotation = moves[at + 2];
    const target = moves[at];
    memory[target] ^= (memory[target] ^ ((word << rotation) | (word >>> -rotation))) & moves[at + 3];
  }
}

export interface Scope {
  /** Only these cells. They must include all that they read. */
  readonly cells?: ReadonlySet<number>;
  /** Each element takes what the others give it as unknown, so what it knows holds whatever they do. */
  readonly distrusts?: boolean;
}

export class ArrayMachine {
  readonly values: Int32Array;
  readonly unknown: Int32Array;
  hasUnknowns = true;
  private readonly layout: Layout;

  constructor(
    private readonly array: Netlist,
    private readonly scope: Scope = {},
  ) {
    const { cells } = scope;
    this.layout = getOrAdd(layouts(array), cells, () => layoutOf(array, (cell) => cells?.has(cell) ?? true));
    [this.values, this.unknown] = range(2).map(() => new Int32Array(this.layout.size));
    this.values[ONE] = -1;
    for (const { base, code } of this.groups) this.unknown.fill(-1, base + code.state, base + code.size);
  }

  get groups(): readonly Group[] {
    return this.layout.groups;
  }

  /** Gives every group its inputs and its outputs under one line. */
  settle({ blocks, width }: Vectors, line: number): void {
    const { values, unknown, hasUnknowns } = this;
    const [block, shift] = [blocks[line >> 5], 31 - (line & 31)];
    for (let bit = 0; bit < width; bit++) values[FIRST_INPUT + bit] = (block[bit] << shift) >> 31;
    for (const { early, code, base } of this.layout.groups) {
      move(values, early);
      if (hasUnknowns) move(unknown, early);
      code.steps(hasUnknowns).early(values, unknown, base);
    }
    for (const { late } of this.layout.groups) {
      move(values, late);
      if (hasUnknowns) move(unknown, late);
    }
  }

  clock(): void {
    const { values, unknown, hasUnknowns, scope } = this;
    let left = 0;
    for (const { code, base, members, linked } of this.layout.groups) {
      if (code.size === code.state) continue;
      if (scope.distrusts) linked.forEach((lanes, bit) => (unknown[base + bit] |= lanes));
      code.steps(hasUnknowns).late(values, unknown, base);
      if (!hasUnknowns) continue;
      const lanes = lowBits(members.length);
      for (let at = base + code.state; at < base + code.size; at++) left |= unknown[at] & lanes;
    }
    if (hasUnknowns && !left && !scope.distrusts) {
      this.hasUnknowns = false;
      unknown.fill(0);
    }
  }

  /** Of a net of the array, in `values` or in `unknown`. */
  bit(memory: Int32Array, net: number): number {
    const place = this.layout.placeOf[net];
    return (memory[place >> 5] >>> (place & 31)) & 1;
  }

  /** `watch` is called in each clock, before its edge. */
  run(lines: Vectors, watch?: (line: number) => void): Run {
    const nets = outputNets(this.array);
    const [responses, known] = range(2).map(() => emptyVectors(lines.count, nets.length));
    for (let line = 0; line < lines.count; line++) {
      this.settle(lines, line);
      const [values, marks] = [responses.blocks[line >> 5], known.blocks[line >> 5]];
      for (let bit = 0; bit < nets.length; bit++) {
        values[bit] |= this.bit(this.values, nets[bit]) << (line & 31);
        marks[bit] |= (this.bit(this.unknown, nets[bit]) ^ 1) << (line & 31);
      }
      watch?.(line);
      this.clock();
    }
    return { responses, known };
  }
}

export interface Run {
  readonly responses: Vectors;
  /** Marks those that do not depend on the state at power-up. */
  readonly known: Vectors;
}

const runs = memoized<Vectors, WeakMap<Netlist, Run>>(() => new WeakMap());

/** A large array takes seconds, so the verifier's run is kept for the files. */
export function runArray(
  array: Netlist,
  lines: Vectors,
  run = (): Run => new ArrayMachine(array).run(lines),
): Run {
  return getOrAdd(runs(lines), array, run);
}
