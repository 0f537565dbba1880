import { expect, test } from 'vitest';
import { map } from '../../src/index.js';
import { liberty, SILENT, workspace } from '../support/flow-tools.js';
import { build, icarus, textsOf } from '../support/helpers.js';
import { built, QUICK, SOURCES, spoiled } from '../support/register-sources.js';
import { comparedWithSource } from '../support/source-comparison.js';

const NAMES = Object.keys(SOURCES);
const without = (texts, pattern) =>
  Object.fromEntries(Object.entries(texts).filter(([name]) => !pattern.test(name)));
const plainRun = async (texts) => (await icarus(without(texts, /_bist/))).stdout;
const selfTestRun = async (texts) => (await icarus(without(texts, /(?<!_bist)_tb\.v/))).stdout;

async function mapped({ texts, report: { module } }, options) {
  const [netlist, vectors] = [texts[`${module}.netlist.json`], texts[`${module}.vec`]];
  const result = await map({ netlist, vectors, liberty, ...options });
  expect(result.status).toBe('ok');
  return { ...result, texts: textsOf(result) };
}

test('registers keep their names, ranges and true values', async () => {
  const text = (await built('odd')).texts['odd.v'].replace(/ ?\/\*.*?\*\/ ?/g, ' ').replace(/\s+/g, ' ');
  for (const wanted of [
    'output reg [3:0] p,',
    "always @(posedge clk or posedge rst) if (rst) p <= 4'b0110;",
    'reg [0:1] \\u.r ;',
    "if (rst) \\u.r <= 2'b10;",
    'always @(posedge clk) \\rest[1] <= {\\rest[0] [1], \\rest[0] [0]};',
    'reg [9:2] gaps;',
    '{gaps[9:8], gaps[3]} <=',
    'reg \\reg ;',
    'reg a_b_reg;',
    'c_reg[2:0] <=',
    'always @(posedge clk) m[1] <= m[0];',
    'assign w = rst;',
  ])
    expect(text).toContain(wanted);
  expect(text).not.toContain('module odd_reg');
  expect((await built('started')).texts['started.v']).toContain("initial count = 3'b101;");
});

test('a register gives way to a test port of its name', async () => {
  const source = `module m(input clk, d, output y); reg test_in; always @(posedge clk) test_in <= d ^ test_in; assign y = test_in; endmodule`;
  const { texts } = await build(source, { ...QUICK, strategy: 'scan' });
  expect(texts['m.v']).toMatch(/input wire \[1:0\] test_in,[^]*reg test_in_reg;/);
  expect(await plainRun(texts)).toContain('PASS');
});

test('a flip-flop that the reset passes by, and that takes in a constant, can join a scan chain', async () => {
  const source = `module m(input clk, rst, d, output reg q, output reg first = 1);
    always @(posedge clk) first <= 0;
    always @(posedge clk or posedge rst) if (rst) q <= 0; else q <= q ^ d; endmodule`;
  const result = await build(source, { ...QUICK, strategy: 'scan' });
  expect((await comparedWithSource(result)).line).toContain('PASS: equals the source');
});

test.each(NAMES)('%s passes its testbench and the linter, and equals its source', async (name) => {
  const result = await built(name);
  expect(await plainRun(result.texts)).toContain('PASS');
  expect((await comparedWithSource(result)).line).toContain('PASS: equals the source');
  const lint = ['--lint-only', '-Wall', '-Wno-DECLFILENAME', `${name}.v`, `${name}_bist.v`];
  expect(await workspace(result.texts).run('verilator', ...lint)).toEqual(SILENT);
});

test.each([0, 1])(
  'the ISCAS netlist gives the responses of its patterns, from a power-up at %i',
  async (start) => {
    const { texts } = await built('odd');
    const listed = (kind) =>
      Array.from(texts['odd.bench'].matchAll(RegExp(`^${kind}\\((.*)\\)`, 'gm')), (line) => line[1]);
    const gates = new Map(
      Array.from(texts['odd.bench'].matchAll(/^(\S+) = (\w+)\((.*)\)/gm), ([, net, kind, pins]) => [
        net,
        [kind, ...pins.split(', ')],
      ]),
    );
    let state = [...gates].flatMap(([net, [kind]]) => (kind === 'DFF' ? [[net, start]] : []));
    const lines = [...texts['odd.pat'].matchAll(/^ *\d+: (\d+) (\w+)/gm)];
    expect(lines[0][2]).toContain('x');
    for (const [, inputs, outputs] of lines) {
      const values = new Map([...state, ...listed('INPUT').map((net, at) => [net, Number(inputs[at])])]);
      const valueOf = (net) => {
        if (values.has(net)) return values.get(net);
        const [kind, ...pins] = gates.get(net);
        const [x, y] = pins.map(valueOf);
        return values.set(net, { AND: x & y, OR: x | y, XOR: x ^ y, NOT: x ^ 1, BUFF: x }[kind]).get(net);
      };
      expect(listed('OUTPUT').map(valueOf).join('')).toMatch(RegExp(outputs.replaceAll('x', '.')));
      state = state.map(([net]) => [net, valueOf(gates.get(net)[1])]);
    }
  },
);

test.each(NAMES)('the self-test of %s passes from an unknown state, and fails with a fault', async (name) => {
  const { texts, report } = await built(name);
  expect(await selfTestRun(texts)).toContain('PASS: self-test');
  expect(report.selfTest.faults.detected).toBeGreaterThan(0.75 * report.selfTest.faults.total);
  const faulty = spoiled(texts[`${name}.v`], /assign sum = .*/, "assign sum = 1'b0;");
  const run = await selfTestRun({ ...texts, [`${name}.v`]: faulty });
  expect(run).toMatch(/expected bist_done and bist_pass ., got 1 and 0/);
  expect(run).not.toContain('PASS');
});

test('the self-test needs its masks', async () => {
  const { texts } = await built('cleared');
  const unmasked = spoiled(texts['cleared_bist.v'], /(wire masked\d+ = \S+) & \w+/g, '$1');
  expect(await selfTestRun({ ...texts, 'cleared_bist.v': unmasked })).toMatch(/got [x0] and x|got x/);
});

test.each(['cleared', 'started'])(
  'with its own reset tied low, the wrapper of %s is the plain circuit',
  async (name) => {
    const result = await built(name);
    const wrapper = result.texts[`${name}_bist.v`];
    const [head] = RegExp(`^module ${name} \\([^;]*;`, 'm').exec(result.texts[`${name}.v`]);
    const pins = Array.from(head.matchAll(/(\w+),?\n/g), ([, pin]) => pin).filter(
      (pin) => pin !== 'test_rst',
    );
    const outer = `${head.replaceAll('output reg', 'output wire')} ${name}_bist wrapper (${pins.map((pin) => `.${pin}(${pin})`)}, .bist_rst_n(1'b0), .bist_start(1'b1)); endmodule`;
    const inner = (text) => spoiled(text, RegExp(`(module| ) ${name} (?=(core )?\\()`), '$1 inner ');
    const outcome = await comparedWithSource(result, (text) => inner(text) + inner(wrapper) + outer);
    expect(outcome.line).toContain('PASS: equals the source');
  },
);

test('the report lists registers, and counts what replaces a clock gate or a synchroniser as added', async () => {
  const [gated, synced] = [(await built('gated')).report, (await built('synced')).report];
  expect(gated.changes).toMatchObject([
    { kind: 'clock-gate', count: 6, location: expect.stringContaining(':3:') },
  ]);
  expect(synced.changes).toMatchObject([{ kind: 'reset-synchroniser', count: 4 }]);
  expect([gated.area.added, gated.cells.added, synced.cells.added]).toEqual([12, 6, 4]);
  expect(synced.area.added).toBe(4);
  expect([...synced.registers, ...(await built('cleared')).report.registers]).toEqual(
    expect.arrayContaining([
      { name: 'p', width: 4, enable: true, synchronousReset: true, asynchronousReset: true },
      { name: 'sync', width: 2, enable: false, synchronousReset: false, asynchronousReset: true },
      { name: 'sum', width: 3, enable: true, synchronousReset: true, asynchronousReset: false },
    ]),
  );
});

test('mapping keeps the names of registers, and each kind of flip-flop', async () => {
  const { texts } = await mapped(await built('odd'), { bist: true });
  for (const instance of [
    'DFFSR \\p_reg[2] ',
    'DFFSR \\u.r_reg[0] ',
    'DFFPOSX1 \\rest_reg[1][0] ',
    'DFFPOSX1 \\m_reg[1] ',
  ])
    expect(texts['odd.v']).toContain(instance);
  expect(await plainRun(texts)).toContain('PASS');
  expect(await selfTestRun(texts)).toContain('PASS: self-test');
});

test('mapping counts the enables of a gated register as added', async () => {
  const { report, texts } = await mapped(await built('gated'), { bist: true, flatten: true });
  // An inverting multiplexer of this library has an area of 48.
  expect(report.area.added).toBeGreaterThanOrEqual(6 * 48);
  expect(await selfTestRun(texts)).toContain('PASS: self-test');
});

test('a netlist of library flip-flops, only some of them reset, is written rightly', async () => {
  const source = `module m(input clk, rn, a, output y, z);
    DFFSR first(.CLK(clk), .R(rn), .S(1'b1), .D(a), .Q(y)); DFFPOSX1 second(.CLK(clk), .D(y), .Q(z)); endmodule`;
  const [kept, scanned] = [
    await build(source, { ...QUICK, liberty }),
    await build(source, { ...QUICK, liberty, strategy: 'scan' }),
  ];
  expect(kept.texts['m.v'].endsWith(source)).toBe(true);
  expect(scanned.texts['m.v']).toMatch(/always @\(posedge clk\)\s+second_q <= /);
  for (const result of [kept, scanned])
    expect((await comparedWithSource(result)).line).toContain('PASS: equals the source');
});
