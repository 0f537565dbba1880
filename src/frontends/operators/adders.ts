/* Adders whose carry ripples: through a full adder for each bit, or through one inverting gate for every two bits. */

import type { Word } from '../../ir/structure.js';
import type { Addition } from '../../verify/proofs/arithmetic/sum.js';
import { type Cells, fastLogic } from './cells.js';
import { ZERO } from '../../ir/netlist.js';

/** Returns as many bits as the operands have. */
export type Adder = (cells: Cells, addition: Addition) => Word;

export const rippleAdder: Adder = (cells, { x, y, carry, isInverted }) =>
  x.map((own, bit) => {
    const [total, next] = cells.addBits([own, y[bit], carry], 'ripple', bit);
    carry = next;
    return cells.not(total, bit, isInverted);
  });

/** By whether it takes its carry inverted, and whether its sums are. The carry that it gives is the other way up. */
const BLOCKS = [false, true].map((takesInverse) =>
  [false, true].map((isInverted) =>
    fastLogic(
      'two_bit_adder',
      ['x0', 'y0', 'x1', 'y1', 'z'],
      ['sum0', 'sum1', 'carry'],
      (gate, x0, y0, x1, y1, z) => {
        const carry = takesInverse ? gate('not', z) : z;
        const [g0, t0, g1, t1] = [
          gate('and', x0, y0),
          gate('or', x0, y0),
          gate('and', x1, y1),
          gate('or', x1, y1),
        ];
        const passed = (g: number, t: number, own: number): number => gate('or', g, gate('and', t, own));
        const sums = [
          gate('xor', gate('xor', x0, y0), carry),
          gate('xor', gate('xor', x1, y1), passed(g0, t0, carry)),
        ];
        const out = passed(passed(g1, t1, g0), gate('and', t1, t0), carry);
        return [
          ...sums.map((own) => (isInverted ? gate('not', own) : own)),
          takesInverse ? out : gate('not', out),
        ];
      },
    ),
  ),
);

export const blockAdder: Adder = (cells, { x, y, carry, isInverted }) => {
  const sums: number[] = [];
  for (let bit = 0; bit < x.length; bit += 2) {
    const pins = [x[bit], y[bit], x[bit + 1] ?? ZERO, y[bit + 1] ?? ZERO, carry];
    const outputs = cells.place(
      BLOCKS[(bit / 2) % 2][Number(isInverted)],
      pins,
      'block',
      bit,
      Math.min(3, x.length - bit),
    );
    sums.push(...outputs.slice(0, 2));
    carry = outputs[2];
  }
  return sums;
};
