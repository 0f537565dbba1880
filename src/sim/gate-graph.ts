/* A netlist as two-input ANDs and XORs with inverted edges, which one small loop can evaluate whatever the cells are. */

import type { Gate } from '../ir/cell-type.js';
import { FIRST_INPUT, inputCount, type Netlist, ONE, pinsOf, typeOfCell } from '../ir/netlist.js';
import { memoized } from '../support/collections.js';
import { type Adjacency, buildAdjacency } from '../support/graph.js';
import { IntList } from '../support/int-list.js';
import { outputNets } from './logic.js';

/** A literal is twice a node's number, plus 1 for its complement. Node 0 is 0, and the inputs follow. */
export interface GateGraph {
  readonly nodeCount: number;
  /** Two literals a node. */
  readonly operands: Int32Array;
  readonly isXor: Int32Array;
  readonly isOutput: Uint8Array;
  readonly readers: Adjacency;
  /** Each net has a node that no other net and no gate of its own cell shares, so that an error can start there. */
  readonly literalOf: Int32Array;
}

export const gateCount = memoized(({ types, typeOf }: Netlist) =>
  typeOf.reduce((gates, type) => gates + types[type].gates.length, 0),
);

export const gateGraphOf = memoized((netlist: Netlist): GateGraph => {
  const [operands, kinds] = [new IntList(), new IntList()];
  function node(isXor: number, x: number, y: number): number {
    operands.push(x);
    operands.push(y);
    kinds.push(isXor);
    return 2 * (kinds.length - 1);
  }
  function literalFor({ kind, operands: own }: Gate, signals: readonly number[]): number {
    const [x, y, z] = own.map((signal) => signals[signal]);
    if (kind === 'zero' || kind === 'one') return Number(kind === 'one');
    if (kind === 'not') return x ^ 1;
    if (kind === 'or') return node(0, x ^ 1, y ^ 1) ^ 1;
    return kind === 'mux' ? node(1, node(0, x, y), node(0, x ^ 1, z)) : node(Number(kind === 'xor'), x, y);
  }

  const literalOf = new Int32Array(netlist.netCount);
  node(0, 0, 0);
  literalOf[ONE] = 1;
  for (let bit = 0; bit < inputCount(netlist); bit++) literalOf[FIRST_INPUT + bit] = node(0, 0, 0);
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const { gates, results } = typeOfCell(netlist, cell);
    const [signals, first] = [Array.from(pinsOf(netlist, cell), (net) => literalOf[net]), 2 * kinds.length];
    for (const gate of gates) signals.push(literalFor(gate, signals));
    results.forEach((signal, output) => {
      const isOwn = results.length === 1 && signals[signal] >= first;
      literalOf[netlist.outputStart[cell] + output] = isOwn ? signals[signal] : node(1, signals[signal], 0);
    });
  }
  const isOutput = new Uint8Array(kinds.length);
  for (const net of outputNets(netlist)) isOutput[literalOf[net] >> 1] = 1;
  return {
    nodeCount: kinds.length,
    operands: operands.toArray(),
    isXor: kinds.toArray(),
    isOutput,
    readers: buildAdjacency(kinds.length, (add) => {
      for (let at = 0; at < operands.length; at++)
        if (operands.data[at] > 1) add(operands.data[at] >> 1, at >> 1);
    }),
    literalOf,
  };
});
