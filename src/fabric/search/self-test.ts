/*
 * The fabric tests its own logic elements, after Doumar, Ohmameuda and Ito. The blocks under test form a binary tree, in
 * which each passes an error on to both its children. Comparators stand between neighbouring leaves, so the two that fail
 * mark the edges of the faulty block's subtree. The roles then move, until every element has been under test.
 */

import { emptyVectors } from '../../ir/vectors.js';
import { range } from '../../support/collections.js';
import { bitCount, modulo } from '../../support/numbers.js';
import type { Rules } from '../../verify/recipe.js';
import { type Fabric, padCount, type SelfTestRound } from '../model/fabric.js';
import { configurationOf, outputPositions } from '../place-and-route/bitstream.js';
import type { Lut, LutDesign } from '../place-and-route/design.js';
import { placeLuts } from '../place-and-route/place.js';
import { routePlaced } from '../place-and-route/route.js';

/** An XOR and an XNOR give each bit of a LUT both values, and the last tests the flip-flop. */
const PHASES = [
  { inverts: 0, isRegistered: false },
  { inverts: 1, isRegistered: false },
  { inverts: 0, isRegistered: true },
];

const tableOf = (inputs: number, value: (address: number) => number | boolean): string =>
  range(1 << inputs)
    .map((address) => Number(value(address)))
    .join('');

/** The tree's blocks are the first LUTs, level by level. The counter, a chain that gives the right answer, and the comparators follow. */
function treeDesign(
  levels: number,
  lutInputs: number,
  { inverts, isRegistered }: (typeof PHASES)[number],
): LutDesign {
  const [leaves, blocks] = [2 ** levels, 2 ** (levels + 1) - 2];
  const counter = range(lutInputs).map((bit) => blocks + bit);
  const reference = blocks + lutInputs;
  // A parent gives one input, and the counter the others, so that each block gets every address.
  const block = (parent: number): Lut => ({
    inputs: [parent, ...counter.slice(1)],
    table: tableOf(lutInputs, (address) => (bitCount(address) + inverts) & 1),
    isRegistered,
  });
  const leaf = (at: number): number =>
    at < 0 || at === leaves ? reference + levels - 1 : blocks - leaves + at;
  const comparators = range(leaves + 1).map((at) => reference + levels + at);
  const luts = [
    ...range(blocks).map((at) => block(at < 2 ? counter[0] : (at >> 1) - 1)),
    ...counter.map((_, bit): Lut => ({
      inputs: counter.slice(0, bit + 1),
      table: tableOf(bit + 1, (address) => ((address + 1) >> bit) & 1),
      isRegistered: true,
    })),
    ...range(levels).map((level) => block(level > 0 ? reference + level - 1 : counter[0])),
    ...comparators.map((own, at): Lut => ({
      inputs: [leaf(at - 1), leaf(at), own],
      table: tableOf(3, (address) => address > 3 || (address & 1) !== ((address >> 1) & 1)),
      isRegistered: true,
    })),
  ];
  return {
    name: 'self_test',
    inputs: [],
    outputs: comparators.map((signal, at) => ({ name: `fail[${at}]`, signal })),
    luts,
  };
}

/** Undefined where a tree of so many levels does not fit or route. */
function roundsOf(fabric: Fabric, levels: number, onStep: () => void): SelfTestRound[] | undefined {
  const { tile } = fabric;
  const designs = PHASES.map((phase) => treeDesign(levels, tile.lutInputs, phase));
  const [elements, blocks] = [fabric.tiles * tile.elements, 2 ** (levels + 1) - 2];
  if (designs[0].luts.length > elements) return undefined;
  const count = Math.ceil(elements / blocks);
  const rounds: SelfTestRound[] = [];
  for (const round of range(count)) {
    onStep();
    // Its own share of the elements, spread over the fabric, and some of the next round's to fill the tree.
    const tested = new Set(
      range(elements)
        .sort(
          (x, y) =>
            modulo(x - round, count) - modulo(y - round, count) ||
            ((x * 7919) % elements) - ((y * 7919) % elements),
        )
        .slice(0, blocks),
    );
    const slots = placeLuts(fabric, designs[0], (lut, slot) => lut < blocks === tested.has(slot));
    const layout = slots && routePlaced(fabric, designs[0], slots, false);
    if (!layout) return undefined;
    const lines = emptyVectors(2 ** tile.lutInputs + levels + 2, padCount(fabric));
    const sessions = designs.map((design) => ({
      configuration: configurationOf({ ...layout, design })!,
      lines,
    }));
    rounds.push({ blocks: layout.slots.slice(0, blocks), comparators: outputPositions(layout), sessions });
  }
  return rounds;
}

/** With the largest tree that fits, and so the fewest rounds. */
export function designSelfTest(fabric: Fabric, onProgress: Rules['onProgress']): SelfTestRound[] | undefined {
  for (let levels = Math.floor(Math.log2(fabric.tiles * fabric.tile.elements)); levels > 0; levels--) {
    const rounds = roundsOf(fabric, levels, () => onProgress('placing the self-test'));
    if (rounds) return rounds;
  }
  return undefined;
}
