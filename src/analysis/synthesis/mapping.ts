/* Covers a graph with library gates as ABC does: first with the fewest gates on the longest path, and then with the least area that keeps that. */

import { type Way, waysOf } from './cuts.js';
import type { Edge, Graph } from './graph.js';
import { INVERTER } from './library.js';

/** In the first, a gate's area is shared among its readers. In the others, each choice is tried on the cover. */
const ROUNDS = { shared: 4, exact: 2 };

/** The gate that makes each edge that is needed, each before those that it reads. */
export type Cover = ReadonlyMap<Edge, Way>;

interface Choice {
  readonly way?: Way;
  readonly depth: number;
  readonly area: number;
}

function isBetter(depth: number, area: number, other: Choice, allowed: number): boolean {
  const late = Math.max(depth, allowed);
  const otherLate = Math.max(other.depth, allowed);
  return other.depth === Infinity || late < otherLate || (late === otherLate && area < other.area);
}

const inverterFor = (edge: Edge): Way => ({ gate: INVERTER, operands: [edge ^ 1] });

class Mapping {
  private readonly ways: Way[][];
  private readonly chosen: (Way | undefined)[] = [undefined, undefined];
  /** For each edge: the gates on its longest path, the most that it may have, and its share of the area behind it. */
  private readonly depths: Int32Array;
  private readonly allowed: Float64Array;
  private readonly flows: Float64Array;
  /** Its readers in the last cover, and on average. */
  private readonly counts: Int32Array;
  private readonly shares: number[];

  private limit?: number;

  constructor(private readonly graph: Graph) {
    const edges = 2 * graph.size;
    [this.ways, this.depths, this.counts] = [waysOf(graph), new Int32Array(edges), new Int32Array(edges)];
    [this.allowed, this.flows] = [new Float64Array(edges).fill(-1), new Float64Array(edges)];
    this.shares = graph.readerCounts().flatMap((count) => [Math.max(1, count), Math.max(1, count)]);
  }

  run(): Cover {
    for (let round = 1; ; round++) {
      for (let node = 1; node < this.graph.size; node++)
        if (round <= ROUNDS.shared) this.choose(node);
        else if (node >= this.graph.firstGate) this.recoverArea(node);
      const edges = this.needed();
      if (round === ROUNDS.shared + ROUNDS.exact)
        return new Map(edges.map((edge) => [edge, this.chosen[edge]!]));
    }
  }

  private depthOf({ operands }: Way): number {
    let depth = 0;
    for (const edge of operands) depth = Math.max(depth, this.depths[edge]);
    return depth + 1;
  }

  /** Of those with no inverter at the end. */
  private bestFor(edge: Edge): Choice {
    const isInput = !(edge & 1) && edge >> 1 < this.graph.firstGate;
    let best: Choice = { way: undefined, depth: isInput ? 0 : Infinity, area: 0 };
    for (const way of this.ways[edge]) {
      const depth = this.depthOf(way);
      let { area } = way.gate;
      for (const operand of way.operands) area += this.flows[operand];
      if (isBetter(depth, area, best, this.allowed[edge])) best = { way, depth, area };
    }
    return best;
  }

  private choose(node: number): void {
    const { chosen, depths, flows, shares, allowed } = this;
    const best = [this.bestFor(2 * node), this.bestFor(2 * node + 1)];
    // At most one of the two comes from the other.
    for (let side = 1; side >= 0; side--) {
      const [edge, own, other] = [2 * node + side, best[side], best[side ^ 1]];
      const depth = other.depth + 1;
      const area = other.area / shares[edge ^ 1] + INVERTER.area;
      if (depth === Infinity || (other.area > own.area && depth >= own.depth)) continue;
      if (!isBetter(depth, area, own, allowed[edge])) continue;
      best[side] = { way: inverterFor(edge), depth, area };
      break;
    }
    best.forEach(({ way, depth, area }, side) => {
      const edge = 2 * node + side;
      chosen[edge] = way;
      depths[edge] = depth;
      flows[edge] = area / shares[edge];
    });
  }

  /** Adds a gate's hold on its operands, or with a `step` of -1 takes it off. Returns the area that comes or goes. */
  private hold({ gate, operands }: Way, step: 1 | -1): number {
    let { area } = gate;
    for (const edge of operands) {
      const way = this.chosen[edge];
      if ((this.counts[edge] += step) === Math.max(0, step) && way) area += this.hold(way, step);
    }
    return area;
  }

  /** Each side takes the gate that adds least to what the others need. */
  private recoverArea(node: number): void {
    const { chosen, counts, depths, allowed } = this;
    const first = 2 * node + Number(chosen[2 * node]!.gate === INVERTER);
    for (const edge of [first, first ^ 1]) {
      const ways =
        chosen[edge ^ 1]!.gate === INVERTER ? this.ways[edge] : [...this.ways[edge], inverterFor(edge)];
      const isUsed = counts[edge] > 0;
      const most = isUsed ? allowed[edge] : this.depthOf(chosen[edge]!);
      let least = isUsed ? this.hold(chosen[edge]!, -1) : Infinity;
      for (const way of ways) {
        if (way.gate.area >= least || this.depthOf(way) > most) continue;
        const area = this.hold(way, 1);
        this.hold(way, -1);
        if (area < least) [chosen[edge], least] = [way, area];
      }
      if (isUsed) this.hold(chosen[edge]!, 1);
      depths[edge] = this.depthOf(chosen[edge]!);
    }
  }

  /** The edges whose gates the outputs need. It also says what the next round has to keep to. */
  private needed(): Edge[] {
    const { graph, chosen, allowed, shares, counts } = this;
    const edges: Edge[] = [];
    this.limit ??= graph.outputs.reduce((most, edge) => Math.max(most, this.depths[edge]), 0);
    allowed.fill(Infinity);
    counts.fill(0);
    const need = (edge: Edge, depth: number): void => {
      counts[edge]++;
      allowed[edge] = Math.min(allowed[edge], depth);
    };
    for (const edge of graph.outputs) need(edge, this.limit);
    for (let node = graph.size - 1; node > 0; node--) {
      const first = 2 * node + Number(chosen[2 * node + 1]!.gate === INVERTER);
      for (const edge of [first, first ^ 1]) {
        const way = counts[edge] > 0 ? chosen[edge] : undefined;
        if (way) edges.push(edge);
        for (const operand of way?.operands ?? []) need(operand, allowed[edge] - 1);
        shares[edge] = Math.max(1, (shares[edge] + 2 * counts[edge]) / 3);
      }
    }
    return edges;
  }
}

export function mapped(graph: Graph): Cover {
  return new Mapping(graph).run();
}
