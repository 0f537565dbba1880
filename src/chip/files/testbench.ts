/* The testbenches of a chip: one runs the self-test from the pins, and one lets a JTAG player do that. */

import { render } from '../../backends/template.js';
import { identifier } from '../../backends/verilog/syntax.js';
import { plural } from '../../support/text.js';
import { clocksOfTest, type Insertion } from '../insertion.js';
import { pinsOfChip } from '../survey/pins.js';
import { commentOf } from './comments.js';

/** A clock may be divided by so much on its way to a block. */
const SLOWEST_CLOCK = 256;

/** `list` is the name of the file list. */
export function testbenchText(insertion: Insertion, title: string, list: string, isForJtag: boolean): string {
  const { chip, pins, prefix, blocks, instance } = insertion;
  const { inputs, clocks } = pinsOfChip(chip);
  const own = [
    ...inputs.map(({ name, width, resetLevel }) => [
      name,
      resetLevel === undefined ? `${width}'b0` : resetLevel ? 'in_reset' : '!in_reset',
    ]),
    ...clocks.map(({ name, width }, at) => [name, `{${width}{clocks[${at}]}}`]),
    ...pins.map(({ role, name }) => [name, role === 'bist_clk' ? 'clocks[0]' : role]),
  ];
  const [count, hasJtag] = [Math.max(1, clocks.length), insertion.idcode !== undefined];
  return render(isForJtag ? 'chip-jtag-testbench.v' : 'chip-testbench.v', {
    title,
    list,
    prefix,
    instance,
    hasJtag,
    top: identifier(chip.top.type),
    parameters: Object.entries(chip.parameters)
      .map(([name, value]) => `.${identifier(name)}(${value})`)
      .join(', '),
    connections: own.map(([pin, net]) => `.${identifier(pin)}(${net})`).join(',\n    '),
    clockCount: count,
    patience: SLOWEST_CLOCK * clocksOfTest(insertion),
    blocks: blocks.map(({ path }) => commentOf(path).replaceAll('%', '%%')),
    count: plural(blocks.length, 'block'),
  });
}
