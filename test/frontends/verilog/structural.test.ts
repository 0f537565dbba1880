import { expect, test } from 'vitest';
import { Sources } from '../../../src/frontends/verilog/sources.js';
import { readNetlist } from '../../../src/frontends/verilog/structural/read.js';
import { compile, textOf } from '../../../src/index.js';

const isStructural = (text) => readNetlist(new Sources([{ path: 'm.v', text }], [], () => '')) !== undefined;

const NETLIST = `/* Every form that the reader takes. */
(* keep *) module half (x, y, s, c); input x, y; output s, c; wire x;
  xor (s, x, y); and g (c, x, y);
endmodule
module m (input wire [0:3] a, input [5:4] b, \\odd.name , output signed [4:0] p, output [0:0] q, output [1:0] r);
  wire [3:0] t; wire u, v, w; // A comment.
  assign t = {a[2:3], b}, {u, p[4:3]} = {\\odd.name [4], 2'h2};
  half first (.x(t[0]), .y(t[3]), .s(p[0]), .c(v)), second (.y(a[0]), .x(t[2]), .s(p[1]), .c());
  nand three (w, u, v, t[1]); xnor (p[2], w, a[1]); not (q, v);
  wire [1:0] g = u ? ~(t[3:2] & b) : b ~^ a[0:1]; half third (g[0], g[1] || !u, r[0], r[1]);
endmodule`;

test('a netlist gives the design that it gives through Yosys', async () => {
  // A directive that only Yosys reads, on the line that is a comment otherwise.
  const throughYosys = NETLIST.replace(/^.*/, '`define UNUSED');
  expect([NETLIST, throughYosys].map(isStructural)).toEqual([true, false]);
  const filesOf = async (source) => {
    const { files } = await compile({ source, path: 'm.v', dft: 'none' });
    return files.filter(({ name }) => /\.(v|vec)$/.test(name)).map(textOf);
  };
  expect(await filesOf(NETLIST)).toEqual(await filesOf(throughYosys));
});

test.each([
  ['a narrow connection', '.x(t[0])', '.x(t)'],
  ['a narrow assignment', "2'h2", "1'h0"],
  ['a select out of range', 'a[1])', 'a[4])'],
  ['a select the wrong way round', 'a[2:3]', 'a[3:2]'],
  ['a second assignment', 'not (q, v);', 'not (q, v); assign q = w;'],
  ['an undeclared wire', 'u, v, w;', 'u, v;'],
  ['arithmetic', '& b)', '+ b)'],
  ['a constant operand', '& b)', "& 2'b01)"],
  ['a repeated operand', '& b)', '& b & t[1:0] | b & b)'],
  ['an inverted select', '= u ?', '= ~u ?'],
  ['an inverter after another', '!u', '!w'],
  ['an unknown bit', "2'h2", "2'bx0"],
  ['a module that holds itself', 'xor (s, x, y);', 'half again (.x(x), .y(y), .s(s));'],
  ['text that synthesis skips', '// A comment.', '// synopsys translate_off'],
])('%s is left to Yosys', (_, written, other) => {
  expect(NETLIST).toContain(written);
  expect(isStructural(NETLIST.replace(written, other))).toBe(false);
});
