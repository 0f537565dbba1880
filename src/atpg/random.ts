/* Random vectors that suit arithmetic circuits, whose long chains plain random ones hardly ever exercise. */

import { FIRST_INPUT, inputCount, inputPorts, type Netlist } from '../ir/netlist.js';
import { emptyVectors, LANES, type Vector, type Vectors } from '../ir/vectors.js';
import { memoized, range } from '../support/collections.js';
import { drawBelow, lowBits, modulo } from '../support/numbers.js';

/**
 * The input ports as operands. A flat netlist often has a port for each bit, so neighbours like `a0` and `a1` are joined.
 * Only a port of Verilog or a `.bench` file has a position.
 */
const operandsOf = memoized((netlist: Netlist): { readonly nets: Int32Array }[] => {
  const runs: { stem?: string; bits: { index: number; nets: Int32Array }[] }[] = [];
  for (const { name, nets, position } of inputPorts(netlist)) {
    const [, before, index, after] = /^(.*\D|)(\d+)(\D*)$/.exec(name) ?? [];
    const stem = index && position !== undefined && nets.length === 1 ? `${before} ${after}` : undefined;
    if (stem === undefined || stem !== runs.at(-1)?.stem) runs.push({ stem, bits: [] });
    runs.at(-1)!.bits.push({ index: Number(index), nets });
  }
  return runs.map(({ bits }) => ({
    nets: Int32Array.from(bits.sort((x, y) => x.index - y.index).flatMap(({ nets }) => [...nets])),
  }));
});

/**
 * Long chains need mostly ones, mostly zeros, or operands that mostly agree or mostly differ. So in each lane a
 * port is free, or leans to a constant, or leans to the port before it or to its complement.
 */
export function randomBlock(netlist: Netlist, random: () => number): Vectors {
  const vectors = emptyVectors(LANES, inputCount(netlist));
  const [block] = vectors.blocks;
  let before: number[] = [];
  for (const { nets } of operandsOf(netlist)) {
    const [biased, strongly, high, copies] = [random() | random(), random(), random(), random()];
    before = Array.from(nets, (net, bit) => {
      const follows = biased & (random() | random() | (strongly & (random() | random())));
      const usual = high ^ (copies & (before[bit] ?? 0));
      return (block[net - FIRST_INPUT] = (follows & usual) | (~follows & random()));
    });
  }
  return vectors;
}

const PERIODS = [1, 2, 2, 3, 4, 4, 6, 8];
/** A port of up to this many bits is a set of controls, and has no pattern. */
const MAX_CONTROL_BITS = 8;

/** Each lane repeats a short pattern along every wide port. An array then meets the same hard fault in many cells at once. */
export function periodicBlock(netlist: Netlist, random: () => number): Vectors {
  const vectors = emptyVectors(LANES, inputCount(netlist));
  const share = LANES / PERIODS.length;
  for (const { nets } of operandsOf(netlist)) {
    const words = range(Math.max(MAX_CONTROL_BITS, ...PERIODS)).map(random);
    nets.forEach((net, bit) => {
      const repeated = PERIODS.reduce(
        (word, period, at) => word | (words[bit % period] & (lowBits(share) << (share * at))),
        0,
      );
      vectors.blocks[0][net - FIRST_INPUT] = nets.length > MAX_CONTROL_BITS ? repeated : words[bit];
    });
  }
  return vectors;
}

/** From 1 to `most`, with each order of magnitude as likely as another. */
function drawLength(most: number, random: () => number): number {
  const bits = 1 + drawBelow(random, 32 - Math.clz32(most));
  return Math.min(most, 1 + drawBelow(random, 1 << bits));
}

/** Each port is constant but for marks a long way apart, so that carries run far, and side by side. */
export function sparseBlock(netlist: Netlist, random: () => number): Vectors {
  const vectors = emptyVectors(LANES, inputCount(netlist));
  const ports = operandsOf(netlist);
  const widest = ports.reduce((most, { nets }) => Math.max(most, nets.length), 1);
  for (let lane = 0; lane < LANES; lane++) {
    const period = drawLength(widest, random);
    const offset = drawBelow(random, period);
    for (const { nets } of ports) {
      // One bit for the constant, and one for each of two marks in turn.
      const values = random();
      nets.forEach((net, bit) => {
        const mark = bit % period === offset ? 1 + (Math.floor(bit / period) & 1) : 0;
        vectors.blocks[0][net - FIRST_INPUT] |= ((values >> mark) & 1) << lane;
      });
    }
  }
  return vectors;
}

/** Each port is one run of ones, or of zeros, which mostly ends near an end. A product of such words has the longest carries. */
export function runBlock(netlist: Netlist, random: () => number): Vectors {
  const vectors = emptyVectors(LANES, inputCount(netlist));
  const [block] = vectors.blocks;
  const drawEnd = (width: number): number => Math.abs((random() & 1) * width - drawLength(width, random) + 1);
  for (const { nets } of operandsOf(netlist).filter((port) => port.nets.length > 0)) {
    const inverted = random() & random();
    for (const net of nets) block[net - FIRST_INPUT] = inverted;
    for (let lane = 0; lane < LANES; lane++) {
      const one = drawEnd(nets.length);
      const other = drawEnd(nets.length);
      const from = Math.min(one, other, nets.length - 1);
      const to = Math.min(nets.length, drawBelow(random, 3) ? Math.max(one, other) : from + 1);
      for (let bit = from; bit < to; bit++) block[nets[bit] - FIRST_INPUT] ^= 1 << lane;
    }
  }
  return vectors;
}

export function uniformBlock(netlist: Netlist, random: () => number): Vectors {
  const width = inputCount(netlist);
  return { count: LANES, width, blocks: [new Int32Array(width).map(random)] };
}

/** Makes most operands short: one end of each becomes constant. A divider uses each of its rows only at some lengths. */
export function shortened(netlist: Netlist, vectors: Vectors, random: () => number): Vectors {
  const [block] = vectors.blocks;
  for (const { nets } of operandsOf(netlist).filter((each) => each.nets.length > MAX_CONTROL_BITS)) {
    for (let lane = 0; lane < LANES; lane++) {
      if (drawBelow(random, 3) === 0) continue;
      const [cut, isLowEnd, isHigh] = [nets.length, 4, 4].map((count) => drawBelow(random, count));
      for (const net of isLowEnd === 0 ? nets.subarray(0, cut) : nets.subarray(cut + 1))
        block[net - FIRST_INPUT] = (block[net - FIRST_INPUT] & ~(1 << lane)) | (Number(isHigh === 0) << lane);
    }
  }
  return vectors;
}

/** A vector in lane 0. Each other lane has some bits of it flipped, or a stretch of all its ports copied from elsewhere. */
export function mutations(netlist: Netlist, vector: Vector, random: () => number): Vectors {
  const block = Int32Array.from(vector, (value) => -value);
  const draw = (count: number): number => drawBelow(random, count);
  const ports = operandsOf(netlist).filter(({ nets }) => nets.length > 0);
  const flip = (lane: number, nets: Int32Array): void => {
    const [step, at] = [PERIODS[draw(PERIODS.length)], draw(nets.length)];
    const [from, to] = [
      [at, at + 1],
      [at, at + 1],
      [at, nets.length],
      [at % step, at + 1],
      [at % step, nets.length],
      [at, at + 1 + draw(nets.length - at)],
    ][draw(6)];
    for (let bit = from; bit < to; bit += step) block[nets[bit] - FIRST_INPUT] ^= 1 << lane;
  };
  const copy = (lane: number, width: number): void => {
    const length = drawLength(width, random);
    const [from, to] = [draw(width - length + 1), draw(width - length + 1)];
    for (const { nets } of ports.filter((port) => port.nets.length >= width)) {
      for (let bit = 0; bit < length; bit++) {
        const target = nets[to + bit] - FIRST_INPUT;
        block[target] ^= (vector[target] ^ vector[nets[from + bit] - FIRST_INPUT]) << lane;
      }
    }
  };
  for (let lane = 1; lane < LANES && ports.length > 0; lane++) {
    if (lane % 3 === 0) copy(lane, ports[draw(ports.length)].nets.length);
    else for (let changes = 1 + draw(2); changes > 0; changes--) flip(lane, ports[draw(ports.length)].nets);
  }
  return { count: LANES, width: vector.length, blocks: [block] };
}

/**
 * A vector in lane 0, and copies of it rotated by 1, -1, 2, -2 and so on: every port together, or one port alone.
 * In a regular circuit these find the same fault in the cells nearby.
 */
export function rotations(netlist: Netlist, vector: Vector): Vectors {
  const vectors = emptyVectors(LANES, inputCount(netlist));
  const ports = operandsOf(netlist).filter(({ nets }) => nets.length > 1);
  const ways = ports.length > 1 ? ports.length + 1 : 1;
  const [block] = vectors.blocks;
  vector.forEach((value, bit) => (block[bit] = -value));
  for (let lane = 1; lane < LANES; lane++) {
    const [way, step] = [(lane - 1) % ways, Math.ceil(lane / ways)];
    const distance = step % 2 ? (step + 1) / 2 : -step / 2;
    for (const { nets } of way === 0 ? ports : [ports[way - 1]]) {
      for (let bit = 0; bit < nets.length; bit++) {
        const target = nets[bit] - FIRST_INPUT;
        block[target] ^=
          (vector[target] ^ vector[nets[modulo(bit - distance, nets.length)] - FIRST_INPUT]) << lane;
      }
    }
  }
  return vectors;
}
