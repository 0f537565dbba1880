/*
 * PathFinder, by McMurchie and Ebeling. Each signal takes its cheapest way by A*, and a node costs more the more signals want
 * it now and have wanted it before. Given earlier routes and their history, it moves only what must move, as Lakamraju and
 * Tessier do.
 */

import { maxBy, memoized, range, sum } from '../../support/collections.js';
import { buildAdjacency } from '../../support/graph.js';
import { Heap } from '../../support/heap.js';
import { type Fabric, tileOfSlot } from '../model/fabric.js';
import { type Layout, type LutDesign, NO_NODE, nodeOfSlot, type Route, usualPins } from './design.js';

const MAX_ITERATIONS = 60;
/** The price of each other signal on a node rises by this factor in every iteration. */
const PRESSURE = 1.25;

/** What the router must keep off. */
export interface Blocked {
  readonly hasNode: (node: number) => boolean;
  readonly hasSwitch: (source: number, node: number) => boolean;
}

/** The switches between clusters, and the row and column of the tile in which each node can be read. */
const graphOf = memoized((fabric: Fabric) => {
  const { tile } = fabric;
  const [rows, columns] = [new Int32Array(fabric.nodeCount), new Int32Array(fabric.nodeCount)];
  for (const at of range(fabric.tiles))
    for (const own of range(tile.size))
      [rows[fabric.node(at, own)], columns[fabric.node(at, own)]] = fabric.placeOf(at);
  for (const at of range(fabric.tiles))
    for (const own of range(4 * tile.tracks))
      [rows[fabric.node(at, tile.size + own)], columns[fabric.node(at, tile.size + own)]] =
        fabric.placeOf(at);
  const next = buildAdjacency(fabric.nodeCount, (add) => {
    for (const at of range(fabric.tiles))
      tile.nodes.forEach(({ element, sources }, own) => {
        if (element < 0) for (const source of sources) add(fabric.node(at, source), fabric.node(at, own));
      });
  });
  const padsByTrack = range(tile.tracks).map((track) =>
    fabric.padsIn.flat().filter((_, at) => at % tile.tracks === track),
  );
  return { next, rows, columns, padsByTrack, padsOut: new Set(fabric.padsOut.flat()) };
});

/** Where a signal must go: into a cluster, or to a pad. `distance` never overstates the nodes that are left. */
interface Sink {
  readonly isAt: (node: number) => boolean;
  readonly distance: (node: number) => number;
  /** Of the output bit, for a pad. */
  readonly output?: number;
}

class Router {
  private readonly graph;
  private readonly routes: Route[];
  private readonly padsOut: number[];
  private readonly users: Int32Array;
  private readonly history: Float64Array;
  private readonly sinks: Sink[][];
  private pressure = 1;

  constructor(
    private readonly layout: Layout,
    private readonly blocked: Blocked,
  ) {
    const { fabric, design, slots } = layout;
    this.graph = graphOf(fabric);
    [this.routes, this.padsOut] = [[...layout.routes], [...layout.padsOut]];
    [this.users, this.history] = [new Int32Array(fabric.nodeCount), new Float64Array(fabric.nodeCount)];
    layout.history.forEach((value, node) => (this.history[node] = value));
    for (const route of this.routes) for (const node of route.keys()) this.users[node]++;
    const tiles = this.routes.map(() => new Set<number>());
    design.luts.forEach(({ inputs }, lut) =>
      inputs.forEach((signal) => tiles[signal].add(tileOfSlot(fabric, slots[lut]))),
    );
    slots.forEach((slot, lut) => tiles[design.inputs.length + lut].delete(tileOfSlot(fabric, slot)));
    this.sinks = tiles.map((own) => Array.from(own, (at) => this.clusterSink(at)));
    design.outputs.forEach(({ signal }, output) => this.sinks[signal].push(this.padSink(output)));
  }

  run(): Layout | undefined {
    const { layout, routes, users, history } = this;
    const signals = range(routes.length).sort((x, y) => this.sinks[y].length - this.sinks[x].length);
    const isContested = (signal: number): boolean =>
      [...routes[signal].keys()].some((node) => users[node] > 1);
    let queue = signals.filter((signal) => !this.isSound(signal));
    for (let iteration = 0; queue.length > 0; iteration++) {
      if (iteration === MAX_ITERATIONS || !queue.every((signal) => this.reroute(signal))) return undefined;
      users.forEach((count, node) => (history[node] += Math.max(0, count - 1)));
      this.pressure *= PRESSURE;
      queue = signals.filter(isContested);
    }
    const padsIn = layout.padsIn.map((pad, signal) =>
      pad === NO_NODE ? ([...routes[signal].keys()][0] ?? NO_NODE) : pad,
    );
    return {
      ...layout,
      routes,
      padsIn,
      padsOut: this.padsOut,
      history: new Map([...history.entries()].filter(([, value]) => value > 0)),
    };
  }

  private distanceTo(row: number, column: number): Sink['distance'] {
    const { rows, columns } = this.graph;
    return (node) => Math.abs(rows[node] - row) + Math.abs(columns[node] - column);
  }

  private clusterSink(at: number): Sink {
    const { fabric } = this.layout;
    const first = fabric.node(at, fabric.tile.input(0));
    return {
      isAt: (node) => node >= first && node < first + fabric.tile.inputs,
      distance: this.distanceTo(...fabric.placeOf(at)),
    };
  }

  /** A pad that is chosen already stays, since the board is wired to it. */
  private padSink(output: number): Sink {
    const { rows, columns, padsOut } = this.graph;
    const [pad, { shape }] = [this.layout.padsOut[output], this.layout.fabric];
    if (pad !== NO_NODE)
      return { output, isAt: (node) => node === pad, distance: this.distanceTo(rows[pad], columns[pad]) };
    const distance = (node: number): number =>
      Math.min(rows[node], columns[node], shape.rows - 1 - rows[node], shape.columns - 1 - columns[node]);
    return { output, isAt: (node) => padsOut.has(node), distance };
  }

  /** The element that drives a signal, if one does. */
  private driverOf(signal: number): number | undefined {
    const { fabric, design, slots } = this.layout;
    return signal < design.inputs.length
      ? undefined
      : nodeOfSlot(fabric, slots[signal - design.inputs.length]);
  }

  private isSound(signal: number): boolean {
    const [route, { blocked }] = [this.routes[signal], this];
    const nodes = [...route.keys()];
    return (
      this.sinks[signal].every(({ isAt }) => nodes.some(isAt)) &&
      [...route].every(
        ([node, before]) =>
          !blocked.hasNode(node) &&
          !blocked.hasSwitch(before, node) &&
          (before === NO_NODE || route.has(before) || before === this.driverOf(signal)),
      )
    );
  }

  /** Returns false where some sink cannot be reached at all. */
  private reroute(signal: number): boolean {
    const { users, layout } = this;
    for (const node of this.routes[signal].keys()) users[node]--;
    // A signal keeps its track, so the pad that suits its first sink may be the worst for the others.
    const choices = layout.padsIn[signal] === NO_NODE ? this.graph.padsByTrack : [[]];
    const best = maxBy(
      choices.flatMap((pads) => this.treeOf(signal, pads) ?? []),
      ({ route }) => -sum(Array.from(route.keys(), (node) => this.priceOf(node))),
    );
    if (!best) return false;
    this.sinks[signal].forEach(({ output }, at) => {
      if (output !== undefined) this.padsOut[output] = best.ends[at];
    });
    for (const node of best.route.keys()) users[node]++;
    this.routes[signal] = best.route;
    return true;
  }

  private priceOf(node: number): number {
    return (1 + this.history[node]) * (1 + this.pressure * this.users[node]);
  }

  /** A way to every sink, and where each ends. An input with no pad yet takes one of `pads`. */
  private treeOf(signal: number, pads: readonly number[]): { route: Route; ends: number[] } | undefined {
    const [route, ends] = [new Map<number, number>(), [] as number[]];
    const [pad, driver] = [this.layout.padsIn[signal] ?? NO_NODE, this.driverOf(signal)];
    if (pad !== NO_NODE) route.set(pad, NO_NODE);
    for (const sink of this.sinks[signal]) {
      const end = this.extend(
        route,
        [...route.keys(), ...(driver === undefined ? [] : [driver])],
        pads,
        sink,
      );
      if (end === undefined) return undefined;
      ends.push(end);
    }
    return { route, ends };
  }

  /** Adds the cheapest way from the starts, or with none from one of the pads, and returns where it ends. */
  private extend(
    route: Map<number, number>,
    starts: readonly number[],
    pads: readonly number[],
    { isAt, distance }: Sink,
  ): number | undefined {
    const {
      graph: { next },
      blocked,
    } = this;
    const [open, reached] = [new Heap(), new Map<number, { cost: number; before: number }>()];
    const reach = (node: number, cost: number, before: number): void => {
      if (cost >= (reached.get(node)?.cost ?? Infinity)) return;
      reached.set(node, { cost, before });
      open.push(node, cost + distance(node));
    };

    for (const node of starts) reach(node, 0, NO_NODE);
    if (starts.length === 0) for (const pad of pads) reach(pad, this.priceOf(pad), NO_NODE);
    for (let node = open.pop(); node !== undefined; node = open.pop()) {
      if (isAt(node) && !route.has(node)) {
        const path = [];
        for (let each = node; each !== NO_NODE && !starts.includes(each); each = reached.get(each)!.before)
          path.push(each);
        for (const each of path.reverse()) route.set(each, reached.get(each)!.before);
        return node;
      }
      const { cost } = reached.get(node)!;
      for (let at = next.start[node]; at < next.start[node + 1]; at++) {
        const onward = next.items[at];
        if (!blocked.hasNode(onward) && !blocked.hasSwitch(node, onward))
          reach(onward, cost + this.priceOf(onward), node);
      }
    }
    return undefined;
  }
}

/** Routes what is not routed yet, or crosses something blocked. Undefined where the signals do not all find room. */
export function routeSignals(layout: Layout, blocked: Blocked): Layout | undefined {
  return new Router(layout, blocked).run();
}

/** With nothing routed. The pads stay where they are. */
export function rippedUp(layout: Layout): Layout {
  return { ...layout, routes: layout.routes.map(() => new Map()), history: new Map() };
}

/** The first layout of placed LUTs. With `keepsSpares`, it uses no spare pin of a cluster. */
export function routePlaced(
  fabric: Fabric,
  design: LutDesign,
  slots: readonly number[],
  keepsSpares: boolean,
): Layout | undefined {
  const { tile, shape } = fabric;
  const isSpare = (own: number): boolean =>
    (own >= tile.input(shape.inputs) && own < tile.input(tile.inputs)) || own >= tile.output(shape.elements);
  const layout: Layout = {
    fabric,
    design,
    slots,
    pins: usualPins(design, tile),
    routes: [...design.inputs, ...design.luts].map(() => new Map()),
    padsIn: design.inputs.map(() => NO_NODE),
    padsOut: design.outputs.map(() => NO_NODE),
    history: new Map(),
  };
  return routeSignals(layout, {
    hasNode: (node) => keepsSpares && node < fabric.firstPad && isSpare(node % tile.size),
    hasSwitch: () => false,
  });
}
