import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectSound, inserted } from '../support/chips.js';

const bytesOf = ({ files }, name) => Buffer.from(files.find((file) => file.name === name).bytes());

/** Whether every character of `part` is in `whole`, in order. */
function survives(part, whole) {
  let at = 0;
  return [...part].every((character) => (at = whole.indexOf(character, at) + 1) > 0);
}

test('other modules keep their bytes, and those on the path their comments, line ends and encoding', async () => {
  const asSaved = (text) => Buffer.from(text.replaceAll('\n', '\r\n'), 'latin1');
  const other =
    'module tick (input clk, output reg t = 0);\t// größer\n always @(posedge clk) t <= !t;\nendmodule';
  const unit = `${other}
module unit (clk, a, b, y);  // \xb5s
  parameter W = \`WIDTH;
  input clk; input [W-1:0] a, b; output reg [2*W-1:0] y;
  initial
    y = 0;
  always @(posedge clk) y <= a /* times */ * b;  // kept
endmodule
`;
  const texts = {
    'rtl/top.v': asSaved(`\`include "sizes.vh"
module top (input clk, input [7:0] a, b, output [15:0] y, output t);
  unit u (clk, a, b, y);
  tick k (clk, t);
endmodule
`),
    'rtl/lib/unit.v': asSaved(unit),
    'include/sizes.vh': asSaved('`define WIDTH (`HALF * 2)\n'),
  };
  const result = await inserted(texts, { includeDirs: ['include', 'unused'], defines: { HALF: '(2 + 2)' } });
  expect(bytesOf(result, 'include/sizes.vh')).toEqual(texts['include/sizes.vh']);
  const patched = bytesOf(result, 'rtl/lib/unit.v').toString('latin1');
  expect(patched.startsWith(asSaved(other).toString('latin1'))).toBe(true);
  expect(survives(asSaved(unit).toString('latin1'), patched)).toBe(true);
  expect(patched).not.toMatch(/[^\r]\n/);
  expect(result.texts['top.f'].split('\n').slice(2, 6)).toEqual([
    '+incdir+include',
    'top_bist_macros.vh',
    'rtl/top.v',
    'rtl/lib/unit.v',
  ]);
  expect(result.report).toMatchObject({ patched: ['top', 'unit'], rewritten: [] });
  await expectSound(result);
});

test("added names give way to the chip's own", async () => {
  const result = await inserted(`module top_bist (input a, output y); assign y = a; endmodule
    module top (input clk, bist_start, input [7:0] a, \\b.in , output reg [15:0] y, output self_test);
      wire bist_in = bist_start, y_mul = bist_in;
      top_bist \\u"1 (y_mul, self_test);
      always @(posedge clk) y <= a * \\b.in ;
    endmodule`);
  expect(result.report.ports.map(({ name }) => name)).toEqual(['bist_start_', 'bist_done', 'bist_pass']);
  expect(result.report.blocks).toMatchObject([{ path: 'y_mul_', design: 'top_bist2_mul8x8' }]);
  await expectSound(result);
});

test('a module whose operator cannot be lifted is rewritten alone, and a warning says why', async () => {
  const kept =
    'module top (input clk, input [7:0] a, b, output [15:0] x, y, z);  // The top is only patched.';
  const source = `\`define TIMES(p, q) ((p) * (q))
    module routine (input [7:0] a, b, output [15:0] y);
      function [15:0] times(input [7:0] p, q); times = p * q; endfunction
      assign y = times(a, b);
    endmodule
    module blocking (input clk, input [7:0] a, b, output reg [15:0] y = 5);
      reg [7:0] t;
      always @(posedge clk) begin t = a + 1; y <= t * b; t = b; end
    endmodule
    module macro (input [7:0] a, b, output [15:0] y); assign y = \`TIMES(a, b); endmodule
    ${kept}
      routine u1 (a, b, x); blocking u2 (clk, a, b, y); macro u3 (a, b, z);
    endmodule`;
  const result = await inserted(source);
  expect(result.report.rewritten.map(({ module }) => module).sort()).toEqual([
    'blocking',
    'macro',
    'routine',
  ]);
  expect(result.diagnostics.map(({ code }) => code)).toEqual(Array(3).fill('module-rewritten'));
  expect(survives(kept, result.texts['top.v'])).toBe(true);
  expect(result.paths).toHaveLength(3);
  await expectSound(result);
});

test('a model that no synthesis reads passes through, and a block within it is still reached', async () => {
  const model = `module model (input clk, input [7:0] a, output reg [7:0] q, output [15:0] y);
    event seen;
    always begin @(posedge clk) #1 q = a * a; -> seen; wait (!clk); end
    inner u (a, q, y);
  endmodule`;
  const result = await inserted(`${model}
    module inner (input [7:0] a, b, output [15:0] y); assign y = a * b; endmodule
    module top (input clk, input [7:0] a, output reg [15:0] z);
      wire [15:0] y;
      model m (clk, a, , y);
      always @(posedge clk) z <= y;
    endmodule
    module bench; real r; initial forever #1 r = $realtime; endmodule`);
  expect(result.paths).toEqual(['m.u.y_mul']);
  expect(result.report.untested).toMatchObject([{ path: 'm', kind: 'left out', reason: /line 2 of top.v/ }]);
  expect(survives(model, result.texts['top.v'])).toBe(true);
  await expectSound(result);
});

const operand = fc.constantFrom(
  ...'a b s t s t $signed(a) $unsigned(s) -s ~a (a+b) (s-t) {a[1:0],b[0]} s[2:0] (s>>>1) (c?s:t) (c?a:t) {{2{s[2]}},s}'.split(
    ' ',
  ),
);
const operation = fc.record({
  left: operand,
  right: operand,
  symbol: fc.constantFrom('*', '*', '*', '/', '%'),
  around: fc.constantFrom(
    '#',
    '# + s',
    '# + a',
    '(#) >>> 1',
    '# > t',
    '{#, c}',
    'c ? # : t',
    '-(#)',
    'a - #',
  ),
  statement: fc.constantFrom(
    'assign Y = #;',
    'always @* Y = #;',
    'always @(posedge clk) if (c) Y <= #;',
    'always @(a or b or c or s or t) Y = #;',
  ),
  type: fc.constantFrom('[2:0]', '[5:0]', 'signed [7:0]'),
});

test('an operator keeps its meaning at any widths and signs, in any expression', async () => {
  const [seed, count] = [process.env.SEED ?? 3, process.env.RUNS ?? 12].map(Number);
  const all = fc.sample(operation, { seed, numRuns: count });
  const ports = all.map(
    ({ statement, type }, at) => `output ${statement[1] === 's' ? '' : 'reg '}${type} y${at}`,
  );
  const items = all.map(({ left, right, symbol, around, statement }, at) =>
    statement
      .replace('Y', `y${at}`)
      .replace('#', () => around.replace('#', () => `${left} ${symbol} ${right}`)),
  );
  const source = `module top (input clk, c, input [2:0] a, input [1:0] b, input signed [2:0] s, input signed [1:0] t,
    ${ports.join(',\n')});\n${items.join('\n')}\nendmodule`;
  const block = all.map(({ symbol }, at) => `y${at}_${{ '*': 'mul', '/': 'div', '%': 'mod' }[symbol]}`);
  const result = await inserted(source, { block, architecture: 'array', effort: 'low' });
  expect([...result.paths].sort()).toEqual(block.sort());
  expect(result.report.rewritten).toEqual([]);
  await expectSound(result);
});

test.each([
  ['width', 'P = 0', "4'd3", '3', 'p <= ($signed(a) + P) * $signed(b)'],
  ['sign', 'P = 0', "32'd3", '3', 'p <= ($signed(a) + P) * $signed(b)'],
  ['real value', 'real P = 1.0', '1.0', '1.25', 'p <= a[W-1:0] * b[W-1:0]'],
])('instances that differ only in the %s of a parameter never share a body', async (_, head, x, y, line) => {
  const source = `module sub #(parameter ${head}) (input clk, input [9:0] a, b, output reg [23:0] p);
      localparam integer W = P > 2 ? 8 : P * 8;
      always @(posedge clk) ${line};
    endmodule
    module top (input clk, input [9:0] a, b, output [23:0] p, q, output [15:0] y);
      sub #(${x}) u0 (clk, a, b, p);
      sub #(${y}) u1 (clk, a, b, q);
      assign y = a[7:0] * b[7:0];
    endmodule`;
  const { paths, texts } = await inserted(source, { effort: 'low' });
  expect(paths).toEqual(['y_mul']);
  expect(texts['top.v']).toContain(source.slice(0, source.indexOf('endmodule')));
});

test('bits that only a simulator reads are kept, a macro may open a block, and a file may have a byte order mark', async () => {
  const result = await inserted(`\uFEFF\`define FF always @(posedge clk)
    module unit (input clk, input [7:0] a, b, output reg [15:0] y); \`FF y <= a * b; endmodule
    module top (input clk, input [7:0] a, b, output [7:0] low, output [15:0] y);
      wire [15:0] p = a * b;
      assign low = p[7:0];
      unit u (clk, a, b, y);
      // synthesis translate_off
      always @(posedge clk) if (p[15]) $display("large");
      // synthesis translate_on
    endmodule`);
  expect(result.report.blocks.map(({ design }) => design)).toEqual(['top_bist_mul8x8', 'top_bist_mul8x8']);
  expect(result.texts['top_bist.v']).not.toContain('assign y[15:8]');
  await expectSound(result);
});
