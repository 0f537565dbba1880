import { fail, mapAll } from '../diagnostics/diagnostic.js';
import { MIN_COPIED, NetlistBuilder } from '../ir/builder.js';
import { type CellType, coneOf, outputAsCell } from '../ir/cell-type.js';
import type { Split } from '../ir/family.js';
import { type Netlist, ONE, type Origin, type Port } from '../ir/netlist.js';
import { REGISTER, RESET, resetPort } from '../ir/register.js';
import { getOrAdd, memoized, range } from '../support/collections.js';
import { type Adjacency, buildAdjacency, stronglyConnected } from '../support/graph.js';
import { IntList } from '../support/int-list.js';
import { type Draft, type Signal, UNDRIVEN } from './draft.js';

/** What is scheduled as one: a whole cell, or one output of a split one. */
interface Piece {
  readonly type: CellType;
  readonly origin: Origin;
  readonly pins: readonly number[];
  readonly firstOutput: number;
}

const outputCells = memoized((type: CellType) => type.outputs.map((_, output) => outputAsCell(type, output)));

/** Follows wires back to the node that drives them. */
function sourceOf(draft: Draft, start: number): number {
  const driver = draft.driver.data;
  let node = start;
  for (let steps = 0; driver[node] !== node; node = driver[node]) {
    if (driver[node] !== UNDRIVEN && ++steps <= draft.driver.length) continue;
    const { name, span } = draft.describe(node);
    if (driver[node] === UNDRIVEN) fail('undriven', span, name);
    fail('loop', span, [name]);
  }
  for (let wire = start, next = driver[wire]; wire !== node; wire = next, next = driver[wire])
    driver[wire] = node;
  return node;
}

function piecesOf(draft: Draft, split: ReadonlySet<CellType>): Piece[][] {
  const sites = new Map<Origin, Map<string, Origin>>();
  return draft.kinds.map(({ type, origin }) => {
    if (!split.has(type)) return [{ type, origin, pins: range(type.inputs.length), firstOutput: 0 }];
    const byOutput = getOrAdd(sites, origin, () => new Map<string, Origin>());
    return type.outputs.map((name, output) => ({
      type: outputCells(type)[output],
      origin: getOrAdd(byOutput, name, () => ({ ...origin, path: [...origin.path, { name, indices: 0 }] })),
      pins: range(type.inputs.length).filter((pin) => coneOf(type, 1 << output)[pin]),
      firstOutput: output,
    }));
  });
}

/** Puts the pieces in an order that evaluates, or finds the cells that lie on loops. */
class Schedule {
  readonly cellOf: IntList;
  readonly order: Int32Array;
  /** Each loop's members, in source order. */
  readonly loops = new Map<number, number[]>();
  private readonly byKind: Piece[][];
  /** Which of its cell's pieces each member is. */
  private readonly indexOf: Uint8Array;

  /** The registers in `cut` need not wait for what they read. */
  constructor(
    private readonly draft: Draft,
    split: ReadonlySet<CellType>,
    cut?: ReadonlySet<number>,
  ) {
    this.byKind = piecesOf(draft, split);
    this.cellOf = new IntList(draft.cellCount);
    this.indexOf = new Uint8Array(draft.driver.length);
    const unitOf = new Int32Array(draft.driver.length).fill(-1);
    for (let cell = 0; cell < draft.cellCount; cell++) {
      const pieces = this.byKind[draft.kindOf.data[cell]];
      for (let index = 0; index < pieces.length; index++) {
        const first = draft.firstOutput.data[cell] + pieces[index].firstOutput;
        for (let output = 0; output < pieces[index].type.outputs.length; output++)
          unitOf[first + output] = this.cellOf.length;
        this.indexOf[this.cellOf.length] = index;
        this.cellOf.push(cell);
      }
    }
    const eachRead = (add: (member: number, driver: number) => void): void => {
      for (let member = 0; member < this.cellOf.length; member++) {
        if (cut?.has(this.cellOf.data[member])) continue;
        const { pins } = this.piece(member);
        const start = draft.pinStart.data[this.cellOf.data[member]];
        for (let at = 0; at < pins.length; at++) {
          const driver = unitOf[draft.pins.data[start + pins[at]]];
          if (driver >= 0) add(member, driver);
        }
      }
    };
    let readsAhead = 0;
    eachRead((member, driver) => (readsAhead += Number(driver >= member)));
    this.order = new Int32Array(this.cellOf.length);
    if (readsAhead > 0) this.sort(buildAdjacency(this.cellOf.length, eachRead));
    else for (let member = 0; member < this.order.length; member++) this.order[member] = member;
  }

  piece(member: number): Piece {
    return this.byKind[this.draft.kindOf.data[this.cellOf.data[member]]][this.indexOf[member]];
  }

  /** The members from this position up to there are whole cells of one kind, which follow each other in the draft too. */
  endOfRun(position: number): number {
    const { order, draft } = this;
    const [cells, kinds, outputs] = [this.cellOf.data, draft.kindOf.data, draft.firstOutput.data];
    const first = cells[order[position]];
    const pieces = this.byKind[kinds[first]];
    let count = 1;
    for (
      const step = pieces[0].type.outputs.length;
      pieces.length === 1 && position + count < order.length;
      count++
    ) {
      const cell = cells[order[position + count]];
      if (
        cell !== first + count ||
        kinds[cell] !== kinds[first] ||
        outputs[cell] !== outputs[first] + count * step
      )
        break;
    }
    return position + count;
  }

  private sort(reads: Adjacency): void {
    const component = stronglyConnected(reads);
    for (let member = 0; member < component.length; member++) {
      this.order[component[member]] = member;
      for (let at = reads.start[member]; at < reads.start[member + 1]; at++) {
        if (component[reads.items[at]] !== component[member]) continue;
        getOrAdd(this.loops, component[member], (): number[] => []).push(member);
        break;
      }
    }
  }
}

function scheduleWithSplits(draft: Draft): { schedule: Schedule; splits: Split[] } {
  const uncut = new Schedule(draft, new Set());
  const onLoops = [...uncut.loops.values()].flat().map((member) => uncut.cellOf.data[member]);
  const cut = new Set(onLoops.filter((cell) => draft.typeOf(cell) === REGISTER));
  const whole = cut.size > 0 ? new Schedule(draft, new Set(), cut) : uncut;
  if (whole.loops.size === 0) return { schedule: whole, splits: [] };
  const looped = [...whole.loops.values()].flat().map((member) => whole.piece(member));
  const splits = new Map(
    looped.filter(({ type }) => type.outputs.length > 1).map(({ type, origin }) => [type, { type, origin }]),
  );
  const schedule = new Schedule(draft, new Set(splits.keys()), cut);
  for (const members of schedule.loops.values()) {
    const cells = [...new Set(members.map((member) => schedule.cellOf.data[member]))];
    const names = cells.map((cell) => draft.cellName(cell));
    fail('loop', draft.originOf(cells[0]).span, names);
  }
  const countOf = (type: CellType): number =>
    range(draft.cellCount).filter((cell) => draft.typeOf(cell) === type).length;
  return {
    schedule,
    splits: [...splits.values()].map((split) => ({ ...split, count: countOf(split.type) })),
  };
}

function addCells(builder: NetlistBuilder, draft: Draft, schedule: Schedule, netOf: Int32Array): void {
  const [pinStart, pins, placeStart, places] = [
    draft.pinStart,
    draft.pins,
    draft.placeStart,
    draft.places,
  ].map(({ data }) => data);
  const nets: number[] = [];
  builder.reserve(schedule.order.length, draft.pins.length, draft.places.length);
  for (let position = 0, end = 0; position < schedule.order.length; position++) {
    const member = schedule.order[position];
    const cell = schedule.cellOf.data[member];
    const { type, origin, pins: read, firstOutput } = schedule.piece(member);
    const node = draft.firstOutput.data[cell] + firstOutput;
    if (position >= end) end = schedule.endOfRun(position);
    if (end - position >= MIN_COPIED) {
      builder.copyCells(
        type,
        origin,
        { pinStart, pins, placeStart, places },
        cell,
        end - position,
        node,
        netOf,
      );
      position = end - 1;
      continue;
    }
    for (let at = 0; at < read.length; at++) nets[at] = netOf[pins[pinStart[cell] + read[at]]];
    const first = builder.addCell(type, origin, places, nets, placeStart[cell], placeStart[cell + 1]);
    for (let output = 0; output < type.outputs.length; output++) netOf[node + output] = first + output;
  }
}

function nodesOf({ first, width }: Signal): Int32Array {
  return Int32Array.from({ length: width }, (_, bit) => first + bit);
}

/** Removes the wires from a draft and orders its cells. `read` stands for the reset where cells read that. */
export function link(
  draft: Draft,
  name: string,
  signals: readonly Signal[],
  reset: Pick<Port, 'name' | 'clocking' | 'position'> = { name: RESET },
  read?: Signal,
): { netlist: Netlist; splits: Split[]; netOf: Int32Array } {
  const builder = new NetlistBuilder();
  const netOf = new Int32Array(draft.driver.length);
  netOf[ONE] = ONE;
  for (const signal of signals.filter(({ declaration }) => declaration.role === 'input')) {
    draft.driver.data.set(nodesOf(signal), signal.first);
    netOf.set(builder.addInputs(signal.width), signal.first);
  }
  const isClocked = draft.kinds.some(({ type }) => type === REGISTER);

  const implicit = isClocked ? [{ ...resetPort(builder.addInputs(1)), ...reset }] : [];
  if (read) [draft.driver.data[read.first], netOf[read.first]] = [read.first, implicit[0].nets[0]];
  const sources = mapAll(signals, (signal) => nodesOf(signal).map((node) => sourceOf(draft, node)));
  for (let at = 0; at < draft.pins.length; at++) draft.pins.data[at] = sourceOf(draft, draft.pins.data[at]);

  const { schedule, splits } = scheduleWithSplits(draft);
  addCells(builder, draft, schedule, netOf);
  const ports = signals.map(({ declaration, sizes }, at): Port => ({
    name: declaration.name.text,
    direction: declaration.role === 'input' ? 'input' : 'output',
    nets: sources[at].map((node) => netOf[node]),
    scalar: sizes.length === 0,
    test: declaration.test,
  }));
  const netlist = builder.finish(name, [...ports, ...implicit]);
  // A register on a loop was placed before the net that it reads had a number.
  for (let at = 0; isClocked && at < schedule.order.length; at++) {
    const cell = schedule.cellOf.data[schedule.order[at]];
    if (draft.typeOf(cell) === REGISTER)
      netlist.pins[netlist.pinStart[at]] = netOf[draft.pins.data[draft.pinStart.data[cell]]];
  }
  return { netlist, splits, netOf };
}
