/*
 * Sums a heap of weighted bits with a tree of adders, wired by arrival as Oklobdzija, Villeger and Liu do: in each column, the
 * three earliest bits go to the next adder. An adder of inverted bits gives inverted bits, so a tree of products takes NAND gates.
 */

import { ONE, ZERO } from '../../ir/netlist.js';
import type { Word } from '../../ir/structure.js';
import { range } from '../../support/collections.js';
import type { Monomial } from '../../verify/proofs/arithmetic/polynomial.js';
import type { Addition } from '../../verify/proofs/arithmetic/sum.js';
import { AND, type Cells, NAND } from './cells.js';

/** Through an adder, in delays of a gate. */
const DELAYS = { sum: 3.2, carry: 2.8 };

/** Gives a bit, or its inverse. */
export type Bit = (isInverted: boolean, column: number) => number;

interface Arrival {
  readonly node: number;
  readonly time: number;
}

/** The fewest digits of 1 and -1 that give a number, each as its place and whether it is negative. */
function digitsOf(value: bigint, width: number): [number, boolean][] {
  const [plain, signed] = [false, true].map((maySubtract) => {
    const digits: [number, boolean][] = [];
    for (let [left, bit] = [BigInt.asUintN(width, value), 0]; left > 0n && bit < width; left >>= 1n, bit++) {
      if (left % 2n === 0n) continue;
      const isNegative = maySubtract && left % 4n === 3n;
      digits.push([bit, isNegative]);
      if (isNegative) left++;
    }
    return digits;
  });
  return signed.length < plain.length ? signed : plain;
}

export class BitHeap {
  private readonly columns: Arrival[][];
  private constant = 0n;

  /** With `isInverted` it holds the inverse of every bit. */
  constructor(
    private readonly cells: Cells,
    private readonly width: number,
    private readonly isInverted: boolean,
  ) {
    this.columns = range(width + 1).map(() => []);
  }

  /** A bit of negative weight goes in as its inverse, less 1. */
  add(bit: Bit, weight: bigint, time = 0): void {
    for (const [column, isNegative] of digitsOf(weight, this.width)) {
      const node = bit(isNegative !== this.isInverted, column);
      if (node > ONE) this.columns[column].push({ node, time });
      else this.constant += BigInt(node ^ Number(this.isInverted)) << BigInt(column);
      if (isNegative) this.constant -= 1n << BigInt(column);
    }
  }

  addMonomial({ nets, coefficient }: Monomial): void {
    const { cells } = this;
    if (nets.length === 0) this.constant += coefficient;
    else if (nets.length === 1)
      this.add((isInverted, column) => cells.not(nets[0], column, isInverted), coefficient);
    else
      this.add(
        (isInverted, column) => cells.gate(isInverted ? NAND : AND, nets, 'and', column),
        coefficient,
        1,
      );
  }

  /** The lowest bits of the sum, which need no adder, and what one has to add for the others. */
  reduced(): { low: Word; addition: Addition } {
    const { cells, columns, width, isInverted } = this;
    const zero = isInverted ? ONE : ZERO;
    const [low, x, y]: number[][] = [[], [], []];
    let carry = zero;
    for (const [column, bits] of columns.slice(0, width).entries()) {
      if ((this.constant >> BigInt(column)) & 1n) bits.push({ node: zero ^ 1, time: -1 });
      // The first column of the adder has its carry input to spare.
      for (const most = x.length === 0 ? 3 : 2; bits.sort((a, b) => a.time - b.time).length > most;) {
        const taken = bits.splice(0, (bits.length - most) % 2 ? 2 : 3);
        const [total, next] = cells.addBits(
          [zero, ...taken.map(({ node }) => node)].slice(-3),
          'add',
          column,
        );
        const { time } = taken.at(-1)!;
        bits.push({ node: total, time: time + DELAYS.sum });
        columns[column + 1].push({ node: next, time: time + DELAYS.carry });
      }
      const [first = zero, second = zero, third] = bits.map(({ node }) => node).reverse();
      if (x.length === 0 && bits.length < 2) low.push(cells.not(first, column, isInverted));
      else [x[x.length], y[y.length], carry] = [first, second, third ?? carry];
    }
    return { low, addition: { x, y, carry, isInverted } };
  }
}
