/* The configuration of a layout. */

import { emptyVectors, LANES, type Vectors } from '../../ir/vectors.js';
import { range, sum } from '../../support/collections.js';
import { seededRandom } from '../../support/numbers.js';
import type { FabricFault } from '../faults/lines.js';
import { type Configuration, tileOfSlot } from '../model/fabric.js';
import { configure, padResponses } from '../simulation/configure.js';
import { type Layout, type LutDesign, NO_NODE, nodeOfSlot } from './design.js';

/** Undefined where the layout needs a switch that the fabric does not have. */
export function configurationOf({ fabric, design, slots, pins, routes }: Layout): Configuration | undefined {
  const { tile } = fabric;
  const settings = range(fabric.tiles).map(() => new Uint8Array(tile.bits));
  const connects = (node: number, isSource: (source: number) => boolean): boolean => {
    const at = Math.floor(node / tile.size);
    const { sources, firstBit } = tile.nodes[node % tile.size];
    const position = sources.findIndex((source) => isSource(fabric.node(at, source)));
    if (position >= 0) settings[at][firstBit + position] = 1;
    return position >= 0;
  };
  const isRouted = routes.every((route) =>
    [...route].every(([node, before]) =>
      node >= fabric.firstPad ? before === NO_NODE : connects(node, (source) => source === before),
    ),
  );
  const isWired = design.luts.every(({ inputs, table, isRegistered }, lut) => {
    const [at, element] = [tileOfSlot(fabric, slots[lut]), slots[lut] % tile.elements];
    const stored = fabric.node(at, tile.flipFlop(element));
    const bits = tile.tableOf(settings[at], element);
    // The table ignores the pins that it does not use, so that a fault on one of them does no harm.
    bits.set(
      bits.map((_, address) =>
        Number(table[sum(pins[lut].map((pin, input) => ((address >> pin) & 1) << input))]),
      ),
    );
    return (
      connects(nodeOfSlot(fabric, slots[lut]), (source) => (source === stored) === isRegistered) &&
      inputs.every((signal, input) => {
        const driver = signal - design.inputs.length;
        const local = driver === lut ? stored : driver >= 0 && nodeOfSlot(fabric, slots[driver]);
        return connects(
          fabric.node(at, tile.lutPin(element, pins[lut][input])),
          (source) => source === local || routes[signal].has(source),
        );
      })
    );
  });
  return isRouted && isWired ? settings : undefined;
}

/** The design's input bits, one vector a clock, on their pads. Every other pad is 0. */
export function linesOnPads({ fabric, padsIn }: Layout, inputs: Vectors): Vectors {
  const blocks = inputs.blocks.map((block) => {
    const words = new Int32Array(fabric.nodeCount - fabric.firstPad);
    padsIn.forEach((pad, bit) => pad !== NO_NODE && (words[pad - fabric.firstPad] = block[bit]));
    return words;
  });
  return { count: inputs.count, width: fabric.nodeCount - fabric.firstPad, blocks };
}

/** For each output bit, its position among all output pads. */
export function outputPositions({ fabric, padsOut }: Layout): number[] {
  const all = fabric.padsOut.flat();
  return padsOut.map((pad) => all.indexOf(pad));
}

/** The design's output bits in each clock. Undefined where the fault closes a loop. */
export function outputsOf(layout: Layout, inputs: Vectors, fault?: FabricFault): Vectors | undefined {
  const configured = configure(layout.fabric, configurationOf(layout)!, fault);
  const positions = Int32Array.from(outputPositions(layout));
  const blocks = configured && padResponses(configured, linesOnPads(layout, inputs)).blocks;
  return (
    blocks && {
      count: inputs.count,
      width: positions.length,
      blocks: blocks.map((words) => positions.map((at) => words[at])),
    }
  );
}

const SAMPLE_CLOCKS = 4 * LANES;

/** Seeded random inputs, whole blocks of them. */
export function sampleInputs({ inputs }: LutDesign): Vectors {
  const [random, lines] = [seededRandom(53), emptyVectors(SAMPLE_CLOCKS, inputs.length)];
  return { ...lines, blocks: lines.blocks.map((block) => block.map(random)) };
}
