/* A circuit as two-input ANDs with inverted edges, in which no two gates have the same operands. */

import type { CellLogic, Gate } from '../../ir/cell-type.js';
import { FIRST_INPUT, type Netlist, ONE, outputPorts, pinsOf, typeOfCell } from '../../ir/netlist.js';
import { isRegister, registersOf } from '../../ir/register.js';
import { getOrAdd, range } from '../../support/collections.js';

/** Twice a node, plus 1 for its inverse. Node 0 is the constant 0. */
export type Edge = number;

const KEY_BASE = 2 ** 24;

export class Graph {
  /** The operands of each node. The constant and the inputs come first, and have none. */
  readonly left: Edge[];
  readonly right: Edge[];
  outputs: Edge[] = [];
  private readonly known = new Map<number, Edge>();

  constructor(readonly firstGate: number) {
    [this.left, this.right] = [0, 1].map(() => new Array<Edge>(firstGate).fill(0));
  }

  get size(): number {
    return this.left.length;
  }

  and(x: Edge, y: Edge): Edge {
    if (x > y) return this.and(y, x);
    if (x === 0 || x === (y ^ 1)) return 0;
    if (x === 1 || x === y) return y;
    return getOrAdd(this.known, x * KEY_BASE + y, () => (this.left.push(x), 2 * this.right.push(y) - 2));
  }

  has(x: Edge, y: Edge): boolean {
    return this.known.has(Math.min(x, y) * KEY_BASE + Math.max(x, y));
  }

  mux(select: Edge, high: Edge, low: Edge): Edge {
    return this.and(this.and(select, high) ^ 1, this.and(select ^ 1, low) ^ 1) ^ 1;
  }

  /** Whichever operands are inverted, it takes the same gates. */
  xor(x: Edge, y: Edge): Edge {
    const [a, b] = [x & ~1, y & ~1];
    return this.and(this.and(a, b) ^ 1, this.and(a ^ 1, b ^ 1) ^ 1) ^ ((x ^ y) & 1);
  }

  /** How many gates and outputs read each node, of those that lead to an output. */
  readerCounts(): number[] {
    const counts = this.left.map(() => 0);
    for (const edge of this.outputs) counts[edge >> 1]++;
    for (let node = this.size - 1; node >= this.firstGate; node--) {
      if (counts[node] === 0) continue;
      counts[this.left[node] >> 1]++;
      counts[this.right[node] >> 1]++;
    }
    return counts;
  }
}

/** A new graph of what `outputs` read. `operandsOf` lists what a node reads, and `make` builds it from their new edges. */
export function rebuilt(
  { firstGate }: Graph,
  outputs: readonly Edge[],
  operandsOf: (node: number) => readonly Edge[],
  make: (graph: Graph, operands: Edge[], node: number) => Edge = (graph, [x, y]) => graph.and(x, y),
): Graph {
  const [graph, made] = [new Graph(firstGate), new Map(range(firstGate).map((node) => [node, 2 * node]))];
  const edgeOf = (edge: Edge): Edge => made.get(edge >> 1)! ^ (edge & 1);
  for (const stack = outputs.map((edge) => edge >> 1).reverse(); stack.length > 0;) {
    const node = stack.at(-1)!;
    const operands = made.has(node) ? undefined : operandsOf(node);
    const open = operands?.find((edge) => !made.has(edge >> 1));
    if (open !== undefined) stack.push(open >> 1);
    else {
      stack.pop();
      if (operands) made.set(node, make(graph, operands.map(edgeOf), node));
    }
  }
  graph.outputs = outputs.map(edgeOf);
  return graph;
}

function edgeOfGate(graph: Graph, kind: Gate['kind'], [x, y, z]: Edge[]): Edge {
  if (kind === 'zero' || kind === 'one') return Number(kind === 'one');
  if (kind === 'not') return x ^ 1;
  if (kind === 'or') return graph.and(x ^ 1, y ^ 1) ^ 1;
  return kind === 'mux' ? graph.mux(x, y, z) : graph[kind](x, y);
}

/** Returns the edge of each output. */
function addCell(graph: Graph, { gates, results }: CellLogic, pins: readonly Edge[]): Edge[] {
  const signals = [...pins];
  for (const { kind, operands } of gates)
    signals.push(
      edgeOfGate(
        graph,
        kind,
        operands.map((signal) => signals[signal]),
      ),
    );
  return results.map((signal) => signals[signal]);
}

/** Its inputs are those of the netlist and then the flip-flops, and so are its outputs. */
export function graphOf(netlist: Netlist): Graph {
  const [{ outputStart }, { d, q }] = [netlist, registersOf(netlist)];
  const inputs = [...range(outputStart[0]).slice(FIRST_INPUT), ...q];
  const [graph, edges] = [new Graph(1 + inputs.length), new Int32Array(netlist.netCount)];
  edges[ONE] = 1;
  inputs.forEach((net, at) => (edges[net] = 2 * (1 + at)));
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    if (isRegister(netlist, cell)) continue;
    const pins = Array.from(pinsOf(netlist, cell), (net) => edges[net]);
    edges.set(addCell(graph, typeOfCell(netlist, cell), pins), outputStart[cell]);
  }
  graph.outputs = [...outputPorts(netlist).flatMap(({ nets }) => [...nets]), ...d].map((net) => edges[net]);
  return graph;
}
