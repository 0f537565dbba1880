/* Annealing evaluates a cell millions of times, so each kind becomes one function of word operations. */

import { type Netlist, ONE } from '../../ir/netlist.js';
import { cellCode, compiled } from '../../sim/logic.js';
import { memoized, range } from '../../support/collections.js';
import type { CellRequirements } from './requirements.js';

/** The code doubles with each pin, and a long function is no longer optimised. */
const MAX_PINS = 6;

/** One block of vectors on one netlist. */
export interface Surroundings extends Pick<Netlist, 'pins' | 'pinStart' | 'outputStart'> {
  /** The wave on each net. */
  readonly results: Int32Array;
  readonly flips: Int32Array;
  readonly testPins: Int32Array;
  readonly lanes: number;
  /** By the rows that an XOR receives, one bit each. */
  readonly unmetOfXor: Int32Array;
  readonly reads: Uint8Array;
  /** Whether a wave is lopsided, by its number of ones. */
  readonly isLopsided: Uint8Array;
  readonly bitCount: (word: number) => number;
}

const SURROUNDINGS =
  'pins, pinStart, outputStart, results, flips, testPins, lanes, unmetOfXor, reads, isLopsided, bitCount';

/** Gives what `LabelSimulator.evaluate` does for cells of one kind. */
type CompiledCell = (surroundings: Surroundings) => (cell: number) => number;

export const compiledCell = memoized(
  ({ type, needs, passing, leastVectors }: CellRequirements): CompiledCell | null => {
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
        .map(
          (row) => `((${row & 2 ? '' : '~'}v${pin} & ${row & 1 ? '' : '~'}t${pin} & shown) !== 0) << ${row}`,
        )
        .join(' | ');
    const counting = [
      'const r0_0 = lanes;',
      ...pins.flatMap(rowsAt),
      ...needs.map((rows) => `unmet += (${lanesIn(rows)} === 0) | 0;`),
      ...pins.map(
        (pin) =>
          `if (f${pin} && n${pin} > ${ONE}) { const shown = ${lanesIn(passing[pin])}; unmet += unmetOfXor[${xorRows(pin)}]; }`,
      ),
      ...type.results.map(
        (signal, output) =>
          `if (reads[firstResult + ${output}]) unmet += isLopsided[bitCount(s${signal} & lanes)];`,
      ),
    ];
    return compiled('surroundings', [
      `const { ${SURROUNDINGS} } = surroundings;`,
      'return (cell) => {',
      'const firstPin = pinStart[cell], firstResult = outputStart[cell];',
      ...pins.flatMap((pin) => [
        `const n${pin} = pins[firstPin + ${pin}], f${pin} = flips[firstPin + ${pin}];`,
        `const v${pin} = results[n${pin}], t${pin} = testPins[f${pin}], s${pin} = v${pin} ^ t${pin};`,
      ]),
      ...cellCode(type),
      'let unmet = 0;',
      ...(leastVectors > 0 ? counting : []),
      'return unmet; };',
    ]) as CompiledCell;
  },
);
