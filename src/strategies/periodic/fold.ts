/*
 * Merges a few sizes of an array into one graph of classes. A labelling of that graph is a test of every size with the
 * same classes.
 */

import { type CellClass, classify, outputKey, pinKey } from '../../analysis/classes.js';
import { rowsInNormalOperation } from '../../analysis/reachability.js';
import type { FaultModel } from '../../faults/models.js';
import { requirementsOf } from '../../faults/requirements.js';
import { pinBit } from '../../ir/cell-type.js';
import { liveNets } from '../../ir/liveness.js';
import {
  bundleOf,
  driversOf,
  FIRST_INPUT,
  markNets,
  type Netlist,
  ONE,
  outputPorts,
  placeOf,
} from '../../ir/netlist.js';
import { fewestRows } from '../../sat/fewest-rows.js';
import { getOrAdd, groupBy, range } from '../../support/collections.js';
import { SetIds } from '../../support/tuple-ids.js';

/** How many members something has in each folded netlist. */
export type MemberCounts = number[];

export interface FoldedCell extends Omit<CellClass, 'members'> {
  readonly pins: FoldedPin[];
  readonly outputs: FoldedNet[];
  /** One flag a row: some member may receive it in normal operation. */
  readonly reachable: Uint8Array;
  readonly memberCounts: MemberCounts;
}

export interface FoldedPin {
  readonly id: number;
  readonly key: string;
  readonly cell: FoldedCell;
  readonly index: number;
  readonly bundle: string;
}

export interface FoldedNet {
  readonly key: string;
  /** Undefined for bits of an input port. */
  readonly driver?: FoldedCell;
  readonly live: boolean;
  /** The ways its members are used: each the pins that read one member. A member that is a port has none listed. */
  readonly uses: Map<string, FoldedPin[]>;
  readonly branches: Map<string, Branch>;
  readonly memberCounts: MemberCounts;
}

/** The wires from one class of nets to one bundle of pins. */
export interface Branch {
  readonly key: string;
  readonly net: FoldedNet;
  readonly pins: Set<FoldedPin>;
}

/** Several sizes of an array merged class by class into one small graph, with cycles. */
export interface Fold {
  readonly period: number;
  readonly cells: readonly FoldedCell[];
  readonly nets: readonly FoldedNet[];
  /** The nets that are bits of input ports. */
  readonly inputs: readonly FoldedNet[];
  readonly branches: readonly Branch[];
  /** How many members the class of cells with this key has in the largest netlist; 0 for any other key. */
  readonly membersOf: (key: string) => number;
}

export function branchKey(net: string, bundle: string): string {
  return `${net} to ${bundle}`;
}

/** A circuit of one size cannot show how its classes grow. Their counts at two smaller sizes follow from their extents. */
function addSmallerSizes(
  netlist: Netlist,
  period: number,
  model: FaultModel,
  cells: ReadonlyMap<string, FoldedCell>,
  inputs: readonly FoldedNet[],
): void {
  const extend = (counts: MemberCounts, dimension: number): number =>
    counts.push(...[3 / 4, 1 / 2].map((scale) => counts[0] * scale ** dimension));
  const classes = classify(netlist, period, model.onGates);
  const keyOf = (cell: number): string => classes.cells[classes.classOf[cell]].key;
  for (const [key, members] of groupBy(range(netlist.cellCount), keyOf)) {
    const { origin, memberCounts, outputs } = cells.get(key)!;
    const extents = range(origin.loops).map(
      (loop) => new Set(members.map((cell) => placeOf(netlist, cell)[loop])).size,
    );
    const dimension = members.length === 1 ? 0 : members.length > Math.max(...extents) ? 2 : 1;
    for (const counts of [memberCounts, ...outputs.map((net) => net.memberCounts)]) extend(counts, dimension);
  }
  for (const { memberCounts } of inputs) extend(memberCounts, Number(memberCounts[0] > 1));
}

export function fold(netlists: readonly Netlist[], period: number, model: FaultModel): Fold {
  const cells = new Map<string, FoldedCell>();
  const nets = new Map<string, FoldedNet>();
  const allPins: FoldedPin[] = [];
  const noMembers = (): MemberCounts => netlists.map(() => 0);
  const netFor = (key: string, live: boolean, driver?: FoldedCell): FoldedNet =>
    getOrAdd(nets, key, () => ({
      key,
      driver,
      live,
      uses: new Map(),
      branches: new Map(),
      memberCounts: noMembers(),
    }));

  function foldedCell(source: CellClass): FoldedCell {
    const { type } = source;
    const cell: FoldedCell = {
      ...source,
      pins: [],
      outputs: [],
      reachable: new Uint8Array(type.table.length),
      memberCounts: noMembers(),
    };
    for (const index of range(type.inputs.length)) {
      const [key, bundle] = [pinKey(source, index), bundleOf(source, index)];
      cell.pins.push({ id: allPins.length, key, cell, index, bundle });
      allPins.push(cell.pins[index]);
    }
    for (const output of range(type.outputs.length)) {
      cell.outputs.push(netFor(outputKey(source, output), ((source.live >> output) & 1) === 1, cell));
    }
    return cell;
  }

  netlists.forEach((netlist, sample) => {
    const { pins, pinStart, outputStart } = netlist;
    const classes = classify(netlist, period, model.onGates);
    const folded = classes.cells.map((each) => getOrAdd(cells, each.key, () => foldedCell(each)));
    const rows = rowsInNormalOperation(netlist);
    const rowSets = folded.map(() => new Set<number>());
    const sets = new SetIds();
    const readBy = new Int32Array(netlist.netCount);
    for (let cell = 0; cell < netlist.cellCount; cell++) {
      const id = classes.classOf[cell];
      folded[id].memberCounts[sample]++;
      rowSets[id].add(rows.setOf[cell]);
      for (const pin of folded[id].pins) {
        const net = pins[pinStart[cell] + pin.index];
        readBy[net] = sets.with(readBy[net], pin.id);
      }
    }
    folded.forEach(({ reachable }, id) => {
      for (const set of rowSets[id]) rows.sets[set].forEach((flag, row) => (reachable[row] |= flag));
    });

    const drivers = driversOf(netlist);
    const live = liveNets(netlist, model.onGates);
    const isPort = markNets(netlist, outputPorts(netlist));
    const seen = new Map<FoldedNet, Set<number>>();
    for (let at = ONE + 1; at < netlist.netCount; at++) {
      const driver = drivers[at];
      const net =
        driver < 0
          ? netFor(classes.inputKeys[at - FIRST_INPUT], live[at] === 1)
          : folded[classes.classOf[driver]].outputs[at - outputStart[driver]];
      net.memberCounts[sample]++;
      const uses = getOrAdd(seen, net, () => new Set<number>());
      if (uses.has(readBy[at] * 2 + isPort[at])) continue;
      uses.add(readBy[at] * 2 + isPort[at]);
      const readers = sets.members(readBy[at]).map((id) => allPins[id]);
      for (const pin of readers) {
        const key = branchKey(net.key, pin.bundle);
        getOrAdd(net.branches, pin.bundle, () => ({ key, net, pins: new Set<FoldedPin>() })).pins.add(pin);
      }
      if (!isPort[at]) net.uses.set(readers.map((pin) => pin.id).join(), readers);
    }
  });
  const inputs = [...nets.values()].filter(({ driver }) => !driver);
  if (netlists.length === 1) addSmallerSizes(netlists[0], period, model, cells, inputs);
  const branches = [...nets.values()].flatMap((net) => [...net.branches.values()]);
  const membersOf = (key: string): number => cells.get(key)?.memberCounts[0] ?? 0;
  return { period, cells: [...cells.values()], nets: [...nets.values()], inputs, branches, membersOf };
}

/** The fewest vectors that a labelling of these classes can have. */
export function fewestRowsOfClasses(cells: readonly FoldedCell[], model: FaultModel): number {
  const counts = cells.map(({ type, live, reachable }) =>
    fewestRows(requirementsOf(type, live, model, reachable)),
  );
  return counts.reduce((most, count) => Math.max(most, count), 1);
}

/** A tied pin rules out a row that the cell needs, whatever the period. */
export function isStarved({ type, live, tied, reachable }: FoldedCell, model: FaultModel): boolean {
  const possible = (row: number): boolean =>
    tied.every((value, pin) => value === undefined || Boolean(row & pinBit(type, pin)) === Boolean(value));
  return requirementsOf(type, live, model, reachable).some((need) => !need.some(({ row }) => possible(row)));
}
