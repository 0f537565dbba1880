/* Annealing evaluates a cell millions of times, so each kind becomes one function of word operations. */

import { ONE } from '../../ir/netlist.js';
import { cellCode, compiled } from '../../sim/logic.js';
import { memoized, range } from '../../support/collections.js';
import type { CellRequirements } from './requirements.js';

/** The code doubles with each pin, and a long function is no longer optimised. */
const MAX_PINS = 6;

/**
 * Under one block of vectors: sets the waves of the outputs, and counts the unmet needs of the cell and of the XORs before
 * it. `unmetOfXor` goes by the rows that an XOR receives, one bit each.
 */
export type CompiledCell = (
  results: Int32Array,
  pins: Int32Array,
  flips: Int32Array,
  firstPin: number,
  firstResult: number,
  testPins: Int32Array,
  lanes: number,
  unmetOfXor: Int32Array,
) => number;

export const compiledCell = memoized(({ type, needs, passing }: CellRequirements): CompiledCell | null => {
  const pins = range(type.inputs.length);
  if (pins.length > MAX_PINS) return null;
  const rowsAt = (pin: number): string[] =>
    range(2 << pin).map(
      (row) => `const r${pin + 1}_${row} = r${pin}_${row >> 1} & ${row & 1 ? '' : '~'}s${pin};`,
    );
  const lanesIn = (rows: readonly number[]): string =>
    `(${['0', ...rows.map((row) => `r${pins.length}_${row}`)].join(' | ')})`;
  const xorRows = (pin: number): string =>
    range(4)
      .map((row) => `(${row & 2 ? '' : '~'}v${pin} & ${row & 1 ? '' : '~'}t${pin} & shown ? ${1 << row} : 0)`)
      .join(' | ');
  return compiled('results, pins, flips, firstPin, firstResult, testPins, r0_0, unmetOfXor', [
    ...pins.flatMap((pin) => [
      `const n${pin} = pins[firstPin + ${pin}], f${pin} = flips[firstPin + ${pin}];`,
      `const v${pin} = results[n${pin}], t${pin} = testPins[f${pin}], s${pin} = v${pin} ^ t${pin};`,
    ]),
    ...cellCode(type),
    ...pins.flatMap(rowsAt),
    `let unmet = ${['0', ...needs.map((rows) => `(${lanesIn(rows)} === 0)`)].join(' + ')};`,
    ...pins.map(
      (pin) =>
        `if (f${pin} && n${pin} > ${ONE}) { const shown = ${lanesIn(passing[pin])}; unmet += unmetOfXor[${xorRows(pin)}]; }`,
    ),
    'return unmet;',
  ]) as CompiledCell;
});
