import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sizeParametersIn } from '../../../src/frontends/verilog/parameters.js';
import { check, compile, diagnose, grade, parse } from '../../../src/index.js';
import { SILENT, workspace } from '../../support/flow-tools.js';
import { build, dftc, icarus } from '../../support/helpers.js';
import { provedEqual } from '../../support/verilog.js';

const fixture = (name) => readFileSync(`test/fixtures/verilog/${name}`, 'utf8');
/** With one size, Yosys runs once. */
const fixed = (source, N) => source.replace(/#\(parameter N = \d+\) /, '').replace(/\bN\b/g, N);
const CARRY_SAVE = readFileSync('examples/carry_save.v', 'utf8');
const STUCK = { faultModel: 'stuck-at' };
const portsOf = (text, module) =>
  new RegExp(`^module ${module} [^]*?^\\);`, 'm')
    .exec(text)[0]
    .match(/(in|out)put[^,\n/]*/g)
    .map((each) => each.trim());

test('a parameter of the ports is the size, and the design drops in for the module', async () => {
  const built = await build(CARRY_SAVE, { parameters: { N: 4 }, ensure: ['p == a * b'] });
  expect(built.report).toMatchObject({
    vectors: 8,
    cTestable: true,
    cells: { added: 0 },
    sizes: { branches: 'unseen' },
    functionCheck: { ensured: 256 },
  });
  expect(await provedEqual(CARRY_SAVE, built)).toBe(true);
  const chip = (N) =>
    `module chip(input [3:0] x, y, output [7:0] z); carry_save #(.N(${N})) m(x, y, z, ${built.report.testInputs}'b0); endmodule\n`;
  const { run } = workspace({ ...built.texts, 'chip.v': chip(4), 'other.v': chip(5) });
  expect(
    await run('verilator', '--lint-only', '-Wall', '-Wno-DECLFILENAME', 'chip.v', 'carry_save.v'),
  ).toEqual(SILENT);
  expect((await run('iverilog', '-g2001', '-o', 'sim', 'other.v', 'carry_save.v')).all).toContain(
    'must_be_compiled_for_these_parameters',
  );
  expect((await run('yosys', '-q', 'carry_save.ys')).exitCode).toBe(0);
});

test('the proof fails for a design that differs', async () => {
  const source = fixed(CARRY_SAVE, 3);
  const built = await build(source, STUCK);
  expect(await provedEqual(source, built)).toBe(true);
  expect(await provedEqual(source.replace('x & y |', 'x & z |'), built)).toBe(false);
});

test('a loop through cells but not through bits is split', async () => {
  const source = fixed(fixture('divider.v'), 4);
  const built = await build(source, { ...STUCK, assume: ['d > 0'], ensure: ['q == n / d && r == n % d'] });
  expect(built.report.changes[0].kind).toBe('split');
  expect(await provedEqual(source, built)).toBe(true);
});

test('a divider that just misses the pin budget spends a few vectors to meet it, at an odd size too', async () => {
  const { report } = await build(fixture('divider.v'), { parameters: { N: 9 } });
  expect(report).toMatchObject({ cTestable: true, faults: { escaped: 0 } });
  expect(report.vectors).toBeLessThanOrEqual(19);
  expect(report.testInputs).toBeLessThanOrEqual(8);
});

test('an operator between registers becomes adder cells, under the ports as they were', async () => {
  const source = fixed(fixture('product.v'), 4);
  const built = await build(source, { ...STUCK, emit: ['stil', 'pat', 'bench'] });
  expect(built.report).toMatchObject({
    strategy: 'modes',
    lowered: [{ operator: '*', location: 'input.v:7:22' }],
    faults: { escaped: 0 },
  });
  expect(portsOf(built.texts['product.v'], 'product').slice(0, 5)).toEqual([
    'input wire clock',
    'input wire reset',
    'input wire [4:1] a',
    'input wire [3:0] b',
    'output reg [7:0] p',
  ]);
  expect(
    Object.entries(built.texts)
      .filter(([, text]) => text.includes('test_rst'))
      .map(([name]) => name),
  ).toEqual(['product.netlist.json']);
  expect(await provedEqual(source, built, { clocks: 4 })).toBe(true);
  expect((await icarus(built.texts)).exitCode).toBe(0);
  for (const ending of ['vec', 'stil', 'pat'])
    expect(
      (
        await grade({
          netlist: built.texts['product.netlist.json'],
          vectors: built.texts[`product.${ending}`],
        })
      ).report.faults,
    ).toEqual(built.report.faults);
});

const accumulator = (edge, body, start = '') =>
  `module acc(input [2:0] a, output reg [2:0] q ${start}, input ck, r); always @(posedge ck ${edge}) ${body} q <= q + a; endmodule`;

test.each([
  [
    'an asynchronous reset, active high',
    accumulator('or posedge r', "if (r) q <= 3'b101; else"),
    { r: 1 },
    false,
  ],
  ['an asynchronous reset, active low', accumulator('or negedge r', 'if (!r) q <= 0; else'), { r: 0 }, false],
  ['a synchronous reset', accumulator('', 'if (r) q <= 0; else'), {}, false],
  ['an enable and an initial value', accumulator('', 'if (r)', '= 6'), {}, true],
])('registers with %s keep it', async (_, source, first, needsHardware) => {
  const built = await build(source, { ...STUCK, bist: true, emit: ['stil'] });
  const { texts, report } = built;
  expect(
    portsOf(texts['acc.v'], 'acc')
      .map((each) => each.split(' ').at(-1))
      .slice(0, 4),
  ).toEqual(['a', 'q', 'ck', 'r']);
  expect([report.faults.escaped, report.changes.some(({ kind }) => kind === 'reset')]).toEqual([0, false]);
  expect(await provedEqual(source, built, { clocks: 5, first })).toBe(true);
  const { 'acc_tb.v': testbench, ...others } = texts;
  expect((await icarus({ 'acc.v': texts['acc.v'], 'acc_tb.v': testbench })).exitCode).toBe(0);
  expect((await icarus(others)).stdout).toContain('PASS: self-test');
  const { diagnostics } = await compile({ source, dft: 'none' });
  expect(diagnostics.some(({ code }) => code === 'needs-reset')).toBe(needsHardware);
  expect(
    (await grade({ netlist: texts['acc.netlist.json'], vectors: texts['acc.stil'] })).report,
  ).toMatchObject({ mismatches: [], faults: report.faults });
  expect((await build(source, { plan: texts['acc.plan.json'] })).texts['acc.v']).toBe(texts['acc.v']);
});

test('ports keep odd names, ranges and signs', async () => {
  const source =
    'module m(input \\a[0] , \\1 , bit, input signed [-1:1] s, output [7:6] y$, output [0:0] z); assign y$ = s[0:1] ^ {\\a[0] , \\1 }; assign z = bit & s[-1]; endmodule';
  const built = await build(source, {
    bist: true,
    emit: ['stil', 'bench', 'pat', 'html'],
    dft: 'none',
    ensure: ['z == bit & s[-1]'],
  });
  expect(portsOf(built.texts['m.v'], 'm')).toEqual(
    expect.arrayContaining([
      'input wire \\a[0]',
      'input wire \\bit',
      'input wire signed [-1:1] s',
      'output wire [7:6] y$',
      'output wire [0:0] z',
    ]),
  );
  expect((await icarus(built.texts)).exitCode).toBe(0);
  expect((await grade({ source, vectors: built.texts['m.vec'] })).status).toBe('ok');
  expect(
    (await grade({ netlist: built.texts['m.netlist.json'], vectors: built.texts['m.stil'] })).status,
  ).toBe('ok');
  expect(await provedEqual(source.replaceAll('bit', '\\bit '), built)).toBe(true);
});

test('any expression keeps its function', async () => {
  const operand = fc.constantFrom(
    'a',
    'b',
    'c',
    'a[1:0]',
    "3'd5",
    "-3'sd3",
    '$signed(b)',
    '$signed(c)',
    '$signed(a)',
    '1',
  );
  const operator = fc.constantFrom('*', '*', '*', '+', '-', '&', '^', '<', '==', '>>', '<<', '>>>', '||');
  const expression = fc.tuple(operand, operator, operand, operator, operand, fc.integer({ min: 1, max: 9 }));
  await fc.assert(
    fc.asyncProperty(fc.array(expression, { minLength: 8, maxLength: 8 }), async (all) => {
      const outputs = all.map((each, at) => `output [${each[5] - 1}:0] y${at}`);
      const body = all.map(
        ([x, first, y, second, z], at) => `assign y${at} = (${x} ${first} ${y}) ${second} ${z};`,
      );
      const source = `module m(input [3:0] a, input [2:0] b, input c, ${outputs.join()}); ${body.join('\n')} endmodule`;
      const built = await build(source, { ...STUCK, dft: 'none' });
      expect(await provedEqual(source, built)).toBe(true);
    }),
    { seed: 1, numRuns: Number(process.env.RUNS ?? 4), endOnFailure: true },
  );
});

test.each([
  [4, 4, 8],
  [2, 5, 9],
  [5, 1, 6],
  [1, 1, 3],
  [4, 3, 5],
])('a signed product of %i and %i bits is right to %i bits', async (n, m, width) => {
  const source = `module m(input signed [${n - 1}:0] a, input signed [${m - 1}:0] b, output [${width - 1}:0] p); assign p = a * b; endmodule`;
  const { report } = await build(source, {
    ...STUCK,
    dft: 'none',
    ensure: [`p == signed(a) * signed(b) % 2 ** ${width}`],
  });
  expect(report.functionCheck.ensured).toBe(2 ** (n + m));
});

test("reports and diagnose give the user's instances and lines", async () => {
  const source = fixed(CARRY_SAVE, 4);
  const { texts } = await build(source, STUCK);
  const design = texts['carry_save.v'].replace(/( genblk2_2_last \(\.x\()[^)]*/, "$11'b0");
  const { run, cwd } = workspace({ ...texts, 'carry_save.v': design });
  await run('iverilog', '-o', 'sim', 'carry_save.v', 'carry_save_tb.v');
  await run('vvp', '-n', 'sim', '+responses=seen.vec');
  const { report } = await diagnose({
    netlist: texts['carry_save.netlist.json'],
    responses: readFileSync(join(cwd, 'seen.vec')),
  });
  expect(report.candidates).toContainEqual(
    expect.objectContaining({ cell: 'genblk1[3].genblk1[3].node', location: 'input.v:16:15' }),
  );
  const gates = 'module m(input a, b, output y, z);\n  nand g1 (y, a, b);\n  assign z = y ^ a;\nendmodule';
  const { undetected } = (await grade({ source: gates, vectors: 'a b\n0 0' })).report;
  expect(new Set(undetected.map(({ cell, location }) => `${cell} ${location}`))).toEqual(
    new Set(['g1 input.v:2:8', 'z_logic input.v:3:14']),
  );
});

test('check and parse read it too', async () => {
  const source = fixed(CARRY_SAVE, 4);
  expect((await check({ source })).report.verdict).toBe('untestable');
  expect((await parse({ source })).cells.map(({ name }) => name).sort()).toEqual(['adder', 'and']);
});

test('the command reads several files, includes, SystemVerilog and Yosys JSON, and never writes over them', async () => {
  const top =
    '`include "width.vh"\nmodule top(input logic [`W-1:0] a, b, output logic [`W-1:0] y);\n  for (genvar k = 0; k < `W; k++) pair p(.a(a[k]), .b(b[k]), .y(y[k]));\nendmodule';
  const pair =
    'module pair(input a, b, output y); assign y = a ^ b; endmodule\nmodule tb; top dut(); endmodule';
  const { cwd, run, write } = workspace({ 'top.sv': top, 'a $pair; .v': pair });
  await run('mkdir', 'inc');
  write('inc/width.vh', '`define W 5');
  const files = ['top.sv', 'a $pair; .v', '-I', 'inc'];
  expect((await dftc([...files, '--ensure', 'y == a ^ b', '--simulate'], { cwd })).stdout).toMatch(
    /Vectors +4 [^]*ensure holds[^]*PASS/,
  );
  expect((await dftc([...files, '--ensure', 'y == a'], { cwd })).stderr).toMatch(
    /^--ensure:1:1: error: this does not hold/,
  );
  write('pair.v', pair);
  await run(
    'yosys',
    '-p',
    'read_verilog -sv -Iinc top.sv pair.v; hierarchy -top top; proc; write_json top.json',
  );
  expect((await dftc(['top.json', '--ensure', 'y == a ^ b', '-o', 'json'], { cwd })).stdout).toMatch(
    /Vectors +4 [^]*ensure holds/,
  );
  const before = readFileSync(join(cwd, 'out/top.v'), 'utf8');
  expect((await dftc(['out/top.v', '--force'], { cwd })).stderr).toContain('it is the input');
  expect(readFileSync(join(cwd, 'out/top.v'), 'utf8')).toBe(before);
});

test.each([
  ['module m #(parameter W = 4, parameter K = 2, P = 2 * W) (input [W-1:0] a, output [P-1:0] y);', {}, ['W']],
  ['module m #(parameter W = 4, K = 2, P = 2 * W) (input [3:0] a, output [P-1:0] y);', { P: 9 }, ['P']],
  [
    'module m(a, y); parameter W = 4; parameter K = 2; localparam T = $clog2(K) - 1; // [W:0]\n output reg [T:0] y; input a;',
    {},
    ['K'],
  ],
])('the size of %s is found', (text, given, names) => {
  expect(sizeParametersIn(text, given)).toEqual(names);
});

test('a case of many items that always matches is logic', async () => {
  const items = Array.from({ length: 16 }, (_, at) => `s == ${at}: y = {2{a[${at}]}};`).join(' ');
  const source = `module m(input [3:0] s, input [15:0] a, output reg [1:0] y);
    always @* begin case (1'b1) ${items} endcase y[1] = ~y[1]; end
  endmodule`;
  const { report } = await build(source, { ...STUCK, dft: 'none', ensure: ['y == 2 - a / 2 ** s % 2'] });
  expect(report.functionCheck.ensured).toBe(1024);
});

test('a case that always matches is logic, and one that may not is a latch', async () => {
  const sourceWith = (last) => `module m(input [1:0] s, input [2:0] a, output reg y, z);
    reg unread;
    always @* begin case (1'b1) &s: {y, z} = {2{a[0]}}; ^s: {y, z, unread} = {3{a[1]}}; ${last}: {y, z} = {2{a[2]}}; endcase z = ~z; end
  endmodule`;
  const ensure = ['y == (s == 3 ? a : s == 0 ? a / 4 : a / 2) % 2', 'z == 1 - y'];
  expect((await build(sourceWith('~|s'), { ensure })).report.functionCheck).toMatchObject({ ensured: 32 });
  const withoutLatch = sourceWith('~|s & a[0]').replace('reg y, z);', 'reg z); reg y;');
  expect((await compile({ source: withoutLatch, path: 'm.v' })).diagnostics[0].code).toBe('loop');
  const { diagnostics } = await compile({ source: sourceWith('~|s & a[0]'), path: 'm.v' });
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining('a latch'), location: { line: 3 } }]);
});
