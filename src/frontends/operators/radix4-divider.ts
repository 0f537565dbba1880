/*
 * A restoring divider that finds two bits of the quotient in a row, by subtracting one, two and three times the divisor side by
 * side. It is half as deep as one with a row for each bit, and larger.
 */

import { ONE, ZERO } from '../../ir/netlist.js';
import type { Word } from '../../ir/structure.js';
import type { DivisionClaim } from '../../verify/proofs/arithmetic/division.js';
import { type Cells, NOR, OR } from './cells.js';
import { leastCells, MUXES } from './divider.js';
import { anyUpTo } from './negation.js';
import { OR_AND, prefixAdder } from './prefix.js';

/** What is left after a multiple of the divisor, and whether that fits. */
interface Trial {
  readonly left: Word;
  readonly fits: number;
}

/** `isOver` says that the multiple has a bit above the word. */
function subtracted(cells: Cells, word: Word, multiple: Word, isOver: number, column: number): Trial {
  const y = [...word.map((_, at) => cells.not(multiple[at] ?? ZERO, at)), ZERO];
  const left = prefixAdder(cells, { x: [...word, ZERO], y, carry: ONE, isInverted: false });
  return { left, fits: cells.gate(NOR, [isOver, cells.not(left.at(-1)!, column)], 'fits', column) };
}

function tripled(cells: Cells, word: Word): Word {
  const [x, y] = [
    [...word, ZERO, ZERO],
    [ZERO, ...word, ZERO],
  ];
  return prefixAdder(cells, { x, y, carry: ZERO, isInverted: false });
}

export function divideInRadix4(cells: Cells, dividend: Word, divisor: Word): DivisionClaim {
  const anyFrom = anyUpTo(cells, divisor.toReversed()).reverse();
  const double = [ZERO, ...divisor];
  const [quotient, remainders] = [[] as number[], [] as Word[]];
  // An odd bit goes first, where the row is shortest.
  for (let [top, rest] = [dividend.length, [] as Word]; top > 0;) {
    const bit = top - 2 + (top % 2);
    const word = [...dividend.slice(bit, top), ...rest];
    const [over, overHalf] = [word.length, word.length - 1].map((at) => anyFrom[at] ?? ZERO);
    const chosen = (select: number, high: Word, low: Word): Word =>
      word
        .slice(0, divisor.length)
        .map((_, at) => cells.gate(MUXES[1], [select, high[at], low[at]], 'keep', at));
    const once = subtracted(cells, word, divisor, over, bit);
    const lower = chosen(once.fits, once.left, word);
    if (top % 2 === 1) [quotient[bit], rest] = [once.fits, lower.map((node, at) => cells.not(node, at))];
    else {
      const twice = subtracted(cells, word, double, overHalf, bit);
      // The first row cannot wait for the whole triple, and needs little of it.
      const triple = tripled(cells, rest.length < 2 ? divisor.slice(0, word.length - 1) : divisor);
      const overThird = cells.gate(OR, [overHalf, triple[word.length] ?? ZERO], 'any', bit);
      const thrice = subtracted(cells, word, triple, overThird, bit);
      rest = chosen(twice.fits, chosen(thrice.fits, thrice.left, twice.left), lower);
      quotient[bit + 1] = twice.fits;
      quotient[bit] = cells.gate(
        OR_AND,
        [cells.not(thrice.fits, bit), cells.not(once.fits, bit), twice.fits],
        'digit',
        bit,
      );
    }
    if (once.fits > ONE && !(quotient[top] > ONE)) cells.requireRoom(leastCells(bit, word.length, divisor));
    [remainders[bit], top] = [rest, bit];
  }
  return { dividend, divisor, quotient, remainders };
}
