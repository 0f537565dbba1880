/* One `+`, `-` or `*` as an array: a ripple-carry chain, or a carry-save array with Baugh and Wooley's signs. */

import type { Span } from '../../diagnostics/source.js';
import { extended } from '../../ir/architecture.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import type { Word } from '../../ir/structure.js';
import { getOrAdd, range, sum } from '../../support/collections.js';
import type { Naming, PartBuilder } from '../gates/builder.js';
import type { TypeTable } from '../gates/parts.js';
import { FULL_ADDER, HALF_ADDER } from './cells.js';

export class ArrayBuilder {
  constructor(
    private readonly builder: PartBuilder,
    private readonly types: TypeTable,
    private readonly name: string,
    private readonly span: Span | undefined,
    private readonly width: number,
    private readonly isSigned: boolean,
    /** The outputs of the cells that there are already, by their names and operands. */
    private readonly cells?: Map<string, Word>,
  ) {}

  build(operator: string, a: Word, b: Word): Word {
    if (operator === '*') return this.product(a, b);
    const [x, y] = [a, b].map((bits) => extended({ bits, isSigned: this.isSigned }, this.width));
    if (operator === '+') return this.ripple(x, y, ZERO, this.name);
    const inverse = y.map((node, bit) => {
      const name = `${this.name}_not[${bit}]`;
      return this.once(name, [node], () => [this.builder.gate('not', [node], this.origin(name))])[0];
    });
    return this.ripple(x, inverse, ONE, this.name);
  }

  private origin(name: string): Naming {
    return { name, span: this.span };
  }

  private once(name: string, operands: Word, make: () => Word): Word {
    const values = operands.map((node) => this.builder.value(node));
    return this.cells
      ? getOrAdd(this.cells, `${name.slice(this.name.length)} ${values.join()}`, make)
      : make();
  }

  /** The sum and the carry of up to three bits. */
  private addBits(bits: Word, name: string): Word {
    return this.once(name, bits, () => this.adderOf(bits, name));
  }

  private adderOf(bits: Word, name: string): Word {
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

  /** One for each pair of bits that are no constants, and whose product lies within the width. */
  private gatesOfTerms(a: Word, b: Word, width: number): number {
    const isFree = (node: number): boolean => this.builder.value(node) > ONE;
    const freeBelow = [0];
    for (const node of a) freeBelow.push(freeBelow.at(-1)! + Number(isFree(node)));
    const rows = b.slice(0, width);
    return sum(rows.map((node, row) => (isFree(node) ? freeBelow[Math.min(a.length, width - row)] : 0)));
  }

  private product(a: Word, b: Word): Word {
    const { builder, name, isSigned } = this;
    const width = Math.min(this.width, a.length + b.length);
    builder.requireRoom(this.gatesOfTerms(a, b, width), this.span);
    const [sums, carries] = [0, 1].map(() => range(width + 1).map(() => ZERO));
    const signs = isSigned ? [a.length - 1, b.length - 1, a.length + b.length - 1] : [];
    const constant = signs.reduce((total, bit) => total + (1n << BigInt(bit)), 0n);
    for (const bit of range(width)) carries[bit] = Number((constant >> BigInt(bit)) & 1n);
    b.forEach((factor, row) => {
      // From the top down, so that each carry lands where this row has been already.
      for (let bit = Math.min(width, row + a.length) - 1; bit >= row; bit--) {
        const column = bit - row;
        const origin = this.origin(`${name}_and[${row}][${column}]`);
        const isNegative = isSigned && (column === a.length - 1) !== (row === b.length - 1);
        const [term] = this.once(origin.name!, [], () => {
          const both = builder.gate('and', [a[column], factor], isSigned ? { span: this.span } : origin);
          return [isNegative ? builder.gate('not', [both], origin) : both];
        });
        const [total, carry] = this.addBits([term, sums[bit], carries[bit]], `${name}[${row}][${column}]`);
        // Above the row, only the constant can stand among the carries, and there are no sums yet.
        if (carries[bit + 1] !== ZERO) sums[bit + 1] = carries[bit + 1];
        [sums[bit], carries[bit], carries[bit + 1]] = [total, ZERO, carry];
      }
    });
    const result = this.ripple(sums.slice(0, width), carries, ZERO, `${name}_final`);
    return range(this.width).map((bit) => result[bit] ?? (isSigned ? result.at(-1)! : ZERO));
  }
}
