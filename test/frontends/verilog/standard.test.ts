import { expect, test } from 'vitest';
import { check, compile } from '../../../src/index.js';
import { liberty, workspace } from '../../support/flow-tools.js';
import { build, dftc } from '../../support/helpers.js';
import { comparedWithSource } from '../../support/source-comparison.js';

const PARTS = `
module pass(input [3:0] i, output [3:0] o); assign o = ~i; endmodule
module plus #(parameter J = 0)(input [3:0] i, output [3:0] o); assign o = i ^ J; endmodule
module bit1(input p, q, output o); assign o = p & ~q; endmodule`;
/** The body stands on line 2. */
const top = (body) => `module top(input s, input [3:0] a, b, output [39:0] y);\n${body}\nendmodule${PARTS}`;
const comb = (statements) => `reg [3:0] r, t; assign y = {r, t}; always @* begin t = 0; ${statements} end`;
const PLAIN = { top: 'top', dft: 'none', faultModel: 'stuck-at' };

test.each([
  ['an unsized constant with its top bit set', "assign y = {10{a}} & 'hFFFFFFFF | 'd4294967295 & {10{b}};"],
  [
    'one in a parameter and a macro',
    "`define K 'h8000_0000\nlocalparam L = 'hFFFFFFFFF; assign y = {10{a}} ^ L ^ `K;",
  ],
  ['a signed one', "assign y = $signed({10{a}}) ^ 'sh80000000;"],
  ['a defparam beside a value', 'plus #(.J(1)) u(a, y[3:0]); defparam u.J = 6; assign y[39:4] = 0;'],
  [
    'one in a loop',
    'genvar i; for (i = 0; i < 10; i = i + 1) begin : g plus #(.J(1)) u(a, y[4*i +: 4]); defparam u.J = i; end',
  ],
  [
    'casts on pins',
    'wire signed [3:0] m = a; pass u($unsigned(m), y[3:0]), v({m}, y[7:4]), w($signed(b), y[11:8]); assign y[39:12] = 0;',
  ],
  [
    'an array of instances on a signed wire',
    'wire signed [3:0] m = a; bit1 u[3:0](m[3:0], b, y[3:0]); assign y[39:4] = 0;',
  ],
  ['arrays of gates', 'nand g[3:0](y[3:0], a, s, b); not h[3:0](y[7:4], a); assign y[39:8] = 0;'],
  [
    'a write beyond an array',
    'reg [3:0] m[0:1]; always @* begin m[0] = 1; m[1] = 2; m[a] = b; end assign y = {m[0], m[1]};',
  ],
  ['a write that starts below a vector', comb('r = 0; r[a[1:0] -: 2] = b[1:0];')],
  ['a variable that two conditions cover', comb('if (s) r = a; if (!s) r = b; t = r; if (a[0]) r = r ^ b;')],
  ['the same with an adder on the loop', comb('if (s) r = a; if (!s) r = b; t = r + 1; if (a[0]) r = t;')],
  [
    'wildcards, and an x that is only assigned',
    comb("casez (a) 4'b1???: r = b; 4'b01??: r = ~b; default: r = 4'bx; endcase"),
  ],
  ['a test for x that only prints', 'always @* if (^a === 1\'bx) $display("x"); assign y = a & b;'],
  [
    'a full list with a variable of its own',
    'reg [3:0] r, t; assign y = r; always @(a or b) begin t = a ^ b; r = ~t; end',
  ],
  [
    "'1 in a parameter",
    "localparam logic [5:0] K = '1, L = 6'd5 ^ '1; localparam M = '1; assign y = {K, L, M} ^ a;",
  ],
  [
    'tasks that assign',
    'reg [3:0] r, t; task inv(input [3:0] i, output [3:0] o); o = ~i; endtask task mix; r = t & b; endtask always @(a or b) begin inv(a, t); mix; end assign y = r;',
  ],
  [
    'a list that lacks only what is ruled out or printed',
    'localparam B = 0; reg [3:0] r; assign y = r; always @(a) begin if (B) r = b; else r = ~a; $write("", s); end',
  ],
  [
    'a function that reads a table',
    "wire [7:0] T = 8'h5c; function f(input [2:0] x); f = T[x]; endfunction assign y = f(a[2:0]);",
  ],
  ['SYNTHESIS', '`ifdef SYNTHESIS\nassign y = ~a;\n`else\nassign y = b;\n`endif'],
])('%s means what the standard says', async (_, body) => {
  expect((await comparedWithSource(await build(top(body), PLAIN))).line).toMatch(
    /^PASS: equals the source on all 512/,
  );
});

test.each([
  ["assign y = ^a === 1'bx;", 'tests-unknown', '^a'],
  ["wire u = s ? a[0] : 1'bx; assign y = u !== 1'b0;", 'tests-unknown', 'u !=='],
  [comb("case (s) 1'bx: r = b; default: r = a; endcase"), 'tests-unknown', 'case'],
  [comb('if (!a[4]) r = b; else r = a;'), 'tests-unknown', '!a[4]'],
  [comb("casex ({s, 1'bx}) 2'b11: r = b; default: r = a; endcase"), 'misread', 'casex'],
  ['plus #(1) u(a, y); defparam u.J = 6;', 'misread', 'u.J'],
  ['plus u(a, y); defparam u.J = 1; defparam u.J = 6;', 'misread', 'u.J = 6'],
  ['reg [3:0] r; assign y = r; always @(a) r = a & b;', 'misread', 'always'],
  ['reg [3:0] r, t; assign y = r; always @* begin r = ~t; t = a; end', 'misread', 't; t'],
  ['function f(input x); f = x & s; endfunction assign y = f(a[0]);', 'misread', 'f(a'],
  ['reg [3:0] r; assign y = r; always @(posedge s) begin r <= a; r = b; end', 'misread', 'r = b'],
  ["localparam signed L = 4'hf; assign y = $signed(a) + L;", 'misread', 'L ='],
  ['and g[1:0](y[1:0], a[1:0], s), h[1:0](y[3:2], b[1:0], s);', 'unsupported', 'g['],
  // The repair of the constant moves what follows it.
  ["assign y = a & 'hFFFFFFFF | b === 4'bx;", 'tests-unknown', 'b ==='],
])('%s is refused at its place', async (body, code, place) => {
  const [{ location, ...found }] = (await compile({ source: top(body), ...PLAIN })).diagnostics;
  expect([found.code, location.line, location.column]).toEqual([code, 2, body.indexOf(place) + 1]);
});

test('a user-defined primitive is named as such', async () => {
  const source =
    'primitive inv (y, a); output y; input a; table 0 : 1; 1 : 0; endtable endprimitive\nmodule m(input a, output y); inv v (y, a); endmodule';
  const [{ message, hint }] = (await compile({ source, path: 'm.v' })).diagnostics;
  expect(`${message} ${hint}`).toMatch(/user-defined primitive.*--liberty/);
});

test('a macro may name an included file', async () => {
  const source =
    '`define FILE "parts.vh"\n`define PARTS `FILE\n`include `PARTS\nmodule top(input [3:0] a, output [3:0] y); pass u(a, y); endmodule';
  const built = await build(source, {
    ...PLAIN,
    path: 'top.v',
    readFile: (path) => ({ 'parts.vh': PARTS })[path],
  });
  expect((await comparedWithSource(built)).line).toMatch(/^PASS/);
});

test('the cells of a library may come in arrays, and have empty modules', async () => {
  const array = await build(
    'module m(input [3:0] a, output [3:0] y); INVX1 u[3:0] (.A(a), .Y(y)); endmodule',
    { liberty },
  );
  expect([array.report.cells.source, (await comparedWithSource(array)).line]).toEqual([
    4,
    expect.stringMatching(/^PASS/),
  ]);
  const source =
    'module NAND2X1(A, B, Y); input A, B; output Y; endmodule\nmodule m(input a, b, output y); NAND2X1 u(a, b, y); endmodule';
  expect((await build(source, { liberty, ensure: ['y == 1 - a * b'] })).report.functionCheck.ensured).toBe(4);
});

test('JSON from the middle of a synthesis, and from a path beyond ASCII, is read', async () => {
  const { cwd, run } = workspace({
    'mül.v':
      'module m(input [2:0] a, b, c, output [6:0] y, output z); assign y = a * b + c, z = a < b; endmodule',
  });
  await run('yosys', '-q', '-p', 'read_verilog mül.v; synth -top m -run :fine; write_json m.json');
  const { exitCode, stdout } = await dftc(
    ['m.json', '--dft', 'none', '--ensure', 'y == a * b + c && z == (a < b)'],
    { cwd },
  );
  expect([exitCode, stdout]).toEqual([0, expect.stringContaining('ensure holds')]);
});

test.each([
  ['wire [3:0] p = a & b; assign y = a;', 4, 'p'],
  ['bit1 spare(s, a[0], ); assign y = a;', 1, 'spare'],
  ['reg [3:0] debug; always @(posedge s) debug <= ~a; assign y = a;', 8, 'debug'],
])('logic that leads nowhere gets a warning with its size: %s', async (body, cells, name) => {
  const { report, diagnostics } = await build(top(body), PLAIN);
  expect(report.dropped.cells).toBe(cells);
  expect((await check({ source: top(body), ...PLAIN })).diagnostics).toEqual(diagnostics);
  expect(diagnostics).toMatchObject([
    { code: 'logic-dropped', message: expect.stringContaining(`: ${name}`), location: { line: 2 } },
  ]);
});

test.each([
  'reg [3:0] r, t; integer k; assign y = r; always @(posedge s) begin t = a + 1; for (k = 0; k < 4; k = k + 1) r[k] <= t[k]; end',
  'reg [3:0] r; wire clear = !b[0]; assign y = r; always @(posedge s) r <= clear ? 0 : a;',
])('what only lowering leaves over gets none: %s', async (body) => {
  expect((await build(top(body), PLAIN)).report.dropped).toBeUndefined();
});

test('a design that differs from its source fails --simulate', async () => {
  const source = top(
    comb("(* parallel_case *) casez (a[1:0]) 2'b1?: r = 1; 2'b?1: r = 2; default: r = 4; endcase"),
  );
  const { cwd } = workspace({ 'top.v': source });
  const { exitCode, stdout, stderr } = await dftc(['top.v', '--top', 'top', '--dft', 'none', '--simulate'], {
    cwd,
  });
  expect([exitCode, stdout]).toEqual([
    2,
    expect.stringContaining('FAIL: the design differs from the source'),
  ]);
  expect(stderr).toMatch(
    /a = \d\d11, .*y is 0+10000 in the source and 0+110000 in the design \[differs-from-source\]/,
  );
});

test('the comparison finds a wrong high bit behind a synchronous reset, and says where it saw nothing', async () => {
  const counter = (clear) =>
    `module m(input ck, c, e, output reg [3:0] n); always @(posedge ck) ${clear} if (e) n <= n + 1; endmodule`;
  const built = await build(counter('if (c) n <= 0; else'), { faultModel: 'stuck-at' });
  expect((await comparedWithSource(built)).line).toBe('PASS: equals the source on 2,048 random clocks');
  const stuck = (text) => text.replace(/n <= \{\w+/, "n <= {1'b0");
  expect((await comparedWithSource(built, stuck)).diagnostic.code).toBe('differs-from-source');
  const unknown = await comparedWithSource(await build(counter(''), { faultModel: 'stuck-at' }));
  expect(unknown.diagnostic).toMatchObject({ code: 'source-not-compared', severity: 'warning' });
});

test('a reset may share its condition with a clear', async () => {
  const source = `module m(input ck, rst_n, on, input [1:0] d, output reg [1:0] q, output reg r);
    always @(posedge ck or negedge rst_n) begin
      if (!rst_n || !on || (d == 2)) begin // both
        q <= 1;
      end else q <= q ^ d;
    end
    always @(negedge rst_n, posedge ck) if (!rst_n || d[0]) r <= 0; else r <= !r;
  endmodule`;
  const built = await build(source, { faultModel: 'stuck-at' });
  expect((await comparedWithSource(built)).line).toMatch(/^PASS: equals the source/);
});
