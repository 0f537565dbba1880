import { FIRST_INPUT, inputCount, inputPorts, markNets, type Netlist, totalWidth } from '../ir/netlist.js';
import { buildVectors, emptyVectors, type Vectors } from '../ir/vectors.js';
import { memoized, range } from '../support/collections.js';
import { drawBelow, seededRandom } from '../support/numbers.js';
import { NORMAL_INPUTS } from './budget.js';
import { responsesTo } from './logic.js';

/** Of a port, and of two ports together. */
const [CORNER_STYLES, CORNERS] = [8, 64];

/** Sets the ones of a port in one lane: corner values, and random ones of every length so that narrow assumptions are met too. */
function drawPort(bits: Int32Array, lane: number, style: number, random: () => number): void {
  const { length: width } = bits;
  const length = drawBelow(random, width + 1);
  if (style < CORNER_STYLES) {
    const [from, to, step = 1] = [
      [0, 0],
      [0, width],
      [0, 1],
      [width - 1, width],
      [0, width - 1],
      [1, width, 2],
      [length, length + 1],
      [0, length],
    ][style];
    for (let bit = from; bit < Math.min(to, width); bit += step) bits[bit] |= 1 << lane;
    return;
  }
  const top = [length, length, width - 1, width][style % 4];
  for (let bit = 0; bit < top; bit++) bits[bit] |= (random() & 1) << lane;
}

/** Marks the nets that stay 0: in `normalOperation` the test inputs, and else none. */
export function idleInputs(netlist: Netlist, normalOperation: boolean): Uint8Array {
  return markNets(netlist, normalOperation ? inputPorts(netlist).filter(({ test }) => test) : []);
}

/** Inputs for normal operation: all of them when they are few. Test inputs stay 0. */
export function normalInputs(
  netlist: Netlist,
  most = NORMAL_INPUTS.samples,
): { vectors: Vectors; exhaustive: boolean } {
  const ports = inputPorts(netlist).filter((port) => !port.test && !port.reset);
  const freeBits = totalWidth(ports);
  if (freeBits <= NORMAL_INPUTS.exhaustiveBits) {
    const positions = new Map(
      ports.flatMap((port) => [...port.nets]).map((net, at) => [net - FIRST_INPUT, at]),
    );
    const shifts = range(inputCount(netlist)).map((bit) => positions.get(bit) ?? 31);
    return {
      vectors: buildVectors(2 ** freeBits, shifts.length, (vector, bit) => (vector >> shifts[bit]) & 1),
      exhaustive: true,
    };
  }
  const random = seededRandom(1);
  const samples = Math.min(most, Math.max(CORNERS, Math.floor(NORMAL_INPUTS.bitsDrawn / freeBits)));
  const vectors = emptyVectors(samples, inputCount(netlist));
  for (let vector = 0; vector < samples; vector++) {
    const block = vectors.blocks[vector >> 5];
    ports.forEach(({ nets }, at) => {
      const style = vector < CORNERS ? (vector >> (3 * (at % 2))) & 7 : drawBelow(random, 64);
      const first = nets[0] - FIRST_INPUT;
      drawPort(block.subarray(first, first + nets.length), vector & 31, style, random);
    });
  }
  return { vectors, exhaustive: false };
}

/** The usual such inputs of a netlist, and its responses with registers as wires, for the checks that share them. */
export const samplesOf = memoized((netlist: Netlist) => {
  const inputs = normalInputs(netlist);
  let responses: Vectors | undefined;
  return { ...inputs, responses: (): Vectors => (responses ??= responsesTo(netlist, inputs.vectors)) };
});
