/* The `y = LUT 0x6 (a, b)` lines that ABC writes, as gates. Bit r of the number is the result where the first input is bit 0 of r. */

import { fail } from '../../diagnostics/diagnostic.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { getOrAdd } from '../../support/collections.js';
import type { Naming, PartBuilder } from '../gates/builder.js';

/** As in ABC. */
const MAX_INPUTS = 15;

/** Splits on one input after another, and builds each part of the table once. */
export function addLut(
  builder: PartBuilder,
  hex: string,
  inputs: readonly number[],
  origin: Required<Pick<Naming, 'name' | 'span'>>,
): number {
  const { span } = origin;
  if (inputs.length > MAX_INPUTS) fail('over-limit', span, 'inputs of a LUT', MAX_INPUTS);
  const [rows, table] = [2 ** inputs.length, BigInt(hex).toString(2)];
  // One digit holds a table of one or two rows several times over.
  const unit = table.padStart(4, '0').slice(-rows);
  if (table.length > rows && unit.repeat(Math.floor(4 / rows)) !== table.padStart(4, '0'))
    fail('syntax', span, `table ${hex}`, `at most ${rows} bits, one for each row of its inputs`);
  const built = new Map<string, number>();
  const inverse = (bits: string): string => bits.replace(/./g, (bit) => (bit === '0' ? '1' : '0'));
  const nodeOf = (bits: string): number =>
    getOrAdd(built, bits, () => {
      if (bits.length === 1) return bits === '1' ? ONE : ZERO;
      const [high, low] = [bits.slice(0, bits.length / 2), bits.slice(bits.length / 2)];
      const select = inputs[Math.log2(high.length)];
      if (high === low) return nodeOf(low);
      return high === inverse(low)
        ? builder.gate('xor', [select, nodeOf(low)], origin)
        : builder.gate('mux', [select, nodeOf(high), nodeOf(low)], origin);
    });
  return nodeOf(table.padStart(rows, '0').slice(-rows));
}
