import { beforeAll, expect, test } from 'vitest';
import { firstChanged } from '../../src/chip/proof.js';
import { readChip } from '../../src/chip/survey/hierarchy.js';
import { surveyOf } from '../../src/chip/survey/operators.js';
import { ChipFiles } from '../../src/chip/text/files.js';
import { parse } from '../../src/index.js';

const chipOf = (source) =>
  readChip(
    ChipFiles.read([{ path: 'top.v', source }], [], () => '', {}),
    'top',
    {},
  );

const around = (
  items,
  result,
) => `module top (input clk, en, input signed [7:0] a, b, output reg [19:0] y, output z);
  ${items}
  inner u (en, z);
  always @(posedge clk) if (en) y <= ${result};
endmodule
module inner (input a, output y); assign y = a; endmodule
module site (input [7:0] a, b, output [19:0] y); endmodule`;

const SOURCE = around('', 'a * b');
const PATCHED = around('wire signed [19:0] p; wire [7:0] left = a; site s (left, b, p);', 'p');

beforeAll(() => parse({ source: 'module m(input a, output y); assign y = a + a; endmodule' }));

function changedIn(patched, amend = (shape) => shape) {
  const { plain, chip, operatorsOf } = surveyOf(chipOf(SOURCE));
  const shape = amend(operatorsOf(chip.top)[0].shape);
  return firstChanged(plain.top, chipOf(patched).top, ({ type }) =>
    type === 'site' ? { shape } : undefined,
  );
}

test('a block that stands for its operator is proved to change nothing', () => {
  expect(changedIn(PATCHED)).toBeUndefined();
});

test.each([
  ['an operand', 'left = a', 'left = b', 'top'],
  ['a bit of an operand', 'left = a', 'left = a[6:0]', 'top'],
  ['the width of the result', 'signed [19:0] p', '[15:0] p', 'top'],
  ['an enable', 'if (en)', 'if (!en)', 'top'],
  ['the edge of a clock', 'posedge', 'negedge', 'top'],
  ['the pin of an instance', 'u (en,', 'u (clk,', 'top'],
  ['a module further down', 'assign y = a', 'assign y = !a', 'inner'],
])('the proof fails where a patch changes %s', (_, right, wrong, module) => {
  expect(changedIn(PATCHED.replace(right, wrong))).toBe(module);
});

test('the proof fails where the block reads a signed operand as unsigned', () => {
  const unsigned = (shape) => ({
    ...shape,
    operands: shape.operands.map((each) => ({ ...each, isSigned: false })),
  });
  expect(changedIn(PATCHED, unsigned)).toBe('top');
});
