/* Builds the operators of one design, each in its architecture, and has the verifier prove what they compute. */

import { locationOf } from '../../diagnostics/source.js';
import {
  type Architecture,
  type Architectures,
  extended,
  type Operand,
  siteOf,
  type Term,
  trimmed,
} from '../../ir/architecture.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import type { Lowering, Word } from '../../ir/structure.js';
import { getOrAdd } from '../../support/collections.js';
import { provesDivision } from '../../verify/proofs/arithmetic/division.js';
import type { Wired } from '../../verify/proofs/arithmetic/logic.js';
import { provesSum } from '../../verify/proofs/arithmetic/sum.js';
import type { PartBuilder } from '../gates/builder.js';
import type { TypeTable } from '../gates/parts.js';
import { ArrayBuilder } from '../operators/array.js';
import { Cells, Placed, XOR } from '../operators/cells.js';
import { divide } from '../operators/divider.js';
import { adderOf, sumOf } from '../operators/sum.js';
import { synthesizedSum } from '../operators/synthesis.js';
import { Merging } from './merging.js';
import { ARITHMETIC } from './primitives.js';
import type { WrittenOperator } from './written.js';

export interface Implementation {
  /** `synthesis` stands for what the user would get without dftc. */
  readonly architectures?: Architectures | 'synthesis';
  /** Of the circuit that is written. Other sizes are only simulated. */
  readonly isProved?: boolean;
}

/** What an operator has become. One that is part of a later sum has no cells of its own. */
export interface BuiltOperator {
  readonly result: Word;
  readonly operands: readonly Word[];
  /** A sum that holds a product counts as one. */
  readonly operator: string;
  readonly label: string;
}

export class Operators {
  /** The cells of the arrays with the same operands, as in two branches. */
  private readonly arrays = new Map<string, Map<string, Word>>();
  private readonly divisions = new Map<string, Word[]>();
  private readonly placed: Placed;
  private readonly drivers = new Map<number, Wired>();
  private merging = new Merging();
  /** How many parts of the builder have been looked at for those. */
  private seen = 0;

  constructor(
    private readonly builder: PartBuilder,
    private readonly types: TypeTable,
    private readonly lowering: Lowering,
    private readonly implementation: Implementation,
  ) {
    this.placed = new Placed(builder, types);
  }

  /** `read` gives the nodes that anything but these operators reads. */
  expect(all: readonly WrittenOperator[], read: () => Word): void {
    const sums = all.filter((each) => !isDivision(each) && each.type !== '$mul' && this.architectureOf(each) !== 'array');
    if (sums.length > 0) this.merging = new Merging(this.builder, all, new Set(sums), read());
  }

  build(written: WrittenOperator): BuiltOperator | undefined {
    const { merging, builder, implementation } = this;
    const [{ operator }, architecture] = [ARITHMETIC.get(written.type)!, this.architectureOf(written)];
    const plain = { operator, label: operator, operands: [written.a, written.b] };
    this.seen = builder.parts.length;
    if (isDivision(written)) return { ...plain, result: this.division(written, architecture) };
    const [operands, width] = [this.operandsOf(written), written.outputs.length];
    const terms = merging.termsOf(written, operands);
    if (merging.passesOn(written, terms)) return undefined;
    if (architecture === 'array') return { ...plain, result: this.array(written, operands, terms) };
    const label = merging.labelOf(written);
    return {
      operator: label.includes('*') ? '*' : operator,
      label,
      operands: terms.flatMap(({ factors }) => factors.map(({ bits }) => bits)),
      result:
        implementation.architectures === 'synthesis'
          ? synthesizedSum(this.cellsFor(written), terms, width)
          : this.sum(written, terms, width, architecture),
    };
  }

  private architectureOf({ span }: WrittenOperator): Architecture {
    const { architectures = {} } = this.implementation;
    return architectures === 'synthesis' ? 'tree+ripple' : (architectures[siteOf(span)] ?? 'array');
  }

  private cellsFor({ name, span }: WrittenOperator): Cells {
    return new Cells(this.placed, name, span);
  }

  private prove({ span }: WrittenOperator, holds: (drivers: ReadonlyMap<number, Wired>) => boolean): void {
    const { builder, drivers } = this;
    if (!this.implementation.isProved) return;
    for (const part of builder.parts.slice(this.seen)) for (const node of part.outputs) drivers.set(node, part);
    this.seen = builder.parts.length;
    if (!holds(drivers)) throw new Error(`the cells for the operator at ${locationOf(span)} do not compute it`);
  }

  /** At the width of the result, signed and unsigned operands give the same bits. So a sign extended by hand is a sign. */
  private operandsOf({ a, b, isSigned: isDeclared, outputs: { length } }: WrittenOperator): Operand[] {
    const words = [a, b].map((word) =>
      extended({ bits: word.map((node) => this.builder.value(node)), isSigned: isDeclared }, length),
    );
    const [declared, other] = [isDeclared, !isDeclared].map((isSigned) => words.map((bits) => trimmed({ bits, isSigned })));
    const size = ([x, y]: Operand[]): number => x.bits.length * y.bits.length;
    const readsSigns = this.lowering > 1 && this.implementation.architectures !== 'synthesis';
    return readsSigns && size(other) < size(declared) ? other : declared;
  }

  private array(written: WrittenOperator, own: readonly Operand[], terms: readonly Term[]): Word {
    const { builder, types, arrays } = this;
    const { type, name, span, outputs } = written;
    const keyOf = (operands: readonly Operand[]): string => JSON.stringify([type, operands]);
    const [a, b] = type !== '$sub' && arrays.has(keyOf(own.toReversed())) ? own.toReversed() : own;
    const cells = this.lowering > 1 ? getOrAdd(arrays, keyOf([a, b]), () => new Map<string, Word>()) : undefined;
    const array = new ArrayBuilder(builder, types, name, span, outputs.length, a.isSigned, cells);
    const result = array.build(ARITHMETIC.get(type)!.operator, a.bits, b.bits);
    this.prove(written, (drivers) => provesSum(drivers, { terms, result }));
    return result;
  }

  private sum(written: WrittenOperator, terms: readonly Term[], width: number, architecture: Architecture): Word {
    const claim = sumOf(this.cellsFor(written), terms, width, architecture);
    this.prove(written, (drivers) => provesSum(drivers, claim));
    return claim.result;
  }

  /** With signs it divides the magnitudes. The quotient rounds towards 0, and the remainder has the dividend's sign. */
  private division(written: WrittenOperator, architecture: Architecture): Word {
    const { type, isSigned, outputs } = written;
    const [a, b] = [written.a, written.b].map((word) =>
      trimmed({ bits: word.map((node) => this.builder.value(node)), isSigned }),
    );
    const [ofA, ofB] = [a, b].map(({ bits }) => (isSigned ? bits.at(-1)! : ZERO));
    const cells = this.cellsFor(written);
    const negatedIf = (sign: number, { bits }: Operand, width: number, ownSign: Word): Word => {
      if (sign === ZERO) return extended({ bits, isSigned: false }, width);
      const turned = [...bits.map((node, bit) => (node === sign ? ZERO : cells.gate(XOR, [node, sign], 'negate', bit))), ...ownSign];
      const terms = [
        { factors: [{ bits: turned, isSigned: ownSign.length > 0 }], scale: 1n },
        { factors: [{ bits: [sign], isSigned: false }], scale: 1n },
      ];
      return this.sum(written, terms, width, architecture);
    };
    const [quotient, remainder] = getOrAdd(this.divisions, JSON.stringify([a, b]), () =>
      this.unsignedDivision(written, negatedIf(ofA, a, a.bits.length, []), negatedIf(ofB, b, b.bits.length, []), architecture),
    );
    const [bits, sign] = type === '$mod' ? [remainder, ofA] : [quotient, cells.gate(XOR, [ofA, ofB], 'sign', 0)];
    return negatedIf(sign, { bits, isSigned: false }, outputs.length, [sign]);
  }

  private unsignedDivision(written: WrittenOperator, dividend: Word, divisor: Word, architecture: Architecture): Word[] {
    const shift = divisor.indexOf(ONE);
    if (divisor.every((node, bit) => node === Number(bit === shift)) && shift >= 0)
      return [dividend.slice(shift), dividend.slice(0, shift)];
    const claim = divide(this.cellsFor(written), dividend, divisor, adderOf(architecture));
    this.prove(written, (drivers) => provesDivision(drivers, claim));
    return [claim.quotient, claim.remainders[0]];
  }
}

const isDivision = ({ type }: WrittenOperator): boolean => type === '$div' || type === '$mod';
