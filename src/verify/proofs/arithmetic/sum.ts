/*
 * Proves that cells compute a sum of products, for all operands. It starts from the result less the sum, with each bit at its weight, and
 * goes back through the cells, putting the polynomial of each in the place of its outputs. An adder conserves the weights, so
 * that stays small, and must end as 0. It would not stay small in a prefix adder, which SAT
 * compares with a ripple adder instead. The method is that of Kaufmann, Biere and Kauers.
 */

import { exactWidthOf } from '../../../ir/architecture.js';
import { pinBit } from '../../../ir/cell-type.js';
import { ZERO } from '../../../ir/netlist.js';
import type { Term, Word } from '../../../ir/structure.js';
import { withSolver } from '../../../sat/solver.js';
import { groupBy } from '../../../support/collections.js';
import { added, areEqual, cellsBetween, type Drivers, encoded, type Wired } from './logic.js';
import { Polynomial } from './polynomial.js';

/** In monomials for each cell. Only a wrong circuit comes near it. */
const MAX_GROWTH = 64;

/** `sum` is `x + y + carry`, or the inverse of that. */
export interface Addition {
  readonly x: Word;
  readonly y: Word;
  readonly carry: number;
  readonly isInverted: boolean;
}

/** The result is the sum of the terms, in as many bits as it has. Its bits `from` on come from a final adder. */
export interface SumClaim {
  readonly terms: readonly Term[];
  readonly result: Word;
  readonly adder?: Addition & { readonly from: number };
}

/** Replaces the cell's outputs by its inputs, but for those that are operands. */
function substitute(
  polynomial: Polynomial,
  { type, inputs, outputs }: Wired,
  kept: ReadonlySet<number>,
): void {
  const own = outputs.filter((net) => !kept.has(net));
  const others = (nets: Word): Word => nets.filter((net) => !own.includes(net));
  for (const alike of groupBy(polynomial.take(own), ({ nets }) => others(nets).join()).values()) {
    const masks = alike.map(({ nets }) =>
      own.reduce((mask, net) => mask | (Number(nets.includes(net)) << outputs.indexOf(net)), 0),
    );
    const values = Array.from(type.table, (word) =>
      alike.reduce((total, { coefficient }, at) => (masks[at] & ~word ? total : total + coefficient), 0n),
    );
    // From the values in each row to the coefficient of each set of pins.
    for (let bit = 1; bit < values.length; bit *= 2)
      for (let row = 0; row < values.length; row++) if (row & bit) values[row] -= values[row ^ bit];
    values.forEach((coefficient, row) => {
      if (coefficient === 0n) return;
      polynomial.add(
        [...others(alike[0].nets), ...inputs.filter((_, pin) => row & pinBit(type, pin))],
        coefficient,
      );
    });
  }
}

function adds(drivers: Drivers, { x, y, carry, isInverted }: Addition, sum: Word): boolean {
  return withSolver((solver) => {
    const literalsOf = encoded(solver, drivers, [...x, ...y, carry], sum);
    const wanted = added(solver, literalsOf(x), literalsOf(y), literalsOf([carry])[0]);
    return areEqual(solver, literalsOf(sum), isInverted ? wanted.map((literal) => -literal) : wanted);
  });
}

export function provesSum(drivers: Drivers, { terms, result, adder }: SumClaim): boolean {
  const exact = exactWidthOf(terms);
  let width = result.length;
  while (width > exact.width && result[width - 1] === (exact.isSigned ? result[width - 2] : ZERO)) width--;
  const from = Math.min(width, adder?.from ?? width);
  const word = (bits: Word, scale: bigint): Term => ({ factors: [{ bits, isSigned: false }], scale });
  const given = [word(result.slice(0, from), 1n)];
  if (adder && from < width) {
    const { x, y, carry, isInverted } = adder;
    if (Math.min(x.length, y.length) < width - from || !adds(drivers, adder, result.slice(from, width)))
      return false;
    // The inverse of a word is 1 less than its negative.
    const scale = (isInverted ? -1n : 1n) << BigInt(from);
    given.push(...[x, y, [carry], [Number(isInverted)]].map((bits) => word(bits, scale)));
  }
  const bitsIn = (some: readonly Term[]): Word =>
    some.flatMap(({ factors }) => factors.flatMap(({ bits }) => bits));
  const all = [...given, ...terms.map((term) => ({ ...term, scale: -term.scale }))];
  const [bits, polynomial] = [new Set(bitsIn(terms)), new Polynomial(width).addTerms(all)];
  // Operators share like cells, so one bit of an operand may follow from others.
  const operands = new Set(
    [...bits].filter((net) => !drivers.get(net)?.inputs.every((own) => bits.has(own))),
  );
  const cells = cellsBetween(drivers, [...operands], bitsIn(all));
  const most = polynomial.size + MAX_GROWTH * cells.length;
  for (const cell of cells.toReversed()) {
    substitute(polynomial, cell, operands);
    if (polynomial.size > most) return false;
  }
  return polynomial.size === 0;
}
