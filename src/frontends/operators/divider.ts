/*
 * A restoring divider, with a row for each bit of the quotient. The first remainders are short, and so are their rows: the
 * divisor fits only where all its bits above the row are 0.
 */

import { ONE, ZERO } from '../../ir/netlist.js';
import type { Word } from '../../ir/structure.js';
import { range, sum } from '../../support/collections.js';
import type { DivisionClaim } from '../../verify/proofs/arithmetic/division.js';
import type { Adder } from './adders.js';
import { type Cells, fastLogic, NOR, OR } from './cells.js';

export const MUXES = [false, true].map((inverts) =>
  fastLogic(inverts ? 'mux_not' : 'mux', ['select', 'high', 'low'], ['out'], (gate, ...pins) => [
    inverts ? gate('not', gate('mux', ...pins)) : gate('mux', ...pins),
  ]),
);

/**
 * Of the rows from one whose bit of the quotient is no constant. Each has a cell of an adder and a multiplexer for each bit above
 * the divisor's lowest.
 */
export function leastCells(rows: number, firstWidth: number, divisor: Word): number {
  const lowest = divisor.findIndex((node) => node !== ZERO);
  const widths = range(lowest < 0 ? 0 : rows).map((row) => Math.min(firstWidth + row, divisor.length));
  return 2 * sum(widths.map((width) => Math.max(0, width - lowest - 1)));
}

/** A library's multiplexer inverts, so it is quicker where the difference `isInverted`. */
export function divide(
  cells: Cells,
  dividend: Word,
  divisor: Word,
  adder: Adder,
  isInverted = true,
): DivisionClaim {
  const inverse = divisor.map((node, bit) => cells.not(node, bit));
  const anyFrom: number[] = [];
  for (let bit = divisor.length - 1; bit > 0; bit--)
    anyFrom[bit] = cells.gate(OR, [divisor[bit], anyFrom[bit + 1] ?? ZERO], 'any', bit);
  const [quotient, remainders] = [[] as number[], [] as Word[]];
  for (let bit = dividend.length - 1; bit >= 0; bit--) {
    const shifted = [dividend[bit], ...(remainders[bit + 1] ?? [])];
    const y = [...shifted.map((_, at) => inverse[at] ?? ONE), ZERO];
    const difference = adder(cells, { x: [...shifted, ZERO], y, carry: ONE, isInverted });
    const borrows = cells.not(difference.at(-1)!, bit, !isInverted);
    quotient[bit] = cells.gate(NOR, [anyFrom[shifted.length] ?? ZERO, borrows], 'fits', bit);
    if (quotient[bit] > ONE && !(quotient[bit + 1] > ONE))
      cells.requireRoom(leastCells(bit + 1, shifted.length, divisor));
    remainders[bit] = shifted
      .slice(0, divisor.length)
      .map((node, at) =>
        cells.gate(
          MUXES[Number(isInverted)],
          [quotient[bit], difference[at], cells.not(node, at, isInverted)],
          'keep',
          at,
        ),
      );
  }
  return { dividend, divisor, quotient, remainders };
}
