/* Lowers `+`, `-` and `*` to adder cells: a ripple-carry chain, or a carry-save array with Baugh and Wooley's signs. */

import type { Span } from '../../diagnostics/source.js';
import type { CellLogic } from '../../ir/cell-type.js';
import { GateBuilder } from '../../ir/gates.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { range } from '../../support/collections.js';
import type { Naming, PartBuilder } from '../gates/builder.js';
import type { TypeTable } from '../gates/parts.js';

function adder(name: string, pins: number): CellLogic {
  const gates = new GateBuilder(pins);
  const half = gates.add('xor', 0, 1);
  const results =
    pins === 2 ? [half, gates.add('and', 0, 1)] : [gates.add('xor', half, 2), gates.majority(0, 1, 2)];
  return {
    name,
    inputs: ['x', 'y', 'z'].slice(0, pins),
    outputs: ['sum', 'carry'],
    gates: gates.gates,
    results,
  };
}

const [HALF_ADDER, FULL_ADDER] = [adder('half_adder', 2), adder('full_adder', 3)];

/** The types of Yosys, with the operator and the name that their cells get. */
export const ARITHMETIC = new Map([
  ['$add', { operator: '+', name: 'add' }],
  ['$sub', { operator: '-', name: 'sub' }],
  ['$mul', { operator: '*', name: 'mul' }],
]);

/** Least significant first. */
type Word = readonly number[];

export class Arithmetic {
  constructor(
    private readonly builder: PartBuilder,
    private readonly types: TypeTable,
    private readonly name: string,
    private readonly span: Span | undefined,
    private readonly width: number,
    private readonly isSigned: boolean,
  ) {}

  lower(type: string, a: Word, b: Word): Word {
    if (type === '$mul') return this.product(this.trimmed(a), this.trimmed(b));
    const extended = (word: Word): Word =>
      range(this.width).map((bit) => word[bit] ?? (this.isSigned ? word.at(-1) : ZERO) ?? ZERO);
    if (type === '$add') return this.ripple(extended(a), extended(b), ZERO, this.name);
    const inverse = extended(b).map((node, bit) =>
      this.builder.gate('not', [node], this.origin(`${this.name}_not[${bit}]`)),
    );
    return this.ripple(extended(a), inverse, ONE, this.name);
  }

  private origin(name: string): Naming {
    return { name, span: this.span };
  }

  /** Without the bits that only extend it. */
  private trimmed(word: Word): Word {
    const bits = word.slice(0, this.width).map((node) => this.builder.value(node));
    while (bits.length > 1 && bits.at(-1) === (this.isSigned ? bits.at(-2) : ZERO)) bits.pop();
    return bits;
  }

  /** The sum and the carry of up to three bits. */
  private addBits(bits: Word, name: string): Word {
    const { builder, types } = this;
    const given = bits.map((node) => builder.value(node)).filter((node) => node !== ZERO);
    const [free = ZERO, ...others] = given.filter((node) => node !== ONE);
    if (others.length > 0)
      return builder.add(types.get(given.length === 2 ? HALF_ADDER : FULL_ADDER), given, this.origin(name));
    const ones = given.filter((node) => node === ONE).length;
    return [
      ones % 2 ? builder.gate('not', [free], this.origin(name)) : free,
      ones > 1 ? ONE : ones ? free : ZERO,
    ];
  }

  private ripple(a: Word, b: Word, carry: number, name: string): Word {
    return a.map((node, bit) => {
      const [total, next] = this.addBits([node, b[bit], carry], `${name}[${bit}]`);
      carry = next;
      return total;
    });
  }

  private product(a: Word, b: Word): Word {
    const { builder, name, isSigned } = this;
    const width = Math.min(this.width, a.length + b.length);
    const [sums, carries] = [0, 1].map(() => range(width + 1).map(() => ZERO));
    const signs = isSigned ? [a.length - 1, b.length - 1, a.length + b.length - 1] : [];
    const constant = signs.reduce((total, bit) => total + (1n << BigInt(bit)), 0n);
    for (const bit of range(width)) carries[bit] = Number((constant >> BigInt(bit)) & 1n);
    b.forEach((factor, row) => {
      // From the top down, so that each carry lands where this row has been already.
      for (let bit = Math.min(width, row + a.length) - 1; bit >= row; bit--) {
        const column = bit - row;
        const origin = this.origin(`${name}_and[${row}][${column}]`);
        const both = builder.gate('and', [a[column], factor], isSigned ? { span: this.span } : origin);
        const isNegative = isSigned && (column === a.length - 1) !== (row === b.length - 1);
        const [total, carry] = this.addBits(
          [isNegative ? builder.gate('not', [both], origin) : both, sums[bit], carries[bit]],
          `${name}[${row}][${column}]`,
        );
        // Above the row, only the constant can stand among the carries, and there are no sums yet.
        if (carries[bit + 1] !== ZERO) sums[bit + 1] = carries[bit + 1];
        [sums[bit], carries[bit], carries[bit + 1]] = [total, ZERO, carry];
      }
    });
    const result = this.ripple(sums.slice(0, width), carries, ZERO, `${name}_final`);
    return range(this.width).map((bit) => result[bit] ?? (isSigned ? result.at(-1)! : ZERO));
  }
}
