/*
 * Proves that cells divide, for every divisor but 0. Each row takes a remainder below the divisor and the next bit of the dividend.
 * SAT shows that it subtracts the divisor just where that fits, and says so in its bit of the quotient. The new remainder is then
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
  /** The remainder that is left with each bit of the quotient. */
  readonly remainders: readonly Word[];
}

export function provesDivision(drivers: Drivers, claim: DivisionClaim): boolean {
  const { dividend, divisor, quotient, remainders } = claim;
  return dividend.every((next, bit) =>
    withSolver((solver) => {
      const [before, after] = [remainders[bit + 1] ?? [], remainders[bit]];
      const literalsOf = encoded(solver, drivers, [...before, next, ...divisor], [quotient[bit], ...after]);
      const width = 1 + Math.max(divisor.length, before.length, after.length);
      const whole = (bits: Word): Literal[] => literalsOf(extended({ bits, isSigned: false }, width));
      const inverse = whole(divisor).map((literal) => -literal);
      solver.add([-added(solver, whole(before), inverse, TRUE)[width]]);
      const shifted = whole([next, ...before]);
      const difference = added(solver, shifted, inverse, TRUE);
      const fits = difference[width];
      const left = shifted.map((own, at) =>
        or(solver, [and(solver, [fits, difference[at]]), and(solver, [-fits, own])]),
      );
      return areEqual(solver, [...literalsOf([quotient[bit]]), ...whole(after)], [fits, ...left]);
    }),
  );
}
