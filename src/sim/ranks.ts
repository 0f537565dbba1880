/*
 * Orders the nets so that an error never moves to a lower rank: main paths form trees, and the strongly connected
 * components of those trees are the ranks.
 */

import { pinEffects } from '../ir/cell-type.js';
import { markNets, type Netlist, ONE, outputPorts } from '../ir/netlist.js';
import { registersOf } from '../ir/register.js';
import { memoized } from '../support/collections.js';
import { type Adjacency, buildAdjacency, stronglyConnected } from '../support/graph.js';
import { IntList } from '../support/int-list.js';
import { lowestBit } from '../support/numbers.js';

/**
 * Where errors can travel, whatever the vectors. In an adder array the ranks are the bit weights: the
 * wrong signal of lowest weight runs along its sums to an output, and no other error can reach that path.
 */
export interface Ranks {
  /** An error here always shows: the net is an output, or feeds one through one-input cells. */
  readonly observed: Uint8Array;
  /** The nets that an error can flip next on its way to an output. None for an observed net. */
  readonly dependents: Adjacency;
  /** Never falls from a net to its dependents. */
  readonly rank: Int32Array;
  /** The one dependent of equal rank, where every other net of that rank has just one too; else -1. */
  readonly mainPath: Int32Array;
  /** Whether the net flips its main path in every row. */
  readonly alwaysPasses: Uint8Array;
}

/** A net with more dependents is a broadcast, and joining it to one reader's path would tie all ranks together. */
const MAX_DEPENDENTS_ON_A_PATH = 4;

/** For each tree, those that its errors reach off its main paths. */
function crossingsOf(
  { start, items }: Adjacency,
  mainPath: Int32Array,
  treeOf: Int32Array,
  trees: number,
): Adjacency {
  // The nets of one tree mostly cross to the same other, which need be noted only once.
  const [lastCrossed, pairs] = [new Int32Array(trees).fill(-1), new IntList()];
  for (let net = 0; net < treeOf.length; net++) {
    const tree = treeOf[net];
    for (let at = start[net], end = start[net + 1]; at < end; at++) {
      const next = items[at];
      if (next === mainPath[net] || lastCrossed[tree] === treeOf[next]) continue;
      pairs.push(tree);
      pairs.push((lastCrossed[tree] = treeOf[next]));
    }
  }
  return buildAdjacency(trees, (add) => {
    for (let at = 0; at < pairs.length; at += 2) add(pairs.data[at], pairs.data[at + 1]);
  });
}

export const ranksOf = memoized((netlist: Netlist): Ranks => {
  const { netCount, cellCount, typeOf, pins, pinStart, outputStart } = netlist;
  const effects = netlist.types.map(pinEffects);
  const observed = markNets(netlist, outputPorts(netlist));
  const visible = observed.slice();
  const visibleOutputs = new Uint8Array(cellCount);
  const mainPath = new Int32Array(netCount).fill(-1);
  for (let cell = cellCount - 1; cell >= 0; cell--) {
    const first = outputStart[cell];
    let shown = 0;
    let seen = 0;
    for (let net = first; net < outputStart[cell + 1]; net++) {
      shown |= visible[net] << (net - first);
      seen |= observed[net] << (net - first);
    }
    visibleOutputs[cell] = shown;
    const cellEffects = effects[typeOf[cell]];
    for (let pin = 0; pin < cellEffects.length; pin++) {
      const net = pins[pinStart[cell] + pin];
      const { sometimes, always } = cellEffects[pin];
      if (sometimes & shown) visible[net] = 1;
      if (always & seen && cellEffects.length === 1) observed[net] = 1;
      if (always & shown) mainPath[net] = first + lowestBit(always & shown);
    }
  }

  const dependents = buildAdjacency(netCount, (add) => {
    for (let cell = 0; cell < cellCount; cell++) {
      const cellEffects = effects[typeOf[cell]];
      for (let pin = 0; pin < cellEffects.length; pin++) {
        const net = pins[pinStart[cell] + pin];
        if (net <= ONE || observed[net]) continue;
        for (let flips = cellEffects[pin].sometimes & visibleOutputs[cell]; flips; flips &= flips - 1) {
          add(net, outputStart[cell] + lowestBit(flips));
        }
      }
    }
  });

  // Each net joins the tree of its main path. Trees that errors cannot cross both ways then get ranks of their own.
  const { start, items } = dependents;
  const alwaysPasses = new Uint8Array(netCount);
  // A chain of registers that feeds each stage on its way is a broadcast too.
  const isDelayed = new Uint8Array(netCount);
  for (const net of registersOf(netlist).d) isDelayed[net] = 1;
  const treeOf = new Int32Array(netCount);
  let trees = 0;
  for (let net = netCount - 1; net >= 0; net--) {
    const count = start[net + 1] - start[net];
    let ways = 0;
    if (count <= (isDelayed[net] ? 1 : MAX_DEPENDENTS_ON_A_PATH) && net >= outputStart[0]) {
      for (let at = start[net]; at < start[net + 1]; at++) if (items[at] === mainPath[net]) ways++;
    }
    if (ways === 1) alwaysPasses[net] = 1;
    else mainPath[net] = count === 1 ? items[start[net]] : -1;
    treeOf[net] = mainPath[net] < 0 ? trees++ : treeOf[mainPath[net]];
  }
  const tangled = new Uint8Array(trees);
  const crossings = crossingsOf(dependents, mainPath, treeOf, trees);
  const component = stronglyConnected(crossings);
  for (let tree = 0; tree < trees; tree++) {
    for (let at = crossings.start[tree]; at < crossings.start[tree + 1]; at++) {
      if (component[crossings.items[at]] === component[tree]) tangled[tree] = 1;
    }
  }
  for (let net = 0; net < netCount; net++) if (tangled[treeOf[net]]) mainPath[net] = -1;
  const rank = treeOf;
  for (let net = 0; net < netCount; net++) rank[net] = trees - component[treeOf[net]];
  return { observed, dependents, rank, mainPath, alwaysPasses };
});
