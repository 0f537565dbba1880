/*
 * Follows many errors at once, for logic in which each would pass thousands of gates. Sixteen copies of a block of vectors
 * lie side by side in SIMD registers, and each lane of each copy carries an error of its own. Errors that start close
 * together pass much the same gates, so they share one walk. An error on a net with one reader is first moved to its stem.
 */

import { errorBatch } from '../generated/kernels.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../ir/netlist.js';
import { LANES } from '../ir/vectors.js';
import { lowBits, lowestBit } from '../support/numbers.js';
import { type GateGraph, gateGraphOf } from './gate-graph.js';

/** The nets `first + bit` flip in `lanes`, for each bit of `word`. */
export interface Injection {
  readonly first: number;
  readonly word: number;
  readonly lanes: number;
}

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly simulate: (node: number, end: number) => void;
  readonly follow: (...addresses: number[]) => void;
}

const COPIES = 16;
const PAGE_BYTES = 1 << 16;
/** In words, as error-batch.wat lays a node out. */
const NODE = { size: 4, readers: 2, good: 3 };

let exports: Exports | undefined;

/** One graph in the kernel's memory. Places count words, and the kernel's addresses bytes. */
class Kernel {
  private readonly words: Int32Array;
  private readonly errors: number;
  private readonly open: number;
  private readonly waiting: number;
  private readonly visited: number;
  /** The first and the last word of `waiting` that hold a node. */
  private range = [Infinity, 0];

  constructor(
    private readonly code: Exports,
    readonly graph: GateGraph,
  ) {
    const { nodeCount, operands, isXor, isOutput, readers } = graph;
    this.errors = COPIES * ((nodeCount >> 2) + 1);
    this.open = this.errors + COPIES * nodeCount;
    this.waiting = this.open + COPIES;
    this.visited = this.waiting + (nodeCount >> 5) + 1;
    const firstReader = this.visited + nodeCount;
    const end = firstReader + readers.items.length;
    code.memory.grow(Math.max(0, Math.ceil((4 * end - code.memory.buffer.byteLength) / PAGE_BYTES)));
    const words = (this.words = new Int32Array(code.memory.buffer, 0, end).fill(0));
    const addressOf = (literal: number): number => 4 * NODE.size * (literal >> 1) + (literal & 1);
    for (let node = 0; node <= nodeCount; node++) {
      words[NODE.size * node + NODE.readers] = 4 * (firstReader + readers.start[node]);
      if (node === nodeCount) break;
      words[NODE.size * node] = addressOf(operands[2 * node]) + 2 * isXor[node] + 4 * isOutput[node];
      words[NODE.size * node + 1] = addressOf(operands[2 * node + 1]);
    }
    words.set(readers.items, firstReader);
  }

  simulate(inputs: Int32Array): void {
    inputs.forEach((lanes, bit) => (this.words[NODE.size * (1 + bit) + NODE.good] = lanes));
    this.code.simulate(4 * NODE.size * (1 + inputs.length), 4 * NODE.size * this.graph.nodeCount);
  }

  valueOf(literal: number): number {
    return this.words[NODE.size * (literal >> 1) + NODE.good] ^ -(literal & 1);
  }

  /** Takes the lanes in a copy that has them free, shifted by a multiple of `width`. Returns 32 times the copy plus that shift, or -1. */
  claim(lanes: number, width: number): number {
    for (let place = 0; place < LANES * COPIES; place += width) {
      if (this.words[this.open + (place >> 5)] & (lanes << (place & 31))) continue;
      this.words[this.open + (place >> 5)] |= lanes << (place & 31);
      return place;
    }
    return -1;
  }

  flip(node: number, copy: number, lanes: number): void {
    const word = this.waiting + (node >> 5);
    this.words[this.errors + COPIES * node + copy] |= lanes;
    this.words[word] |= 1 << (node & 31);
    this.range = [Math.min(this.range[0], word), Math.max(this.range[1], word)];
  }

  /** For each copy, the lanes whose errors reach no output. All lanes are then free again. */
  follow(): Int32Array {
    const { words, range, waiting, errors, open, visited } = this;
    this.code.follow(...[...range, waiting, errors, open, visited].map((place) => 4 * place));
    const unseen = words.slice(open, open + COPIES);
    words.fill(0, open, open + COPIES);
    this.range = [Infinity, 0];
    return unseen;
  }
}

let loaded: Kernel | undefined;

function kernelFor(graph: GateGraph): Kernel {
  exports ??= new WebAssembly.Instance(new WebAssembly.Module(errorBatch)).exports as unknown as Exports;
  return loaded?.graph === graph ? loaded : (loaded = new Kernel(exports, graph));
}

/** Nodes that flip together, the lanes that are asked about, and then those that show. */
interface Start {
  readonly nodes: readonly number[];
  lanes: number;
}

/** A block of few vectors fits into a word several times, `width` lanes apart. */
function followAll(kernel: Kernel, starts: readonly Start[], width: number): void {
  for (let next = 0; next < starts.length;) {
    const [first, places] = [next, [] as number[]];
    for (let place; next < starts.length && (place = kernel.claim(starts[next].lanes, width)) >= 0; next++) {
      places.push(place);
      for (const node of starts[next].nodes)
        kernel.flip(node, place >> 5, starts[next].lanes << (place & 31));
    }
    const unseen = kernel.follow();
    places.forEach((place, at) => (starts[first + at].lanes &= ~(unseen[place >> 5] >>> (place & 31))));
  }
}

/** For each error, the lanes in which an output changes. `good` has the value of every net, and the netlist no feedback. */
export function shownLanes(netlist: Netlist, good: Int32Array, errors: readonly Injection[]): number[] {
  const graph = gateGraphOf(netlist);
  const { literalOf, operands, isXor, isOutput } = graph;
  const { start, items } = graph.readers;
  const kernel = kernelFor(graph);
  const asked = errors.reduce((all, { lanes }) => all | lanes, 0);
  const width = [8, 16].find((each) => asked >>> each === 0) ?? LANES;
  const repeated = (lanes: number): number =>
    Math.imul(lanes & lowBits(width), (2 ** LANES - 1) / (2 ** width - 1));
  kernel.simulate(good.subarray(FIRST_INPUT, FIRST_INPUT + inputCount(netlist)).map(repeated));
  const [stems, joint] = [new Map<number, Start>(), [] as Start[]];
  const moved = errors.map(({ first, word, lanes }): [Start | undefined, number] => {
    if (word & (word - 1)) {
      const nodes = [];
      for (; word; word &= word - 1) nodes.push(literalOf[first + lowestBit(word)] >> 1);
      joint.push({ nodes, lanes });
      return [joint.at(-1), lanes];
    }
    let node = literalOf[first + lowestBit(word)] >> 1;
    while (lanes && start[node + 1] - start[node] === 1 && !isOutput[node]) {
      const reader = items[start[node]];
      if (!isXor[reader])
        lanes &= kernel.valueOf(operands[2 * reader + Number(operands[2 * reader] >> 1 === node)]);
      node = reader;
    }
    if (!lanes) return [undefined, 0];
    let stem = stems.get(node);
    if (!stem) stems.set(node, (stem = { nodes: [node], lanes: 0 }));
    stem.lanes |= lanes;
    return [stem, lanes];
  });
  followAll(
    kernel,
    [...stems.values(), ...joint].sort((x, y) => x.nodes[0] - y.nodes[0]),
    width,
  );
  return moved.map(([from, lanes]) => lanes & (from?.lanes ?? 0));
}
