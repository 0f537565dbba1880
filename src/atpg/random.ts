/* Random vectors that suit arithmetic circuits, whose long chains plain random ones hardly ever exercise. */

import { FIRST_INPUT, inputCount, inputPorts, type Netlist } from '../ir/netlist.js';
import { emptyVectors, LANES, type Vector, type Vectors } from '../ir/vectors.js';
import { modulo } from '../support/numbers.js';

/**
 * Long chains need mostly ones, mostly zeros, or operands that mostly agree or mostly differ. So in each lane a
 * port is free, or leans to a constant, or leans to the port before it or to its complement.
 */
export function randomBlock(netlist: Netlist, random: () => number): Vectors {
  const vectors = emptyVectors(LANES, inputCount(netlist));
  const [block] = vectors.blocks;
  let before: number[] = [];
  for (const { nets } of inputPorts(netlist)) {
    const [biased, strongly, high, copies] = [random() | random(), random(), random(), random()];
    before = Array.from(nets, (net, bit) => {
      const follows = biased & (random() | random() | (strongly & (random() | random())));
      const usual = high ^ (copies & (before[bit] ?? 0));
      return (block[net - FIRST_INPUT] = (follows & usual) | (~follows & random()));
    });
  }
  return vectors;
}

/**
 * A vector in lane 0, and copies of it rotated by 1, -1, 2, -2 and so on: every port together, or one port alone.
 * In a regular circuit these find the same fault in the cells nearby.
 */
export function rotations(netlist: Netlist, vector: Vector): Vectors {
  const vectors = emptyVectors(LANES, inputCount(netlist));
  const ports = inputPorts(netlist).filter(({ nets }) => nets.length > 1);
  const ways = ports.length > 1 ? ports.length + 1 : 1;
  const [block] = vectors.blocks;
  vector.forEach((value, bit) => (block[bit] = -value));
  for (let lane = 1; lane < LANES; lane++) {
    const [way, step] = [(lane - 1) % ways, Math.ceil(lane / ways)];
    const distance = step % 2 ? (step + 1) / 2 : -step / 2;
    for (const { nets } of way === 0 ? ports : [ports[way - 1]]) {
      const first = nets[0] - FIRST_INPUT;
      for (let bit = 0; bit < nets.length; bit++) {
        const differs = vector[first + bit] ^ vector[first + modulo(bit - distance, nets.length)];
        block[first + bit] ^= differs << lane;
      }
    }
  }
  return vectors;
}
