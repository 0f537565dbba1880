/* The library gates that could make each signal of a graph, from its cuts of up to four leaves. */

import { range } from '../../support/collections.js';
import type { Edge, Graph } from './graph.js';
import { ALL_ROWS, type LibraryGate, matchesOf, VARIABLES } from './library.js';

const CUTS = { leaves: 4, kept: 12 };

/** Nodes that determine another, and its truth table over them. */
interface Cut {
  readonly leaves: readonly number[];
  readonly table: number;
}

/** A gate that makes an edge. */
export interface Way {
  readonly gate: LibraryGate;
  readonly operands: readonly Edge[];
}

function widened({ leaves, table }: Cut, all: readonly number[]): number {
  if (leaves.length === all.length) return table;
  const variables = leaves.map((node) => VARIABLES[all.indexOf(node)]);
  let wide = 0;
  for (let row = 0; row < 1 << leaves.length; row++) {
    let rows = -((table >> row) & 1);
    for (let at = 0; at < variables.length; at++) rows &= variables[at] ^ (((row >> at) & 1) - 1);
    wide |= rows;
  }
  return wide;
}

/** For each edge, the gates that could make it, an inverter aside. */
export function waysOf(graph: Graph): Way[][] {
  const [cuts, ways] = [[] as Cut[][], range(2 * graph.size).map((): Way[] => [])];
  for (let node = 0; node < graph.size; node++) {
    const [left, right] = [graph.left[node], graph.right[node]];
    let own: Cut[] = [];
    for (const x of node < graph.firstGate ? [] : cuts[left >> 1])
      for (const y of cuts[right >> 1]) {
        let count = x.leaves.length;
        for (const leaf of y.leaves) if (!x.leaves.includes(leaf)) count++;
        if (count > CUTS.leaves) continue;
        const leaves = [...x.leaves, ...y.leaves.filter((leaf) => !x.leaves.includes(leaf))].sort(
          (a, b) => a - b,
        );
        if (own.some((cut) => cut.leaves.every((leaf) => leaves.includes(leaf)))) continue;
        own = own.filter((cut) => !leaves.every((leaf) => cut.leaves.includes(leaf)));
        own.push({
          leaves,
          table: (widened(x, leaves) ^ -(left & 1)) & (widened(y, leaves) ^ -(right & 1)) & ALL_ROWS,
        });
      }
    for (const { leaves, table } of own)
      for (const isInverted of [0, 1])
        for (const gate of matchesOf(leaves.length, table ^ (isInverted * ALL_ROWS)))
          ways[2 * node + isInverted].push({
            gate,
            operands: leaves.map((leaf, at) => 2 * leaf + ((gate.inverted >> at) & 1)),
          });
    own.sort((x, y) => x.leaves.length - y.leaves.length);
    cuts.push([{ leaves: [node], table: VARIABLES[0] }, ...own.slice(0, CUTS.kept)]);
  }
  return ways;
}
