/* Lowers `+`, `-` and `*` to adder cells: a ripple-carry chain, or a carry-save array with Baugh and Wooley's signs. */

import type { Span } from '../../diagnostics/source.js';
import type { CellLogic } from '../../ir/cell-type.js';
import { GateBuilder } from '../../ir/gates.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import type { Lowering } from '../../ir/structure.js';
import { getOrAdd, range } from '../../support/collections.js';
import type { Naming, PartBuilder } from '../gates/builder.js';
import type { TypeTable } from '../gates/parts.js';
import type { WrittenOperator } from './written.js';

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

interface Operands {
  readonly a: Word;
  readonly b: Word;
  readonly isSigned: boolean;
}

function extended(word: Word, width: number, isSigned: boolean): Word {
  return range(width).map((bit) => word[bit] ?? (isSigned ? word.at(-1) : ZERO) ?? ZERO);
}

/** Without the bits that only extend it. */
function trimmed(word: Word, isSigned: boolean): Word {
  const bits = [...word];
  while (bits.length > 1 && bits.at(-1) === (isSigned ? bits.at(-2) : ZERO)) bits.pop();
  return bits;
}

/** Builds the operators of one design. Those with the same operands, as in two branches, share their cells. */
export class Operators {
  private readonly made = new Map<string, Map<string, Word>>();

  constructor(
    private readonly builder: PartBuilder,
    private readonly types: TypeTable,
    private readonly lowering: Lowering,
  ) {}

  lower(written: WrittenOperator): Word {
    const { builder, types, made, lowering } = this;
    const { type, name, span, outputs } = written;
    const own = this.operandsOf(written);
    const swapped = { ...own, a: own.b, b: own.a };
    const keyOf = (operands: Operands): string => JSON.stringify([type, operands]);
    const operands = type !== '$sub' && made.has(keyOf(swapped)) ? swapped : own;
    const cells = lowering > 1 ? getOrAdd(made, keyOf(operands), () => new Map<string, Word>()) : undefined;
    const arithmetic = new Arithmetic(builder, types, name, span, outputs.length, operands.isSigned, cells);
    return arithmetic.lower(type, operands.a, operands.b);
  }

  /** At the width of the result, signed and unsigned operands give the same bits. So a sign extended by hand is a sign. */
  private operandsOf({ a, b, isSigned: isDeclared, outputs: { length } }: WrittenOperator): Operands {
    const words = [a, b].map((word) => word.slice(0, length).map((node) => this.builder.value(node)));
    const [declared, other] = [isDeclared, !isDeclared].map((isSigned): Operands => {
      const [x, y] = words.map((word) => trimmed(extended(word, length, isDeclared), isSigned));
      return { a: x, b: y, isSigned };
    });
    const size = (operands: Operands): number => operands.a.length * operands.b.length;
    return this.lowering > 1 && size(other) < size(declared) ? other : declared;
  }
}

class Arithmetic {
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

  lower(type: string, a: Word, b: Word): Word {
    if (type === '$mul') return this.product(a, b);
    const [x, y] = [a, b].map((word) => extended(word, this.width, this.isSigned));
    if (type === '$add') return this.ripple(x, y, ZERO, this.name);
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
