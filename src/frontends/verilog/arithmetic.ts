/* Builds the operators of one design, each in its architecture, and has the verifier prove what they compute. */

import { isDivision } from '../../analysis/division.js';
import { locationOf } from '../../diagnostics/source.js';
import {
  type Architecture,
  architectureAt,
  type Architectures,
  extended,
  trimmed,
} from '../../ir/architecture.js';
import type { Lowering, Operand, Operator, Term, Word } from '../../ir/structure.js';
import { getOrAdd } from '../../support/collections.js';
import { provesDivision } from '../../verify/proofs/arithmetic/division.js';
import { provesNegation } from '../../verify/proofs/arithmetic/negation.js';
import { provesSum } from '../../verify/proofs/arithmetic/sum.js';
import type { PartBuilder } from '../gates/builder.js';
import { driversIn, type Part, type TypeTable } from '../gates/parts.js';
import { ArrayBuilder } from '../operators/array.js';
import { Cells, Placed } from '../operators/cells.js';
import { divide } from '../operators/divider.js';
import { type DivisionBuilder, Divisions } from '../operators/division.js';
import { negate } from '../operators/negation.js';
import { divideInRadix4 } from '../operators/radix4-divider.js';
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
export interface BuiltOperator extends Omit<Operator, 'span'> {
  /** All the operators that it has taken in. With a product among them, it counts as one. */
  readonly merged: readonly string[];
}

/** The cells of the arrays with the same operands, as in two branches, and their outputs by name. */
interface SharedArray {
  readonly cells: Map<string, Word>;
  readonly parts: Part[];
}

export class Operators {
  private readonly arrays = new Map<string, SharedArray>();
  private readonly divisions = new Divisions();
  private readonly orders = new Map<string, readonly Operand[]>();
  private readonly placed: Placed;
  private merging = new Merging();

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
    const sums = all.filter(
      (each) =>
        !isDivision(ARITHMETIC.get(each.type)!) &&
        each.type !== '$mul' &&
        this.architectureOf(each) !== 'array',
    );
    if (sums.length > 0) this.merging = new Merging(this.builder, all, new Set(sums), read());
  }

  build(written: WrittenOperator): BuiltOperator | undefined {
    const { merging, implementation } = this;
    const [{ operator }, architecture] = [ARITHMETIC.get(written.type)!, this.architectureOf(written)];
    const plain = { operator, merged: [operator], operands: [written.a, written.b] };
    if (isDivision(plain)) {
      const factors = plain.operands.map((bits) => ({ bits, isSigned: written.isSigned }));
      return {
        ...plain,
        terms: [{ factors, scale: 1n }],
        result: this.division(written, operator, architecture),
      };
    }
    const [operands, width] = [this.operandsOf(written), written.outputs.length];
    const isTreeProduct = written.type === '$mul' && architecture !== 'array';
    const terms = merging.termsOf(written, isTreeProduct ? this.inFirstOrder('tree', operands) : operands);
    if (merging.passesOn(written, terms)) return undefined;
    if (architecture === 'array') return { ...plain, result: this.array(written, operands, terms) };
    const merged = merging.operatorsOf(written);
    return {
      operator: merged.includes('*') ? '*' : operator,
      merged,
      terms,
      operands: terms.flatMap(({ factors }) => factors.map(({ bits }) => bits)),
      result:
        implementation.architectures === 'synthesis'
          ? synthesizedSum(this.cellsFor(written), terms, width)
          : this.sum(written, terms, width, architecture),
    };
  }

  private architectureOf({ span }: WrittenOperator): Architecture {
    const { architectures = {} } = this.implementation;
    return architectures === 'synthesis' ? 'tree+ripple' : architectureAt(span, architectures);
  }

  private cellsFor({ name, span }: WrittenOperator): Cells {
    return new Cells(this.placed, name, span);
  }

  private prove({ span }: WrittenOperator, holds: () => boolean): void {
    if (this.implementation.isProved && !holds())
      throw new Error(`the cells for the operator at ${locationOf(span)} do not compute it`);
  }

  /** At the width of the result, signed and unsigned operands give the same bits. So a sign extended by hand is a sign. */
  private operandsOf({ a, b, isSigned: isDeclared, outputs: { length } }: WrittenOperator): Operand[] {
    const words = [a, b].map((word) =>
      extended({ bits: word.map((node) => this.builder.value(node)), isSigned: isDeclared }, length),
    );
    const [declared, other] = [isDeclared, !isDeclared].map((isSigned) =>
      words.map((bits) => trimmed({ bits, isSigned })),
    );
    const size = ([x, y]: Operand[]): number => x.bits.length * y.bits.length;
    const readsSigns = this.lowering > 1 && this.implementation.architectures !== 'synthesis';
    return readsSigns && size(other) < size(declared) ? other : declared;
  }

  /** So that `b * a` finds the cells of `a * b`, among the operators of one `kind`. */
  private inFirstOrder(kind: string, operands: readonly Operand[]): readonly Operand[] {
    const key = [kind, ...operands.map((operand) => JSON.stringify(operand)).sort()].join();
    return getOrAdd(this.orders, key, () => operands);
  }

  private array(written: WrittenOperator, own: readonly Operand[], terms: readonly Term[]): Word {
    const { builder, types, arrays } = this;
    const { type, name, span, outputs } = written;
    // Lowering 1 shares no cells, and keeps the order that is written.
    const [a, b] = type === '$sub' || this.lowering === 1 ? own : this.inFirstOrder(type, own);
    const fresh = (): SharedArray => ({ cells: new Map(), parts: [] });
    const { cells, parts } =
      this.lowering > 1
        ? getOrAdd(arrays, JSON.stringify([type, a, b]), fresh)
        : { ...fresh(), cells: undefined };
    const [first, array] = [
      builder.parts.length,
      new ArrayBuilder(builder, types, name, span, outputs.length, a.isSigned, cells),
    ];
    const result = array.build(ARITHMETIC.get(type)!.operator, a.bits, b.bits);
    for (const part of builder.parts.slice(first)) parts.push(part);
    // The outputs of the cells that it shares have been joined to other nodes since.
    const values = (word: Word): Word => word.map((node) => builder.value(node));
    const resolved = (part: Part): Part => ({
      ...part,
      inputs: values(part.inputs),
      outputs: values(part.outputs),
    });
    this.prove(written, () => provesSum(driversIn(parts.map(resolved)), { terms, result: values(result) }));
    return result;
  }

  private sum(
    written: WrittenOperator,
    terms: readonly Term[],
    width: number,
    architecture: Architecture,
  ): Word {
    const claim = sumOf(this.cellsFor(written), terms, width, architecture);
    this.prove(written, () => provesSum(this.placed.drivers, claim));
    return claim.result;
  }

  private division(written: WrittenOperator, operator: string, architecture: Architecture): Word {
    const [a, b] = [written.a, written.b].map((word) =>
      trimmed({ bits: word.map((node) => this.builder.value(node)), isSigned: written.isSigned }),
    );
    const [cells, isRadix4] = [this.cellsFor(written), architecture === 'radix4+prefix'];
    const negated = (sign: number, word: Word): Word => {
      const claim = negate(cells, sign, word);
      this.prove(written, () => provesNegation(this.placed.drivers, claim));
      return claim.result;
    };
    const builder: DivisionBuilder = {
      cells,
      negate: isRadix4 ? negated : undefined,
      sum: (terms, width) => this.sum(written, terms, width, architecture),
      divide: (dividend, divisor) => {
        const isInverted = this.implementation.architectures !== 'synthesis';
        const claim = isRadix4
          ? divideInRadix4(this.cellsFor(written), dividend, divisor)
          : divide(this.cellsFor(written), dividend, divisor, adderOf(architecture), isInverted);
        this.prove(written, () => provesDivision(this.placed.drivers, claim));
        return [claim.quotient, claim.remainders[0]!];
      },
    };
    return this.divisions.build(builder, operator, a, b, written.outputs.length);
  }
}
