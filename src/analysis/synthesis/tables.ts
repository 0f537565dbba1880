/* The truth tables of the signals in a window of a graph, over its few leaves. */

import { bitCount } from '../../support/numbers.js';
import type { Edge } from './graph.js';

/** Where a table starts. Each is followed by its inverse. */
export type Table = number;

const LOW_VARIABLES = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

export class Tables {
  /** The signals, each after those that it reads. */
  nodes: number[] = [];
  private readonly data: Int32Array;
  /** For each node, the last window that held it, and its table there. */
  private readonly windows: number[] = [];
  private readonly starts: Table[] = [];
  private window = 0;
  private words = 1;
  private end = 0;

  constructor(leaves: number, tables: number) {
    this.data = new Int32Array((2 * tables) << Math.max(0, leaves - LOW_VARIABLES.length));
  }

  /** Forgets the last window. */
  open(leaves: readonly number[]): void {
    const { data } = this;
    const words = (this.words = 1 << Math.max(0, leaves.length - LOW_VARIABLES.length));
    this.nodes = [];
    this.end = 0;
    this.window++;
    leaves.forEach((node, at) => {
      const [start, high] = [this.place(node), at - LOW_VARIABLES.length];
      for (let word = 0; word < words; word++)
        data[start + words + word] = ~(data[start + word] =
          high < 0 ? LOW_VARIABLES[at] : -((word >> high) & 1));
    });
  }

  has(edge: Edge): boolean {
    return this.windows[edge >> 1] === this.window;
  }

  of(edge: Edge): Table {
    return this.starts[edge >> 1] + (edge & 1) * this.words;
  }

  addGate(node: number, left: Edge, right: Edge): void {
    const { data, words } = this;
    const x = this.of(left);
    const y = this.of(right);
    for (let word = 0, start = this.place(node); word < words; word++)
      data[start + words + word] = ~(data[start + word] = data[x + word] & data[y + word]);
  }

  /** A further table, of the rows of `target` in which `x` and `y` are not both 1. */
  without(target: Table, x: Table, y: Table): Table {
    const { data, words, end } = this;
    for (let word = 0; word < words; word++)
      data[end + word] = data[target + word] & ~(data[x + word] & data[y + word]);
    this.end += 2 * words;
    return end;
  }

  /** Whether no row has all three at 1. */
  excludes(x: Table, y: Table, z: Table): boolean {
    const { data, words } = this;
    for (let word = 0; word < words; word++)
      if (data[x + word] & data[y + word] & data[z + word]) return false;
    return true;
  }

  /** The rows that have all three at 1. */
  count(x: Table, y: Table, z: Table): number {
    const { data, words } = this;
    let rows = 0;
    for (let word = 0; word < words; word++)
      rows += bitCount(data[x + word] & data[y + word] & data[z + word]);
    return rows;
  }

  /** Whether `a & b | c & d` is 1 wherever the target is. */
  covers(target: Table, a: Table, b: Table, c: Table, d: Table): boolean {
    const { data, words } = this;
    for (let word = 0; word < words; word++)
      if (data[target + word] & ~((data[a + word] & data[b + word]) | (data[c + word] & data[d + word])))
        return false;
    return true;
  }

  private place(node: number): Table {
    const { windows, starts, end } = this;
    // Arrays with holes are slow.
    for (let at = windows.length; at <= node; at++) windows[at] = starts[at] = 0;
    windows[node] = this.window;
    starts[node] = end;
    this.nodes.push(node);
    this.end += 2 * this.words;
    return end;
  }
}
