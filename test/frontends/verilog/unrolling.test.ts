import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { assemble } from '../../../src/frontends/gates/assemble.js';
import { TypeTable } from '../../../src/frontends/gates/parts.js';
import { Elaborator } from '../../../src/frontends/verilog/elaborator.js';
import { Sources } from '../../../src/frontends/verilog/sources.js';
import { definitionsIn, unroll } from '../../../src/frontends/verilog/structural/read.js';
import { unrollerOf } from '../../../src/frontends/verilog/unrolling.js';
import { wiringOf } from '../../../src/frontends/verilog/wiring.js';
import { loadYosys } from '../../../src/frontends/verilog/yosys.js';
import { compile } from '../../../src/index.js';
import { respond } from '../../support/faulty.js';
import { everyVector } from '../../support/reference.js';

beforeAll(loadYosys);

function reading(text) {
  const sources = new Sources([{ path: 'm.v', text }], [], () => '');
  const elaborator = new Elaborator(sources, false);
  const circuitOf = (elaborated) => {
    const types = new TypeTable();
    return assemble(wiringOf(elaborated, sources, types), types, 1000);
  };
  return { sources, elaborator, circuitOf, unroller: () => unrollerOf(elaborator, 'm', {}, circuitOf) };
}

const withoutLengths = (circuit) =>
  JSON.stringify(circuit, (key, value) => (key === 'span' ? [value.line, value.column] : value));

const EVERY_FORM = `\`default_nettype none
module m #(parameter integer N = 8, localparam TOP = N - 1) (input wire [TOP:0] a, b, output wire [0:2*N-1] p, output wire [N-1:0] q);
  wire [N:0] s [1:N];
  wire c [0:N][0:1];
  genvar i, j;
  generate for (i = 1; i <= N; i = i + 1) begin : row
    localparam HALF = (i + 1) / 2 % 2 ** $clog2(N);
    wire t = a[i-1] ~^ b[HALF];
    if (i == 1) assign s[i] = {t, a & {N{b[0]}}};
    else if (i % 2 == 0 && i > 0) begin
      stage #(N) even (s[i-1], row[i-1].t, s[i]);
    end else begin : odd
      stage #(.W(N)) each (.x(s[i-1]), .y(t), .z(s[i]));
    end : odd
    for (j = 1; j >= 0; j--) add node(t, s[i][j], i == 1 ? 0 : c[i-1][j], p[2*(i-1)+j], c[i][j]);
  end endgenerate
  assign q = a[0] ? s[N][1 +: N] : ~s[N][N-1 -: N];
endmodule
module stage #(parameter W = 1) (input wire [W:0] x, input wire y, output wire [W:0] z);
  wire [W+1:0] carry;
  assign carry[0] = 1'd0;
  add bits [W:0] (x, y, carry[W:0], z, carry[W+1:1]);
endmodule
module add(input wire x, y, z, output reg s, c);
  always @(*) {c, s} = x ? {y | z, ~(y ^ z)} : {y & z, y ^ z};
endmodule`;

test.each([
  ['every form', EVERY_FORM],
  ['the example', readFileSync('examples/carry_save.v', 'utf8').replace('module carry_save', 'module m')],
])('%s unrolls to the cells, names and places that Yosys gives', (_, text) => {
  const { elaborator, circuitOf, unroller } = reading(text);
  expect(withoutLengths(circuitOf(unroller()({ N: 5 })))).toBe(
    withoutLengths(circuitOf(elaborator.elaborate('m', { N: 5 }))),
  );
});

test.each([
  ['Yosys takes the inverter off a select', '= a[0] ?', '= ~a[0] ?'],
  ['the loop is procedural', 'genvar i, j;', 'genvar i, j; integer k;'],
  ['a macro hides text', '`default_nettype none', '`define UNUSED'],
])('Yosys builds every size where %s', (_, written, other) => {
  expect(EVERY_FORM).toContain(written);
  expect(reading(EVERY_FORM.replace(written, other)).unroller()).toBeUndefined();
});

test('a size that only Yosys can read is left to it', () => {
  const text = EVERY_FORM.replace('genvar i, j;', 'genvar i, j; if (N > 6) begin wire [N:0] u = a + b; end');
  const unroller = reading(text).unroller();
  expect([6, 7].map((N) => unroller({ N }) !== undefined)).toEqual([true, false]);
});

test('an expression has the value that Yosys gives it, or is refused, whatever its widths and signs', () => {
  const joined = (...parts) =>
    fc
      .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
      .map((each) => each.join(' '));
  const operators = (text) => fc.constantFrom(...text.split(' '));
  const { integer, bits } = fc.letrec((tie) => ({
    integer: fc.oneof(
      { maxDepth: 3 },
      operators('N 0 1 2 3 -3 7'),
      joined(tie('integer'), operators('+ - * / % ** << >> & | ^ < == && ||'), tie('integer')),
      joined(
        operators('- ! $clog2').chain((word) => fc.constant(`${word}(`)),
        tie('integer'),
        ')',
      ),
      joined('(', tie('integer'), '?', tie('integer'), ':', tie('integer'), ')'),
    ),
    bits: fc.oneof(
      { maxDepth: 3 },
      { weight: 4, arbitrary: operators("a[1:0] a[1+:2] b[2-:2] b[2:3] {a[0],b[3]} {2{a[2]}} 2'b10 s") },
      operators('a[0] b 1 N'),
      { weight: 3, arbitrary: joined(tie('bits'), operators('& | ^ ~^ ^~ & | ^ &&'), tie('bits')) },
      joined(operators('~( ( !('), tie('bits'), ')'),
      joined(
        '(',
        fc.oneof(operators('a[2] !b[1] a[0]&&b[2] s'), tie('integer')),
        '?',
        tie('bits'),
        ':',
        tie('bits'),
        ')',
      ),
    ),
  }));
  const moduleOf = (values) =>
    `module m #(parameter N = 3) (input [N-1:0] a, input [1:N] b, output [${8 * values.length - 1}:0] y); wire signed [1:0] s = a[2:1];
    ${values.map(([width, value], at) => `assign y[${8 * at} +: ${width}] = ${value};${width < 8 ? ` assign y[${8 * at + width} +: ${8 - width}] = 0;` : ''}`).join('\n')} endmodule`;
  const unrolled = ({ sources }) => unroll(sources, definitionsIn(sources), new Map(), 'm', {});
  const settings = { seed: Number(process.env.SEED ?? 1), numRuns: 400 };
  const candidates = [
    ...fc.sample(integer, settings).map((text) => [8, `100 + (${text})`]),
    ...fc.sample(bits, settings).map((text) => [2, text]),
  ];
  const taken = candidates.filter((each) => unrolled(reading(moduleOf([each]))));
  expect(taken.length).toBeGreaterThan(300);
  expect(taken.length).toBeLessThan(700);
  const read = reading(moduleOf(taken));
  const [own, yosys] = [{ ...unrolled(read), name: 'm' }, read.elaborator.elaborate('m', {})].map(
    (elaborated) => read.circuitOf(elaborated).netlist,
  );
  for (const vector of everyVector(own)) expect(respond(own, vector)).toEqual(respond(yosys, vector));
});

test('a loop that never ends at the requested size is refused', async () => {
  const source = `module m #(parameter N = 4) (input [N-1:0] a, output [N-1:0] y);
    for (genvar i = 0; i != N; i += 2) begin end
    assign y = ~a; endmodule`;
  const { diagnostics } = await compile({ source, path: 'm.v', parameters: { N: 5 } });
  expect(diagnostics).toMatchObject([{ code: 'over-limit', location: { line: 1 } }]);
});
