/*
 * Finds the loops that a circuit might have been written with, from its wiring alone. In a regular array all wires of
 * one kind span the same step. So each kind gets an unknown step, and each cycle of wires an equation: the steps along
 * it add up to nothing. The solutions place every cell, and the cells of one shape then lie on a line or in a plane.
 */

import { createHash } from 'node:crypto';
import { LIMITS } from '../diagnostics/limits.js';
import type { Family } from '../ir/family.js';
import {
  cellsOfPins,
  driversOf,
  FIRST_INPUT,
  type Netlist,
  type Origin,
  placeOf,
  typeOfCell,
} from '../ir/netlist.js';
import { getOrAdd, groupBy, memoized, range, sum } from '../support/collections.js';
import { buildAdjacency, itemsOf } from '../support/graph.js';
import { IntList } from '../support/int-list.js';
import { planeCoordinates, type Point, splitBy } from '../support/lattice.js';
import { type Classes, classify } from './classes.js';

const MAX_SHAPES = 120;
const MIN_CELLS_A_SHAPE = 3;
/** Kinds of wire, times wires. */
const MAX_WORK = 500_000_000;
const INPUT_ROLE = 'input';
/** A source of this many cells and no sizes is not taken at its word, where it has a statement for nearly each cell. */
const MIN_UNROLLED_CELLS = 40;

interface Wire {
  readonly from: number;
  readonly to: number;
  readonly kind: number;
  /** Otherwise it joins two readers of an input. */
  readonly isDriven: boolean;
}

/** Joins the cells on each net. Readers that are alike lie along a line, each at another step, and are left out. */
function wiresOf(netlist: Netlist, shapeOf: Int32Array): { wires: Wire[]; kinds: number } {
  const { pins, pinStart, outputStart } = netlist;
  const [drivers, cellOfPin] = [driversOf(netlist), cellsOfPins(netlist)];
  const pinsOfNet = buildAdjacency(netlist.netCount, (add) => pins.forEach((net, at) => add(net, at)));
  const endsAShape = LIMITS.cellInputs + LIMITS.cellOutputs;
  const endCount = endsAShape * (1 + shapeOf.reduce((most, shape) => Math.max(most, shape), 0));
  const endOf = (at: number): number => shapeOf[cellOfPin[at]] * endsAShape + at - pinStart[cellOfPin[at]];
  const [kinds, alike] = [new Map<number, number>(), new Int32Array(endCount)];
  const wires: Wire[] = [];
  const { start, items } = pinsOfNet;
  for (let net = FIRST_INPUT; net < netlist.netCount; net++) {
    const single: number[] = [];
    for (let at = start[net]; at < start[net + 1]; at++) alike[endOf(items[at])]++;
    for (let at = start[net]; at < start[net + 1]; at++) {
      if (alike[endOf(items[at])] === 1) single.push(items[at]);
      alike[endOf(items[at])] = 0;
    }
    if (single.length === 0) continue;
    if (single.length > 1) single.sort((x, y) => endOf(x) - endOf(y));
    const isDriven = drivers[net] >= 0;
    const from = isDriven ? drivers[net] : cellOfPin[single[0]];
    const end = isDriven
      ? shapeOf[from] * endsAShape + LIMITS.cellInputs + net - outputStart[from]
      : endOf(single.shift()!);
    for (const at of single) {
      const kind = getOrAdd(kinds, end * endCount + endOf(at), () => kinds.size);
      wires.push({ from, to: cellOfPin[at], isDriven, kind });
    }
  }
  return { wires, kinds: kinds.size };
}

/** A spanning forest of the cells. */
class Forest {
  readonly treeOf: Int32Array;
  private readonly reachedBy: (Wire | undefined)[];
  /** Each wire of the forest in its order, and then each wire at all, as three numbers. They are read once for each kind of wire. */
  private readonly branches = new IntList();
  private readonly links = new IntList();

  constructor(
    cells: number,
    private readonly wires: readonly Wire[],
  ) {
    const wiresAt = buildAdjacency(cells, (add) =>
      wires.forEach(({ from, to }, at) => [add(from, at), add(to, at)]),
    );
    const order: number[] = [];
    this.reachedBy = new Array<Wire | undefined>(cells).fill(undefined);
    for (const { from, to, kind } of wires) this.links.pushThree(from, to, kind);
    this.treeOf = new Int32Array(cells).fill(-1);
    for (let [root, trees, next] = [0, 0, 0]; root < cells; root++) {
      if (this.treeOf[root] >= 0) continue;
      this.treeOf[root] = trees++;
      for (order.push(root); next < order.length; next++) {
        for (const at of itemsOf(wiresAt, order[next])) {
          const cell = wires[at].from + wires[at].to - order[next];
          if (this.treeOf[cell] >= 0) continue;
          [this.treeOf[cell], this.reachedBy[cell]] = [trees - 1, wires[at]];
          order.push(cell);
          // The complement of its kind marks a wire that is followed backwards.
          this.branches.pushThree(
            order[next],
            cell,
            wires[at].to === cell ? wires[at].kind : ~wires[at].kind,
          );
        }
      }
    }
  }

  /** Where each cell lies, if each kind of wire spans these steps. */
  positions(steps: Point): Float64Array {
    const at = new Float64Array(this.treeOf.length);
    const { data, length } = this.branches;
    for (let next = 0; next < length; next += 3) {
      const kind = data[next + 2];
      at[data[next + 1]] = kind >= 0 ? at[data[next]] + steps[kind] : at[data[next]] - steps[~kind];
    }
    return at;
  }

  /** A cycle that these steps do not close, as how often it runs along each kind of wire. */
  openCycle(steps: Point): Map<number, number> | undefined {
    const at = this.positions(steps);
    const { data, length } = this.links;
    let next = 0;
    while (next < length && at[data[next + 1]] - at[data[next]] === steps[data[next + 2]]) next += 3;
    const open = this.wires.at(next / 3);
    if (!open) return undefined;
    const counts = new Map([[open.kind, 1]]);
    for (const [end, sign] of [
      [open.from, 1],
      [open.to, -1],
    ]) {
      for (
        let cell = end, wire = this.reachedBy[cell];
        wire;
        cell = wire.from + wire.to - cell, wire = this.reachedBy[cell]
      )
        counts.set(wire.kind, (counts.get(wire.kind) ?? 0) + (wire.to === cell ? sign : -sign));
    }
    return counts;
  }
}

const measureOf =
  (cycle: readonly (readonly number[])[]) =>
  (steps: Point): number =>
    cycle.reduce((total, along) => total + along[1] * steps[along[0]], 0);

/** One position of the cells for each vector in a basis of the steps that close every cycle. */
function* solutions(forest: Forest, kinds: number): Generator<Float64Array> {
  let open: Point[] = range(kinds).map((kind) => range(kinds).map((each) => Number(each === kind)));
  while (open.length > 0) {
    const cycle = forest.openCycle(open[0]);
    if (cycle) open = splitBy(open, measureOf([...cycle])).kernel;
    else yield forest.positions(open.shift()!);
  }
}

/** Cells that lie in one plane, with two coordinates for each. */
interface Patch {
  readonly key: string;
  readonly cells: readonly number[];
  readonly coordinates: readonly Point[];
}

/** Undefined where the wiring is no grid. */
function patchesOf(netlist: Netlist, { cells: shapes, classOf }: Classes): Patch[] | undefined {
  const { wires, kinds } = wiresOf(netlist, classOf);
  if (kinds * wires.length > MAX_WORK) return undefined;
  const forest = new Forest(netlist.cellCount, wires);
  const byShape = groupBy(range(netlist.cellCount), (cell) => shapes[classOf[cell]].key);
  const axes: Float64Array[] = [];
  for (const at of solutions(forest, kinds))
    if ([...byShape.values()].some((cells) => cells.some((cell) => at[cell] !== at[cells[0]]))) axes.push(at);

  const patchOf = (key: string, cells: readonly number[]): Patch | undefined => {
    // Parts with no wire between them, such as the slices of a bus, are counted in their order.
    const trees = new Map<number, number>();
    const points = cells.map((cell) => [
      ...axes.map((at) => at[cell]),
      getOrAdd(trees, forest.treeOf[cell], () => trees.size),
    ]);
    const coordinates =
      planeCoordinates(points) ?? planeCoordinates(points.map((point) => point.slice(0, -1)));
    return coordinates && { key, cells, coordinates };
  };
  // A cell on no cycle, such as the AND before an adder, may be any step from it. So it is placed apart for each shape of neighbour.
  const neighbours = range(netlist.cellCount).map(() => new Set<string>());
  for (const { from, to } of wires.filter(({ isDriven }) => isDriven)) {
    neighbours[from].add(shapes[classOf[to]].key);
    neighbours[to].add(shapes[classOf[from]].key);
  }
  const patches = [...byShape].flatMap(([key, cells]) => {
    const hangs = cells.every((cell) => neighbours[cell].size <= 1);
    const apart = (): (Patch | undefined)[] =>
      Array.from(
        groupBy(cells, (cell) => [key, ...[...neighbours[cell]].sort()].join()),
        ([own, some]) => patchOf(own, some),
      );
    return (hangs ? undefined : patchOf(key, cells)) ?? apart();
  });
  if (!patches.every((patch) => patch !== undefined) || patches.length > MAX_SHAPES) return undefined;
  const distinct = sum(
    patches.map(({ coordinates }) => new Set(coordinates.map((point) => point.join())).size),
  );
  return 2 * distinct > netlist.cellCount ? patches : undefined;
}

/** The same cells and nets under the same names, with other roles and loop values. */
function withRoles(
  netlist: Netlist,
  roleOf: (cell: number) => string,
  coordinates?: readonly Point[],
): Netlist {
  const origins: Origin[] = [];
  const ids = new Map<string, number>();
  const [places, placeStart] = [new IntList(), new Int32Array(netlist.cellCount + 1)];
  const originOf = netlist.originOf.map((own, cell) => {
    const [origin, role, { name }] = [netlist.origins[own], roleOf(cell), typeOfCell(netlist, cell)];
    const loops = coordinates?.[cell] ?? [];
    for (const value of [...loops, ...placeOf(netlist, cell).subarray(origin.loops)]) places.push(value);
    placeStart[cell + 1] = places.length;
    return getOrAdd(
      ids,
      `${own} ${role}`,
      () => origins.push({ ...origin, role, statement: role, instanceName: name, loops: loops.length }) - 1,
    );
  });
  const ports = netlist.ports.map((port) =>
    port.direction === 'input' && !port.test ? { ...port, role: INPUT_ROLE } : port,
  );
  return { ...netlist, ports, origins, originOf, places: places.toArray(), placeStart };
}

/** Each cell's role is its shape, and its loop values are its coordinates. It has none where the wiring is no grid. */
export const fromWiring = memoized((netlist: Netlist): Netlist => {
  const plain = withRoles(netlist, (cell) => typeOfCell(netlist, cell).name);
  const shapes = classify(plain, 1, false);
  const patches = shapes.cells.length <= MAX_SHAPES ? patchesOf(plain, shapes) : undefined;
  if (!patches) return plain;
  const [roles, coordinates] = [new Array<string>(netlist.cellCount), new Array<Point>(netlist.cellCount)];
  // In a size so small that a plane is still a line, coordinates run another way. Its roles must then be its own.
  const outline = patches.map(
    ({ key, coordinates: points }) =>
      `${key} ${[0, 1].map((axis) => points.some((point) => point[axis] !== 0)).join()}`,
  );
  const whole = createHash('sha256').update(outline.sort().join());
  for (const { key, cells, coordinates: points } of patches) {
    const role = `${typeOfCell(netlist, cells[0]).name}#${whole.copy().update(key).digest('hex').slice(0, 8)}`;
    cells.forEach((cell, at) => ([roles[cell], coordinates[cell]] = [role, points[at]]));
  }
  return withRoles(netlist, (cell) => roles[cell], coordinates);
});

/** For a tree. A cell's coordinates are those of its way to an output: its length, and the sum of the pins that it enters by. */
export function fromPaths(netlist: Netlist): Netlist {
  const { cellCount, pins, pinStart } = netlist;
  const drivers = driversOf(netlist);
  const coordinates = new Array<Point>(cellCount);
  for (let cell = cellCount - 1; cell >= 0; cell--) {
    const [length, entered] = (coordinates[cell] ??= [0, 0]);
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++)
      if (drivers[pins[at]] >= 0)
        coordinates[drivers[pins[at]]] ??= [length + 1, entered + at - pinStart[cell]];
  }
  return withRoles(netlist, (cell) => typeOfCell(netlist, cell).name, coordinates);
}

export function isFromWiring({ ports }: Netlist): boolean {
  return ports.some(({ role }) => role === INPUT_ROLE);
}

/** Of a netlist from its wiring: whether it has coordinates, and its shapes repeat. */
export function repeats({ origins, cellCount }: Netlist): boolean {
  return (
    origins.some(({ loops }) => loops > 0) &&
    MIN_CELLS_A_SHAPE * new Set(origins.map(({ role }) => role)).size <= cellCount
  );
}

/** The family as a search for patterns should see it: by its wiring, where its source spells out its cells one by one. */
export const withLoops = memoized((family: Family): Family => {
  const { netlist } = family.requested;
  const isUnrolled =
    netlist.cellCount >= MIN_UNROLLED_CELLS && MIN_CELLS_A_SHAPE * netlist.origins.length > netlist.cellCount;
  return family.sizeParameters.length === 0 && isUnrolled && !isFromWiring(netlist)
    ? family.map((circuit) => ({ ...circuit, netlist: fromWiring(circuit.netlist) }))
    : family;
});
