/*
 * The trees and dividers that SAT cannot compare with their source. The script cuts their results out of the design, and puts
 * what they compute in their place. So it proves all that lies before and behind them.
 */

import { isDivision } from '../../analysis/division.js';
import type { Circuit } from '../../ir/family.js';
import { driversOf, ONE } from '../../ir/netlist.js';
import {
  ABSENT,
  type Operand,
  type Operator,
  operatorsIn,
  type Term,
  type Word,
} from '../../ir/structure.js';
import { sum } from '../../support/collections.js';
import { concatenation } from '../verilog/concatenation.js';

/** SAT compares a product with `*` where its operands have no more bits than this together, and a sum of so many words. */
export const PROVED = { bits: 12, words: 3 };

/** A bit inside a cell has no net, and counts as one of its own. */
export function isWide(words: readonly Word[]): boolean {
  const freeBits = (word: Word): number =>
    new Set(word.filter((net) => net > ONE)).size + word.filter((net) => net === ABSENT).length;
  return sum(words.map(freeBits)) > PROVED.bits;
}

/** Each has a module in the script, which stands for the cell of Yosys. */
export const DIVISIONS = [
  { operator: '/', cell: '$div', module: 'dftc_quotient' },
  { operator: '%', cell: '$mod', module: 'dftc_remainder' },
];

/** The nets of the result that its own cells drive. */
export function ownResults({ netlist }: Circuit, { result, operands }: Operator): number[] {
  const isOperand = new Set(operands.flat());
  return result.filter((net) => net > ONE && !isOperand.has(net) && driversOf(netlist)[net] >= 0);
}

/** A divider is among them at any width, since Verilog leaves open what it gives for a divisor of 0. */
export function cutOperators(source: Circuit): Operator[] {
  const isHard = (own: Operator, terms: readonly Term[]): boolean =>
    isDivision(own) ||
    (isWide(own.operands) &&
      (terms.length > PROVED.words || terms.some(({ factors }) => factors.length > 1)));
  return operatorsIn(source.structure).filter(
    (own) => own.terms && isHard(own, own.terms) && ownResults(source, own).length > 0,
  );
}

/** Statements that give the wire `name` the operator's value. `wire` claims a further name. */
export function statementsFor(
  operator: Operator,
  name: string,
  textOf: (net: number) => string,
  wire: () => string,
): string[] {
  const [width, statements] = [operator.result.length, [] as string[]];
  const word = ({ bits }: Operand): string => concatenation(bits.map(textOf).reverse());
  const value = (own: Operand): string => (own.isSigned ? `$signed({${word(own)}})` : word(own));
  const declared = (text: string, own = wire()): string => (
    statements.push(`wire [${width - 1}:0] ${own} = ${text};`),
    own
  );
  const instance = (module: string, [a, b]: readonly Operand[], bits: number): string => {
    const values = {
      A_SIGNED: a.isSigned,
      B_SIGNED: b.isSigned,
      A_WIDTH: a.bits.length,
      B_WIDTH: b.bits.length,
      Y_WIDTH: bits,
    };
    const [own, parameters] = [
      wire(),
      Object.entries(values).map(([key, each]) => `.${key}(${Number(each)})`),
    ];
    statements.push(
      `wire [${bits - 1}:0] ${own};`,
      `${module} #(${parameters.join(', ')}) ${wire()} (.A(${word(a)}), .B(${word(b)}), .Y(${own}));`,
    );
    return a.isSigned ? `$signed(${own})` : own;
  };
  const division = DIVISIONS.find((own) => own.operator === operator.operator);
  const terms = operator.terms!.map(({ factors, scale }) => {
    const shift = (scale < 0n ? -scale : scale).toString(2).length - 1;
    const bits = division ? width : Math.min(width, sum(factors.map((own) => own.bits.length)));
    const text =
      factors.length > 1 ? instance(division?.module ?? 'dftc_product', factors, bits) : value(factors[0]);
    return `${scale < 0n ? '-' : '+'} (${declared(text)} << ${shift})`;
  });
  declared(terms.join(' '), name);
  return statements;
}
