import { expect, test } from 'vitest';
import { LIBERTY } from '../../bench/timing.js';
import { compile, grade, map } from '../../src/index.js';
import { liberty, SILENT, workspace } from '../support/flow-tools.js';
import { build, example, fixture, icarus, textsOf } from '../support/helpers.js';

const STUCK = { faultModel: 'stuck-at' };
const headOf = (text, module) =>
  new RegExp(`^module ${module} [^;]*;`, 'm').exec(text)[0].replace(/\s*\/\/.*|\s+/g, ' ');
const portsIn = (head) => [...head.matchAll(/(?:in|out)put .*?(\S+) *[,)]/g)].map(([, name]) => name);
const without = ({ ...texts }, name) => (delete texts[name], texts);

async function mapped({ texts, report: { module } }, options) {
  const result = await map({
    netlist: texts[`${module}.netlist.json`],
    vectors: texts[`${module}.vec`],
    liberty,
    ...options,
  });
  expect(result.status).toBe('ok');
  return { ...result, texts: textsOf(result) };
}

const DECLARED = `parameter WIDTH = 2, parameter INVERT = 1, parameter signed [3:0] BIAS = -1, parameter MODE = "fa\\042st", parameter integer K = -3, parameter real GAIN = 3.14159265, parameter U = 4'b1111, parameter [1:8] R = 200, parameter WIDE = 34'b${'10'.repeat(17)}`;

test('the design and its wrapper declare the parameters as the source does, and take those values alone', async () => {
  const source = `module p #(${DECLARED}) (input [WIDTH-1:0] a, output [WIDTH-1:0] y); assign y = INVERT ? ~a : a ^ BIAS; endmodule`;
  const { texts, report } = await build(source, { dft: 'none', bist: true });
  expect(report.parameters.BIAS).toBe(-1);
  expect(headOf(texts['p.v'], 'p')).toContain(`#(${DECLARED})`);
  const { run, write } = workspace(texts);
  const elaborates = async (instance) => {
    write('user.v', `module user(input [1:0] a); ${instance} u(.a(a)); endmodule`);
    return (await run('iverilog', '-s', 'user', '-o', 'sim', 'user.v', 'p.v', 'p_bist.v')).exitCode === 0;
  };
  for (const module of ['p', 'p_bist']) {
    for (const values of ['2, 1, -1', '.BIAS(-1), .GAIN(3.14159265)', '.MODE("fa\\"st"), .U(15)'])
      expect(await elaborates(`${module} #(${values})`), values).toBe(true);
    for (const values of ['2, 0', '.MODE("slow")', '.GAIN(3.14)', '.U(-1)'])
      expect(await elaborates(`${module} #(${values})`), values).toBe(false);
  }
  const plan = JSON.stringify({
    ...JSON.parse(texts['p.plan.json']),
    parameters: { ...report.parameters, BIAS: 15 },
  });
  expect((await build(source, { plan })).texts['p.vec']).toBe(texts['p.vec']);
});

const ACCUMULATOR = `module acc #(parameter W = 2) (input [W-1:0] a, input ck, output reg [W-1:0] \\q[a] , input arst);
  always @(posedge ck or posedge arst) if (arst) \\q[a] <= 0; else \\q[a] <= \\q[a] + a; endmodule`;

test("the wrapper has the user's ports, clock and reset, unless its plan is of dftc 0.2", async () => {
  const built = await build(ACCUMULATOR, { ...STUCK, bist: true, emit: ['sdc'] });
  const [own, old] = [
    ['a', 'ck', '\\q[a]', 'arst'],
    ['a', 'q_a_', 'clk', 'rst_n'],
  ].map((ports) => [...ports, 'bist_start', 'bist_done', 'bist_pass']);
  const plan = JSON.stringify({ ...JSON.parse(built.texts['acc.plan.json']), dropsIn: undefined });
  const planned = await build(ACCUMULATOR, { plan, bist: true });
  const again = await build(ACCUMULATOR, { plan: planned.texts['acc.plan.json'], bist: true });
  for (const [{ texts }, ports] of [
    [built, own],
    [planned, old],
    [again, old],
  ]) {
    expect(portsIn(headOf(texts['acc_bist.v'], 'acc_bist'))).toEqual(ports);
    expect((await icarus(without(texts, 'acc_tb.v'))).stdout).toContain('PASS: self-test');
  }
  expect(built.texts['acc_bist.v']).toMatch(
    /^module acc_bist #\(parameter W = 2\)[^]*posedge ck or posedge arst/m,
  );
  expect(built.texts['acc_bist_test.sdc']).toContain(
    'create_clock -name cycle -period $period [get_ports {ck}]',
  );
  expect((await mapped(planned, { bist: true })).texts['acc_bist.v']).toContain('input rst_n;');
});

test('while the wrapper is idle, no path from its counter is timed', async () => {
  const source =
    'module m(input ck, rn, input [3:0] a, output reg [3:0] y); always @(posedge ck or negedge rn) if (!rn) y <= 0; else y <= y + a; endmodule';
  const { texts } = await mapped(await build(source, STUCK), { bist: true, emit: ['sdc'] });
  expect((await icarus(without(texts, 'm_tb.v'))).stdout).toContain('PASS: self-test');
  const timed = async (mode) => {
    const script = `read_liberty ${LIBERTY}; read_verilog m.v; read_verilog m_bist.v; link_design m_bist; read_sdc m_bist_${mode}.sdc
      foreach net {step[*] core/*} { puts "$net [llength [find_timing_paths -through [get_nets $net]]]" }; exit`;
    return (await workspace({ ...texts, 'sta.tcl': script }).run('sta', '-no_splash', 'sta.tcl')).all;
  };
  expect(await timed('normal')).toMatch(/^step\[\*\] 0\ncore\/\* [1-9]/);
  expect(await timed('test')).toMatch(/^step\[\*\] [1-9]/);
});

test.each(['priority', 'my$top', '\\a.b-c '])('the module %s keeps its name', async (name) => {
  const built = await build(`module ${name}(input a, b, output y); assign y = a ^ b; endmodule`, {
    bist: true,
  });
  const user = `module user(input a, b, output y); \\${name.replace('\\', '')} u(a, b, y); endmodule`;
  for (const { texts, report } of [built, await mapped(built, {})]) {
    const { run } = workspace({ ...texts, 'user.v': user });
    const files = Object.keys(texts).filter((each) => each.endsWith('.v'));
    expect(
      await run('iverilog', '-s', 'user', '-s', `${report.module}_tb`, '-o', 'sim', 'user.v', ...files),
    ).toEqual(SILENT);
  }
  expect((await workspace(built.texts).run('yosys', '-q', `${built.report.module}_bist.ys`)).exitCode).toBe(
    0,
  );
});

test('a name that is not safe in a script is changed with a warning', async () => {
  const { report, diagnostics } = await build('module \\a;b (input a, output y); assign y = ~a; endmodule');
  expect([report.module, diagnostics[0].code]).toEqual(['a_b', 'module-renamed']);
});

test.each([
  ['a clock', 'module m(input \\c}];x , d, output reg q); always @(posedge \\c}];x ) q <= d; endmodule', 16],
  [
    'a reset',
    'module m(input \\r"x , c, d, output reg q); always @(posedge c or posedge \\r"x ) if (\\r"x ) q <= 0; else q <= d; endmodule',
    16,
  ],
  [
    'a port that is named like a bit',
    'module m(input [1:0] a, input \\a[0] , output y); assign y = ^a ^ \\a[0] ; endmodule',
    31,
  ],
])('%s whose name would not stay text is refused', async (_, source, column) => {
  expect((await compile({ source })).diagnostics).toMatchObject([
    { code: 'unsupported', location: { column } },
  ]);
});

test('the vectors of a design with odd port names read back', async () => {
  const source =
    'module m(input [1:0] a, input \\a[2] , b, \\<c> , \\[0] , output y); assign y = ^a ^ \\a[2] ^ (b & \\<c> | \\[0] ); endmodule';
  const { texts, report } = await build(source, { dft: 'none', emit: ['stil'] });
  for (const vectors of [texts['m.vec'], texts['m.stil']])
    expect((await grade({ source, vectors })).report?.faults).toEqual(report.faults);
});

test.each([
  ['Verilog', ACCUMULATOR, { ...STUCK, architecture: 'array' }],
  [
    'a scan design with test points',
    fixture('released/0.3.0/scan/multiply_accumulate.arr'),
    { plan: fixture('released/0.3.0/scan/multiply_accumulate.plan.json') },
  ],
  ['a bilateral row', example('systolic_array'), { ...STUCK, parameters: { N: 12 }, architecture: 'array' }],
])('every wire of %s is declared once, before its use', async (_, source, options) => {
  const { texts, report } = await build(source, options);
  const text = texts[`${report.module}.v`];
  const body = text.slice(text.indexOf(`module ${report.module} `));
  const wires = [...body.matchAll(/^ +(?:\/\*.*?\*\/ )?wire ([\w, ]+);/gm)].flatMap(({ 1: names, index }) =>
    names.split(', ').map((name) => ({ name, index })),
  );
  expect(new Set(wires.map(({ name }) => name)).size).toBe(wires.length);
  expect(wires.length).toBeGreaterThan(3);
  expect(wires.filter(({ name, index }) => body.search(new RegExp(`\\b${name}\\b`)) < index)).toEqual([]);
});
