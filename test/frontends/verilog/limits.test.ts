import { expect, test } from 'vitest';
import { CALLS_LEFT, metered } from '../../../src/frontends/verilog/metered.js';
import { compile } from '../../../src/index.js';
import { build } from '../../support/helpers.js';
import loadWabt from 'wabt';

const top = (body, more = '') =>
  `module top #(parameter N = 8)(input [7:0] a, output [7:0] y);\n${body}\nendmodule\n${more}`;
const FUNCTION = 'function automatic integer f(input integer x);';

test.each([
  [
    'a generate loop that stands still',
    top('genvar i; for (i = 0; i < N; i = i * 2) begin : g assign y[i] = ~a[i]; end'),
    'loop steps',
    2,
  ],
  [
    'a counter that wraps',
    top('reg [2:0] i; reg [7:0] r; assign y = r; always @* for (i = 0; i < N; i = i + 1) r[i] = ~a[i];'),
    'loop steps',
    2,
  ],
  [
    'a function that calls itself',
    top(`${FUNCTION} f = f(x + 1); endfunction assign y = a + f(N);`),
    'levels of instances and calls',
    2,
  ],
  ['a module that holds itself', top('top #(N + 1) u(a + 1, y);'), 'levels of instances and calls', 2],
  [
    'a loop whose end only Yosys could tell',
    top("localparam K = {2'd1}; genvar i; for (i = 0; i < N; i = i * K) begin : g wire t = a + 1; end"),
    'does not end',
    2,
  ],
  ['a macro that uses itself', top('`define A `A\nassign y = `A;'), 'does not end', 2],
  ['a file that includes itself', `\`include "top.v"\n${top('')}`, 'include each other', 1],
  [
    'an array of wires',
    'module top(input a, output y); wire w [0:9999][0:9999]; not (y, w[0][0]); endmodule',
    'bits of wires',
    1,
  ],
  ['a constant of two billion bits', top("assign y = a + 2000000000'd1;"), 'memory for Yosys', 1],
  ['a wide quotient', top('wire [9999:0] w = {1250{a}}; assign y = w / (w >> 3);'), 'gates and instances', 2],
  [
    'a wide product',
    top('wire [9999:0] w = {1250{a}}; assign y = ^(w * (w >> 3));'),
    'gates and instances',
    2,
  ],
  [
    'instances that double forty times',
    top(
      'm #(40) u(a, y);',
      'module m #(parameter D = 0)(input [7:0] a, output [7:0] y); wire [7:0] t; if (D == 0) assign y = a + 1; else m #(D - 1) u(a, t), v(t, y); endmodule',
    ),
    'bits of wires',
    4,
  ],
])('%s is refused', async (_, source, text, line) => {
  const { status, diagnostics } = await compile({ source, path: 'top.v', top: 'top' });
  expect([status, diagnostics[0].message, diagnostics[0].location.line]).toEqual([
    'invalid',
    expect.stringContaining(text),
    line,
  ]);
});

test('a file may include itself behind a guard, and a loop may end by a function', async () => {
  const body = `${FUNCTION} for (f = 0; x > 1; f = f + 1) x = x >> 1; endfunction genvar i; for (i = 0; i < 1 << f(N); i = i + 1) assign y[i] = ~a[i];`;
  const source = `\`ifndef TOP\n\`define TOP\n\`include "top.v"\n${top(body)}\`endif\n`;
  expect((await build(source, { path: 'top.v' })).report.cells.source).toBe(8);
});

test('a long chain of assignments is one wire', async () => {
  const source =
    'module top(input a, output y); wire [60000:0] w; assign w[0] = a, w[60000:1] = w[59999:0]; not (y, w[60000]); endmodule';
  expect((await build(source, { ensure: ['y != a'] })).report.cells.source).toBe(1);
});

test('a metered program stops at its last call, and gets no memory beyond its ceiling', async () => {
  const text = `(module (memory (export "memory") 1) (global $calls (export "calls") (mut i32) (i32.const 0))
    (func $step (local i64 f32) (global.set $calls (i32.add (global.get $calls) (i32.const 1))))
    (func (export "run") (loop (call $step) (br 0))))`;
  const wasm = (await loadWabt()).parseWat('', text).toBinary({}).buffer;
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(metered(wasm, 3 << 16)));
  exports[CALLS_LEFT].value = 1000n;
  expect(exports.run).toThrow('unreachable');
  expect([exports.calls.value, exports.memory.grow(2)]).toEqual([998, 1]);
  expect(() => exports.memory.grow(1)).toThrow(RangeError);
});
