/* Booth's recoding in radix 4. Every two bits of the shorter factor become one digit from -2 to 2, which halves the rows. */

import { extended } from '../../ir/architecture.js';
import type { Term } from '../../ir/structure.js';
import { ZERO } from '../../ir/netlist.js';
import { type Cells, fastLogic, XNOR, XOR } from './cells.js';
import type { BitHeap } from './tree.js';

/** In delays of a gate: the digit, its way to a whole row, and the selector. */
const DELAY = 6;

const DIGIT = fastLogic(
  'booth_digit',
  ['high', 'middle', 'low'],
  ['one', 'two'],
  (gate, high, middle, low) => {
    const one = gate('xor', middle, low);
    return [one, gate('and', gate('not', one), gate('xor', high, middle))];
  },
);
const SELECTOR = fastLogic(
  'booth_selector',
  ['one', 'x', 'two', 'below'],
  ['out'],
  (gate, one, x, two, below) => [gate('not', gate('or', gate('and', one, x), gate('and', two, below)))],
);

export function addBoothRows(cells: Cells, heap: BitHeap, { factors, scale }: Term): void {
  const [word, digits] = factors.toSorted((x, y) => y.bits.length - x.bits.length);
  const { length } = word.bits;
  const rows = Math.ceil((digits.bits.length + Number(!digits.isSigned)) / 2);
  const [a, b] = [extended(word, length + 1), [ZERO, ...extended(digits, 2 * rows)]];
  for (let row = 0; row < rows; row++) {
    const [low, middle, negative] = b.slice(2 * row);
    const weight = scale << BigInt(2 * row);
    const sign = (isInverted: boolean, column: number): number => cells.not(negative, column, isInverted);
    a.forEach((x, bit) =>
      heap.add(
        (isInverted, column) => {
          const [one, two] = cells.place(DIGIT, [negative, middle, low], 'digit', row);
          const inverse = cells.gate(SELECTOR, [one, x, two, a[bit - 1] ?? ZERO], 'select', column);
          return cells.gate(isInverted ? XOR : XNOR, [inverse, negative], 'negate', column);
        },
        (word.isSigned && bit === length ? -weight : weight) << BigInt(bit),
        DELAY,
      ),
    );
    heap.add(sign, weight);
    if (!word.isSigned) heap.add(sign, -weight << BigInt(length + 1));
  }
}
