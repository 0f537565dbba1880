/* `/` and `%` of any sign, from one divider of the magnitudes that both share. */

import { extended } from '../../ir/architecture.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import type { Operand, Term, Word } from '../../ir/structure.js';
import { getOrAdd } from '../../support/collections.js';
import { type Cells, XOR } from './cells.js';

/** Places what one operator needs, and has it proved. */
export interface DivisionBuilder {
  readonly cells: Cells;
  readonly sum: (terms: readonly Term[], width: number) => Word;
  /** A word, or its negative where a sign is 1. Without this, that is a sum. */
  readonly negate?: (sign: number, word: Word) => Word;
  /** The quotient and the remainder of two words with no sign. */
  readonly divide: (dividend: Word, divisor: Word) => readonly Word[];
}

function negatedIf(
  { cells, sum, negate }: DivisionBuilder,
  sign: number,
  bits: Word,
  width: number,
  ownSign: Word = [],
): Word {
  if (sign === ZERO) return extended({ bits, isSigned: false }, width);
  if (negate) {
    // One bit more than the magnitude has is the sign.
    const word = extended({ bits, isSigned: false }, Math.min(width, bits.length + 1));
    return extended({ bits: negate(sign, word), isSigned: true }, width);
  }
  const turned = [
    ...bits.map((node, bit) => (node === sign ? ZERO : cells.gate(XOR, [node, sign], 'negate', bit))),
    ...ownSign,
  ];
  const terms = [
    { factors: [{ bits: turned, isSigned: ownSign.length > 0 }], scale: 1n },
    { factors: [{ bits: [sign], isSigned: false }], scale: 1n },
  ];
  return sum(terms, width);
}

/** A power of two takes no cells. */
function ofMagnitudes({ divide }: DivisionBuilder, dividend: Word, divisor: Word): readonly Word[] {
  const shift = divisor.indexOf(ONE);
  return shift >= 0 && divisor.every((node, bit) => node === Number(bit === shift))
    ? [dividend.slice(shift), dividend.slice(0, shift)]
    : divide(dividend, divisor);
}

export class Divisions {
  /** By their operands. */
  private readonly built = new Map<string, readonly Word[]>();

  /** The quotient rounds towards 0, and the remainder has the dividend's sign. */
  build(builder: DivisionBuilder, operator: string, a: Operand, b: Operand, width: number): Word {
    const [ofA, ofB] = [a, b].map(({ bits, isSigned }) => (isSigned ? bits.at(-1)! : ZERO));
    const [quotient, remainder] = getOrAdd(this.built, JSON.stringify([a, b]), () =>
      ofMagnitudes(
        builder,
        negatedIf(builder, ofA, a.bits, a.bits.length),
        negatedIf(builder, ofB, b.bits, b.bits.length),
      ),
    );
    const [bits, sign] =
      operator === '%' ? [remainder, ofA] : [quotient, builder.cells.gate(XOR, [ofA, ofB], 'sign', 0)];
    return negatedIf(builder, sign, bits, width, [sign]);
  }
}
