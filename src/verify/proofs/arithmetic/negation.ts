/* Proves that cells negate a word where a sign is 1, and else pass it on. SAT compares them with an inverse plus one. */

import type { Word } from '../../../ir/structure.js';
import { xor } from '../../../sat/formulas.js';
import { FALSE, withSolver } from '../../../sat/solver.js';
import { added, areEqual, type Drivers, encoded } from './logic.js';

export interface NegationClaim {
  readonly sign: number;
  readonly word: Word;
  /** As wide as the word. */
  readonly result: Word;
}

export function provesNegation(drivers: Drivers, { sign, word, result }: NegationClaim): boolean {
  return withSolver((solver) => {
    const literalsOf = encoded(solver, drivers, [sign, ...word], result);
    const [isNegated, ...bits] = literalsOf([sign, ...word]);
    const turned = bits.map((own) => xor(solver, own, isNegated));
    const wanted = added(
      solver,
      turned,
      bits.map(() => FALSE),
      isNegated,
    );
    return result.length === word.length && areEqual(solver, literalsOf(result), wanted);
  });
}
