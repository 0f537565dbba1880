/*
 * Reuses the test of a circuit of half the width. Each bit moves to twice its place, and constants fill the gaps. In a
 * circuit of levels, what tested one level then tests the next, and only the first level is left to do.
 */

import type { FaultModel } from '../faults/models.js';
import { FIRST_INPUT, inputCount, inputPorts, type Netlist } from '../ir/netlist.js';
import { emptyVectors, type Vectors } from '../ir/vectors.js';
import { FaultList } from '../sim/fault-list.js';
import { maxBy, range } from '../support/collections.js';
import { STRETCHING } from './budget.js';

/** The stretched test that leaves fewest faults, unless it is long or leaves many. */
export function stretched(
  half: Netlist,
  test: Vectors,
  whole: Netlist,
  model: FaultModel,
): Vectors | undefined {
  const [from, to] = [half, whole].map(inputPorts);
  if (from.length !== to.length || test.count > STRETCHING.vectors) return undefined;
  const widened = to.filter(({ nets }, port) => nets.length > from[port].nets.length);
  if (widened.length > STRETCHING.ports || from.some(({ nets }) => nets.length === 0)) return undefined;

  const stretch = (fill: number, parity: number): Vectors => {
    const vectors = emptyVectors(test.count, inputCount(whole));
    to.forEach((port, at) => {
      const [source, rank] = [from[at].nets, widened.indexOf(port)];
      port.nets.forEach((net, bit) => {
        const own = source[Math.min(rank < 0 ? bit : bit >> 1, source.length - 1)] - FIRST_INPUT;
        const isGap = rank >= 0 && bit % 2 !== parity;
        vectors.blocks.forEach((words, block) => {
          words[net - FIRST_INPUT] = isGap ? -((fill >> rank) & 1) : test.blocks[block][own];
        });
      });
    });
    return vectors;
  };
  const all = new FaultList(whole, model);
  const tries = range(2 << widened.length).map((way) => {
    const vectors = stretch(way >> 1, way & 1);
    return { vectors, left: all.copy().apply(vectors).undetectedCount };
  });
  const best = maxBy(tries, ({ left }) => -left)!;
  return best.left <= STRETCHING.shareLeft * all.total ? best.vectors : undefined;
}
