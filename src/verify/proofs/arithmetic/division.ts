/*
 * Proves that cells divide, for every divisor but 0. Each row takes a remainder below the divisor and the next bits of the dividend.
 * SAT shows that for each it subtracts the divisor just where that fits, and says so in the quotient. The new remainder is then
 * below the divisor too. So by induction the dividend is the quotient times the divisor, plus the last remainder.
 */

import { extended } from '../../../ir/architecture.js';
import type { Word } from '../../../ir/structure.js';
import { and, or } from '../../../sat/formulas.js';
import { type Literal, TRUE, withSolver } from '../../../sat/solver.js';
import { added, areEqual, type Drivers, encoded } from './logic.js';

export interface DivisionClaim {
  readonly dividend: Word;
  readonly divisor: Word;
  readonly quotient: Word;
  /** The remainder that is left with the lowest bit of each row. */
  readonly remainders: readonly (Word | undefined)[];
}

function provesRow(drivers: Drivers, claim: DivisionClaim, bit: number, top: number): boolean {
  const { dividend, divisor, quotient, remainders } = claim;
  const [before, after] = [top < dividend.length ? remainders[top]! : [], remainders[bit]!];
  const [next, digits] = [dividend.slice(bit, top), quotient.slice(bit, top)];
  return withSolver((solver) => {
    const literalsOf = encoded(solver, drivers, [...before, ...next, ...divisor], [...digits, ...after]);
    const width = 1 + Math.max(divisor.length, before.length, after.length);
    const whole = (bits: Word): Literal[] => literalsOf(extended({ bits, isSigned: false }, width));
    const [inverse, found] = [whole(divisor).map((literal) => -literal), [] as Literal[]];
    let left = whole(before);
    solver.add([-added(solver, left, inverse, TRUE)[width]]);
    for (const lowest of literalsOf(next).reverse()) {
      const shifted = [lowest, ...left.slice(0, -1)];
      const difference = added(solver, shifted, inverse, TRUE);
      const fits = difference[width];
      found.push(fits);
      left = shifted.map((own, at) =>
        or(solver, [and(solver, [fits, difference[at]]), and(solver, [-fits, own])]),
      );
    }
    return areEqual(solver, [...literalsOf(digits).reverse(), ...whole(after)], [...found, ...left]);
  });
}

export function provesDivision(drivers: Drivers, claim: DivisionClaim): boolean {
  const { dividend, quotient, remainders } = claim;
  const rows = [...dividend.keys()].filter((bit) => remainders[bit]);
  return (
    (rows[0] === 0 || dividend.length === 0) &&
    quotient.length === dividend.length &&
    rows.every((bit, at) => provesRow(drivers, claim, bit, rows[at + 1] ?? dividend.length))
  );
}
