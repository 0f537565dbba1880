/* The ports of a chip as a testbench has to drive them. */

import type { Pin } from '../../backends/verilog/comparison.js';
import { clocksOf } from './contents.js';
import type { Chip } from './hierarchy.js';
import { bitsOf } from './words.js';

/** Only the name shows a synchronous reset. A wrong guess changes no hardware, and no more than what a testbench tries. */
const RESET = { any: /rst|reset/i, low: /(rst|reset)_?[nbl](_?i)?$|(^|_)n_?(rst|reset)|_ni?$/i };

/** An `inout` is among the outputs. */
export function pinsOfChip(chip: Chip): Record<'inputs' | 'clocks' | 'outputs', Pin[]> {
  const clocks = clocksOf(chip).flatMap(({ instance, bit }) => (instance === chip.top ? bit : []));
  const all = Object.entries(chip.top.module.ports).map(([name, { bits, direction }]) => ({
    name,
    width: bits.length,
    isInput: direction === 'input',
    // That of the most registers comes first.
    rank: clocks.findIndex((clock) => bitsOf(bits).includes(clock)),
    resetLevel: bits.length === 1 && RESET.any.test(name) ? Number(!RESET.low.test(name)) : undefined,
  }));
  return {
    inputs: all.filter(({ isInput, rank }) => isInput && rank < 0),
    clocks: all.filter(({ isInput, rank }) => isInput && rank >= 0).sort((x, y) => x.rank - y.rank),
    outputs: all.filter(({ isInput }) => !isInput),
  };
}
