import {
  driversOf,
  FIRST_INPUT,
  type Netlist,
  originOfCell,
  placeOf,
  portOfInput,
} from '../../../ir/netlist.js';
import { ranksOf } from '../../../sim/ranks.js';
import { range } from '../../../support/collections.js';
import { itemsOf } from '../../../support/graph.js';

/**
 * A guess at a weight for each net: the same along its main path, and higher wherever else an error can go.
 * In an adder array these are the bit weights, less a constant. The proof checks the guess.
 */
export function guessWeights(netlist: Netlist): Int32Array {
  const { rank, dependents } = ranksOf(netlist);
  const byRank = new Map<number, number>();
  for (const net of range(netlist.netCount).sort((x, y) => rank[y] - rank[x])) {
    let weight = byRank.get(rank[net]) ?? 0;
    for (const next of itemsOf(dependents, net)) {
      if (rank[next] !== rank[net]) weight = Math.min(weight, byRank.get(rank[next])! - 1);
    }
    byRank.set(rank[net], weight);
  }
  return rank.map((each) => byRank.get(each)!);
}

/** The loop values behind a net. An added gate stands where its first input does. */
export function coordinatesOf(netlist: Netlist, net: number): number[] {
  if (net < FIRST_INPUT) return [];
  const cell = driversOf(netlist)[net];
  if (cell < 0) return [net - portOfInput(netlist, net).nets[0]];
  const origin = originOfCell(netlist, cell);
  return origin.added
    ? coordinatesOf(netlist, netlist.pins[netlist.pinStart[cell]])
    : [...placeOf(netlist, cell).subarray(0, origin.loops)];
}
