// These need slang: Node 22.19 or later, or a Yosys with read_slang on the PATH. .ci/run runs them both ways.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runInstalledYosys as runYosys } from '../../src/cli/installed-yosys.js';
import { entryPoint, loadFamily } from '../../src/commands/input.js';
import { SlangElaborator } from '../../src/frontends/verilog/slang/elaborator.js';
import { Sources } from '../../src/frontends/verilog/sources.js';
import { operatorsIn, registersIn } from '../../src/ir/structure.js';
import { check, compile, parse } from '../../src/index.js';
import { liberty, workspace } from '../support/flow-tools.js';
import { build, dftc, fixture } from '../support/helpers.js';

/** Yosys's own reader stops at the pattern. */
const FOR_SLANG = `\npackage p; typedef struct packed { logic a, b; } pair_t; localparam pair_t NONE = '{default: '0}; endpackage`;

async function familyOf(source, options = {}) {
  const all = { source, path: 'm.sv', runYosys, ...options };
  const { family, diagnostics } = await entryPoint(all, [], () => ({
    family: loadFamily(all),
    diagnostics: [],
  }));
  expect(diagnostics).toEqual([]);
  return family;
}

const registersOf = ({ structure }) =>
  registersIn(structure)
    .map(({ name, bits, loads, clears, hasEnable }) => [
      name,
      bits.length,
      loads.length,
      clears.length,
      hasEnable,
    ])
    .sort();

test('packaged.sv keeps its register and its operators', async () => {
  const { requested } = await familyOf(fixture('packaged.sv'));
  expect(registersOf(requested)).toEqual([['held', 18, 1, 0, true]]);
  const operators = operatorsIn(requested.structure);
  expect(operators.map(({ operator, operands, span }) => [operator, operands[0].length, span.line])).toEqual([
    ['*', 8, 15],
    ['+', 8, 23],
  ]);
});

// A plan holds the digest of its circuit, so this may never change, with the Yosys or with the release.
test('packaged.sv gives the same gates whichever Yosys holds slang', async () => {
  const sources = new Sources([{ path: 'm.sv', text: fixture('packaged.sv') }], [], () => '');
  const { modules } = await entryPoint({}, [], () => {
    const reader = new SlangElaborator(sources, runYosys);
    reader.prepare('packaged', {});
    return reader.elaborate('packaged', {});
  });
  const cells = Object.values(modules.get('packaged').cells).map(({ type, connections }) => [
    type,
    connections,
  ]);
  expect(createHash('sha256').update(JSON.stringify(cells)).digest('hex').slice(0, 16)).toBe(
    'd1629e449459c770',
  );
});

const PRODUCT = `package kinds; typedef enum logic [1:0] {PLAIN, TWISTED} kind_e; endpackage
  interface operands #(parameter int N = 8); logic [N-1:0] a, b; modport taken(input a, b); endinterface
  module core #(parameter int N = 8) (operands.taken in, output logic [N-1:0] y); assign y = in.a \`OPERATOR in.b; endmodule
  module m import kinds::*; #(parameter int N = 8, parameter kind_e KIND = PLAIN, localparam type word_t = logic [N-1:0])
    (input word_t b, a, output word_t y);
    operands #(N) both ();
    assign both.a = KIND == PLAIN ? a : ~a, both.b = b;
    core #(N) u (both, y);
  endmodule`;

test('a list of packages and interfaces compiles with -D and --define, to a claim over sizes', async () => {
  const { cwd } = workspace({ 'm.sv': PRODUCT, 'm.f': '+define+OPERATOR=^ m.sv' });
  const args = ['-f', 'm.f', '-D', 'N=3', '-D', 'KIND=1', '--ensure', 'y == (a ^ b ^ 7)', '--simulate'];
  const { exitCode, stdout, stderr } = await dftc(args, { cwd });
  expect(stdout).toMatch(/C-testable[^]*at the sizes simulated[^]*ensure holds/);
  expect(stdout).toContain('PASS: equals the source as dftc read it on all 64 inputs');
  expect([exitCode, stderr]).toEqual([0, expect.stringContaining('[compared-as-read]')]);
});

test('--emit equiv proves a design against what slang read, says so, and fails on a wrong design', async () => {
  const options = { path: 'packaged.sv', runYosys, faultModel: 'stuck-at', emit: ['equiv'] };
  const { texts, report } = await build(fixture('packaged.sv'), options);
  const [design, script] = ['.v', '_equiv.ys'].map((ending) => report.module + ending);
  const right = await workspace(texts).run('yosys', script);
  expect(right.exitCode).toBe(0);
  expect(right.all).toMatch(/^PROVED EQUAL: register held[^]*^TAKEN ON TRUST: that slang/m);
  expect(right.all).not.toMatch(/^Nothing was taken/m);
  const spoiled = texts[design].replace('posedge', 'negedge');
  expect((await workspace({ ...texts, [design]: spoiled }).run('yosys', script)).exitCode).toBe(1);
});

test('the example of the manual prints what it shows', async () => {
  const page = readFileSync('docs/verilog.md', 'utf8');
  const [, source, command, shown] =
    /```systemverilog\n([^]*?)```\s*```console\n\$ dftc (.*)\n([^]*?)```/.exec(page);
  const { cwd } = workspace({ 'scale.sv': source });
  const { stdout } = await dftc(command.split(' '), { cwd });
  for (const line of shown.trimEnd().split('\n')) expect(stdout).toContain(line);
});

test('the design has the ports and parameters of its source, in their order', async () => {
  const source = `module m import p::*; #(parameter logic signed [7:0] K = -3, parameter real R = 1.5, localparam L = 2)
    (output logic z, input logic signed [1:0] y, input [0:1] x, input [4:3] w, input [0:0] v, input pair_t u, input logic t [2]);
    assign z = ^{y, x, w, v, u, t[0], t[1]}; endmodule${FOR_SLANG}`;
  const { texts, diagnostics } = await build(source, { path: 'm.sv', runYosys });
  expect(texts['m.v'].replace(/\s+|\bwire\b|\/\*.*?\*\//g, '')).toMatch(
    /signed\[7:0\]K=-3,parameterrealR=1\.5\)\(outputz,inputsigned\[1:0\]y,input\[0:1\]x,input\[4:3\]w,input\[0:0\]v,input\[1:0\]u,input\[1:0\]t/,
  );
  expect(diagnostics).toMatchObject([{ code: 'ports-flattened', message: expect.stringMatching(/: t$/) }]);
});

test('both readers give the same cells and registers', async () => {
  const registers = `module m #(parameter N = 3) (input clk, rst_n, clear, en, input signed [N-1:0] a, b, output reg signed [2*N-1:0] sum);
    reg signed [N-1:0] held = 1;
    always @(posedge clk) if (en) held <= a;
    always @(posedge clk or negedge rst_n) if (!rst_n) sum <= 2; else if (clear) sum <= 0; else if (en) sum <= sum + held * b;
    endmodule`;
  for (const source of [registers, readFileSync('examples/carry_save.v', 'utf8')]) {
    const shapes = [];
    for (const text of [source, source + FOR_SLANG]) {
      const family = await familyOf(text, { parameters: { N: 3 } });
      const { netlist } = family.at([4]);
      const types = Array.from(netlist.typeOf, (type) => netlist.types[type].name).sort();
      shapes.push([family.sizeParameters, registersOf(family.requested), types]);
    }
    expect(shapes[1]).toEqual(shapes[0]);
  }
});

test('random expressions equal their source in Icarus', async () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('a', 'b', 's', 't', "2'sd1", '$signed(a)', 'b[a[0]]'),
      ...Array(3).fill(
        fc
          .tuple(
            tie('expression'),
            fc.constantFrom('+', '-', '*', '*', '^', '<', '>>>', '=='),
            tie('expression'),
          )
          .map((parts) => `(${parts.join(' ')})`),
      ),
    ),
  }));
  const lines = fc
    .sample(expression, { seed: 25, numRuns: 16 })
    .map((each, at) => `assign y[${at * 5}+:5] = ${each};`);
  const { cwd } = workspace({
    'm.sv': `module m(input [1:0] a, b, input signed [2:0] s, t, output [79:0] y);\n${lines.join('\n')}\nendmodule
      \`ifndef __ICARUS__${FOR_SLANG}\n\`endif\n`,
  });
  const { stdout } = await dftc(['m.sv', '--dft', 'none', '--fault-model', 'stuck-at', '--simulate'], {
    cwd,
  });
  expect(stdout).toContain('PASS: equals the source on all 1,024 inputs');
});

test('an index that divides the size is seen, and a shift of a signal or a quotient in a package is not', async () => {
  const source = `module m #(parameter N = 6, G = 3) (input [N-1:0] a, output [N-1:0] y);
    for (genvar i = 0; i < N; i++) assign y[i] = a[i / G] ^ (a >> 4) == 0; endmodule
    package bytes; localparam W = 16, B = W / 8; endpackage${FOR_SLANG}`;
  expect((await familyOf(source)).source.divisor()).toBe(3);
});

test('an instance of a library cell is read with its library', async () => {
  const source = `module m(input p::pair_t x, output y); NAND2X1 u(.A(x.a), .B(x.b), .Y(y)); endmodule${FOR_SLANG}`;
  const result = await compile({ source, path: 'm.sv', runYosys, liberty, ensure: ['y == (x != 3)'] });
  expect([result.status, result.diagnostics]).toEqual(['ok', []]);
});

const top = (body) =>
  `module m #(parameter N = 8, localparam L = 1) (input clk, input [7:0] a, output logic [7:0] y);\n${body}\nendmodule${FOR_SLANG}`;

test.each([
  ['\tassign y = a + ;', 'slang 2:17', 'expected expression'],
  ['assign y = q::K;', 'slang 2:12', "'q'"],
  ['gone u(a, y);', 'missing-module 2:1', "'gone'"],
  ['`include "gone.svh"', 'cannot-read 2:10', 'gone.svh'],
  ['logic [7:0] t; assign y = t & a;', 'floating 2:27', 'nothing drives t[0]'],
  ['assign y[6:0] = ~a;', 'floating 1:93', 'nothing drives y[7]'],
  ['always_latch if (a[0]) y = a;', 'unsupported 2:1', 'a latch'],
  ["assign y = a === 8'bx;", 'tests-unknown 2:12', 'x or z'],
  ['always @(clk) y = clk ? a : 0;', 'misread 2:25', "reads 'a' and does not wait"],
  ['logic [7:0] t; always_comb begin y = t; t = ~a; end', 'misread 2:38', 'before it assigns'],
  [
    'logic [7:0] k [256]; always_ff @(posedge clk) k[a] <= a; assign y = k[~a];',
    'unsupported 2:47',
    'a memory',
  ],
  ['wire w [9999][9999]; assign y = w[0][0];', 'over-limit 2:6', 'bits of wires'],
  ['wire [9999:0] w = {1250{a}}; assign y = w / (w >> 3);', 'over-limit 2:41', 'gates'],
  ['m #(N + 1) u(clk, a, y);', 'over-limit 2:12', 'levels of instances'],
  ['for (genvar i = 0; i >= 0; i++) begin end', 'over-limit 2:1', 'loop steps'],
  [
    'function automatic int f(int x); return f(x + 1); endfunction assign y = f(a);',
    'endless 2:1',
    'does not end',
  ],
])('%j gets a located message', async (body, where, text) => {
  const { diagnostics } = await parse({ source: top(body), path: 'm.sv', top: 'm', runYosys });
  const [{ code, message, location }] = diagnostics;
  expect([`${code} ${location.line}:${location.column}`, message]).toEqual([
    where,
    expect.stringContaining(text),
  ]);
});

test.each([
  [{ top: 'm; help' }, 'unknown-name'],
  [{ parameters: { L: 3 } }, 'unknown-member'],
  [{ parameters: { 'N=1; help': 3 } }, 'unknown-member'],
  [{ parameters: { N: 0.5 } }, 'bad-option'],
])('%j is refused', async (options, code) => {
  const { diagnostics } = await check({ source: top('assign y = ~a;'), path: 'm.sv', runYosys, ...options });
  expect(diagnostics[0].code).toBe(code);
});
