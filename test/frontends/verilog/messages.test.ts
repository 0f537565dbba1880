import { expect, test } from 'vitest';
import { compile } from '../../../src/index.js';

const top = (body, ports = '') =>
  `module m(input c, d, r, input [1:0] a, output reg q, output y${ports});\n  ${body}\nendmodule`;

test.each([
  ['a syntax error', top('assign y = ;'), 'verilog 2', 'syntax error'],
  ['a latch', top('assign y = d; always @* if (c) q = d;'), 'unsupported 2', 'a latch'],
  [
    'two clocks',
    top('reg t; assign y = t; always @(posedge c) q <= d;\n always @(posedge r) t <= d;'),
    'unsupported',
    'a second clock',
  ],
  [
    'a gated clock',
    top('assign y = d; always @(posedge (c & r)) q <= d;'),
    'unsupported 2',
    'a clock that this logic makes',
  ],
  [
    'a clock in logic',
    top('always @(posedge c) q <= d;\n assign y = c & d;'),
    'unsupported 3',
    "reads the clock 'c'",
  ],
  ['a falling edge', top('assign y = d; always @(negedge c) q <= d;'), 'unsupported 2', 'falling edge'],
  [
    'two resets',
    top(
      'reg t; assign y = t; always @(posedge c, negedge r) if (!r) t <= 0; else t <= d;\n always @(posedge c, posedge r) if (r) q <= 0; else q <= d;',
    ),
    'unsupported',
    'another asynchronous reset',
  ],
  [
    'a memory',
    top('reg [7:0] k [0:3]; assign y = d;\n always @(posedge c) begin k[a] <= d; q <= k[~a][0]; end'),
    'unsupported 3',
    'a memory',
  ],
  ['a tri-state', top("assign y = c ? d : 1'bz;"), 'unsupported 2', 'tri-state'],
  ['an inout', top('assign y = d;', ', inout io'), 'unsupported 1', "inout port 'io'"],
  ['a missing module', top('gone g(y, d);'), 'missing-module 2', "'gone'"],
  ['a missing include', top('`include "gone.vh"'), 'cannot-read 2', 'gone.vh'],
  ['an open wire', top('wire w; always @* q = d;\n assign y = w & d;'), 'floating 3', 'nothing drives w'],
  ['an open output', top('assign y = d;'), 'floating 1', 'nothing drives q'],
  [
    'two drivers',
    top('always @* q = d; assign y = c & d;\n assign y = c | d;'),
    'driven-twice',
    'y is driven twice',
  ],
  ['a loop', top('always @* q = d;\n assign y = ~(y & d);'), 'loop 3', 'y_logic'],
  ['two tops', `${top('')}\nmodule n(input a, output b); endmodule`, 'no-top 1', 'which module'],
  ['a cut file', 'module m(input a', 'verilog 1', 'syntax error'],
  ['a .bench line', 'INPUT(a)\nOUTPUT(y)\ny := NOT(a)', 'syntax 3', 'line'],
  ['a .bench gate', 'INPUT(a)\nOUTPUT(y)\ny = NANT(a, a)', 'unknown-name 3', 'NANT'],
  ['a .bench wire', 'INPUT(a)\nOUTPUT(y)\ny = AND(a, b)', 'floating 3', 'nothing drives b'],
  ['other JSON', '{ "modules": 3 }', 'verilog 1', 'Yosys cannot read'],
])('%s gets a located message', async (_, source, where, text) => {
  const {
    status,
    diagnostics: [{ code, message, location }],
  } = await compile({ source });
  expect(`${status} ${code} ${location.line}`).toContain(`invalid ${where}`);
  expect(message).toContain(text);
});

test.each([
  [{ top: 'n' }, 'unknown-name'],
  [{ top: 'm; shell' }, 'unknown-name'],
  [{ parameters: { N: 3 } }, 'unknown-member'],
  [{ parameters: { 'N (1)) x(); //': 3 } }, 'unknown-member'],
  [{ ensure: ['y == '] }, 'syntax'],
  [{ ensure: ['w == 1'] }, 'unknown-name'],
  [{ moreSources: [{ path: 'x.arr', source: '' }] }, 'bad-command'],
])('%j is refused', async (options, code) => {
  const { diagnostics } = await compile({ source: top('assign y = d; always @* q = c;'), ...options });
  expect(diagnostics[0].code).toBe(code);
});
