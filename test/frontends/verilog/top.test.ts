import { expect, test } from 'vitest';
import { compile } from '../../../src/index.js';

const leaf = (name) => `module ${name}(input a, b, output y); assign y = a ^ b; endmodule\n`;
const holder = (name, inner) => `module ${name}(input a, b, output y); ${inner} u(a, b, y); endmodule\n`;
/** Its macro leaves the file to Yosys. */
const forYosys = (source) => `\`define UNUSED\n${source}`;
const readers = [(source) => source, forYosys];

test.each(readers)('spare cells and a testbench beside the design are left aside (%#)', async (spelled) => {
  const design = leaf('spare') + holder('design', 'cell_') + leaf('cell_');
  for (const source of [
    design,
    `${design}module tb; design dut(); endmodule`,
    `module tb; endmodule\n${design}`,
  ])
    expect((await compile({ source: spelled(source), path: 'x.v' })).report?.top).toBe('design');
});

test.each(readers)('two designs are a choice for the user, with what they hold (%#)', async (spelled) => {
  const source = leaf('spare') + holder('one', 'inner') + holder('two', 'inner') + leaf('inner');
  const [{ code, hint }] = (await compile({ source: spelled(source), path: 'x.v' })).diagnostics;
  expect([code, hint]).toEqual(['no-top', 'choose one with --top: one, two, inner, spare']);
});
