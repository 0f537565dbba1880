import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { longestPath } from '../../bench/timing.js';
import { summarize } from '../../src/cli/summary.js';
import { compile, explore, map } from '../../src/index.js';
import { liberty, workspace } from '../support/flow-tools.js';
import { build, icarus, textsOf } from '../support/helpers.js';

const OPERATORS = readFileSync('examples/operators.v', 'utf8');
const QUICK = { faultModel: 'stuck-at', effort: 'low' };

const product = (options = {}) =>
  build(OPERATORS, { ...QUICK, top: 'product', parameters: { N: 12 }, ...options });
const architecturesOf = ({ report }) => report.lowered.map(({ architecture = 'array' }) => architecture);

async function mapped({ texts, report: { module } }, options = {}) {
  const result = await map({
    netlist: texts[`${module}.netlist.json`],
    vectors: texts[`${module}.vec`],
    liberty,
    ...options,
  });
  return { ...result, texts: textsOf(result) };
}

test('with no flag a product is no slower than synthesis, has no hardware, and the summary names --strict', async () => {
  const result = await product();
  const { report, diagnostics, texts } = result;
  expect(architecturesOf(result)).toEqual(['tree+block']);
  expect(report).toMatchObject({ testInputs: 0, cTestable: false, faults: { escaped: 0 } });
  expect(report.timing.delay).toBeLessThan(report.timing.reference.delay);
  expect(diagnostics).toEqual([]);
  expect(summarize(report, [], [])).toMatch(/Delay +about [\d.]+ ns[^]*--strict keeps it constant/);
  expect((await icarus(texts)).stdout).toContain('PASS');
});

test('the estimate is near the library, whose tables give what OpenSTA does', async () => {
  for (const options of [{}, { optimize: 'delay' }]) {
    const result = await product(options);
    const { report, texts } = await mapped(result);
    expect(report.timing.basis).toBe('library');
    expect(
      report.timing.delay / (await longestPath(workspace(texts).cwd, ['product.v'], 'product')),
    ).toBeCloseTo(1, 1);
    for (const figure of ['area', 'delay'])
      expect(Math.abs(result.report.timing[figure] / report.timing[figure] - 1)).toBeLessThan(0.1);
    // Yosys 0.23 makes 26,230 and 4.04 ns of it.
    expect(report.timing.area).toBeLessThan(26_230);
    expect(report.timing.delay).toBeLessThan(options.optimize ? 2.7 : 4);
    expect(report.faults.escaped).toBe(0);
  }
});

test('map buffers a large fan-out, and gives no delay on a library with no tables', async () => {
  const result = await build(
    `module m(input a, b, input [59:0] x, output [59:0] y); wire both = a & b; assign y = x ^ {60{both}}; endmodule`,
    { ...QUICK, dft: 'none' },
  );
  const { report, texts } = await mapped(result);
  expect(report.mapping.cells.BUFX4).toBeGreaterThan(1);
  expect(report.timing.delay).toBeLessThan(0.7);
  expect((await icarus(texts)).stdout).toContain('PASS');
  const untimed = await mapped(result, { liberty: liberty.replaceAll('timing()', 'other()') });
  expect([untimed.report.timing, untimed.report.mapping.cells.BUFX4]).toEqual([undefined, undefined]);
});

test('a cell that reads its own output keeps it when its other readers get buffers', async () => {
  const source = `module t(input x, y, output either, same); assign either = x | y, same = ~(either & ~(x & y)); endmodule
    module m(input a, b, input [29:0] x, output [29:0] y, output z); wire e, s; t u(a, b, e, s);
      assign y = x ^ {30{e}}, z = s; endmodule`;
  const { status, report } = await mapped(await build(source, { ...QUICK, dft: 'none' }));
  expect([status, report.mapping.cells.BUFX4 > 0]).toEqual(['ok', true]);
});

test('a design that may be slower than synthesis says so, and --strict changes nothing at one size', async () => {
  const source = 'module m(input [2:0] x, y, output [2:0] q); assign q = x / y; endmodule';
  const [usual, strict] = [await build(source, QUICK), await build(source, { ...QUICK, strict: true })];
  expect(usual.diagnostics.map(({ code }) => code)).toEqual(['slower-than-synthesis']);
  expect(strict.texts['m.v']).toBe(usual.texts['m.v']);
  expect(summarize(usual.report, [], [])).not.toContain('--strict');
});

test('--strict gives a tree a constant test, and its plan serves another width', async () => {
  const result = await product({ strict: true });
  expect(architecturesOf(result)).toEqual(['tree+block']);
  expect(result.report.cTestable).toBe(true);
  expect(result.report.vectors).toBeLessThanOrEqual(24);
  const other = await product({ plan: result.texts['product.plan.json'], parameters: { N: 7 } });
  expect(architecturesOf(other)).toEqual(['tree+block']);
  expect(other.report).toMatchObject({ vectors: result.report.vectors, cTestable: true });
});

test('a plan rebuilds its architecture, and refuses another', async () => {
  const { texts } = await product({ optimize: 'delay' });
  const plan = texts['product.plan.json'];
  const again = await product({ plan });
  for (const name of ['product.v', 'product.vec']) expect(again.texts[name]).toBe(texts[name]);
  const refused = async (options) =>
    (await compile({ source: OPERATORS, top: 'product', parameters: { N: 12 }, ...options })).status;
  expect(await refused({ plan, architecture: 'array' })).toBe('invalid');
  expect(await refused({ plan: plan.replace(/\w+\+prefix/, 'tree+block') })).toBe('invalid');
  expect(await refused({ plan: plan.replace('+prefix', '+magic') })).toBe('invalid');
  expect(await refused({ architecture: 'magic' })).toBe('invalid');
});

test('an operator off the critical path stays an array', async () => {
  const source = `module m(input [7:0] a, b, input [2:0] c, d, output [15:0] y, output [3:0] z);
    assign y = a * b;
    assign z = c + d; endmodule`;
  const { report } = await build(source, QUICK);
  expect(Object.fromEntries(report.lowered.map((own) => [own.operator, own.architecture]))).toEqual({
    '*': expect.stringContaining('tree'),
    '+': undefined,
  });
});

test.each([{ optimize: 'vectors' }, { optimize: 'area' }, { strategy: 'atpg' }, { architecture: 'array' }])(
  '%j keeps the array',
  async (options) => {
    const source = 'module m(input [3:0] a, b, output [7:0] y); assign y = a * b; endmodule';
    expect(architecturesOf(await build(source, { ...QUICK, ...options }))).toEqual(['array']);
  },
);

test('explore lists each architecture with its delay, and plots that', async () => {
  const source = 'module m(input [4:0] a, b, output [9:0] y); assign y = a * b; endmodule';
  const result = await explore({ source, faultModel: 'stuck-at', emit: ['html'] });
  const { designs } = result.report;
  expect(
    designs.filter(({ flags, isDefault }) => isDefault || flags.includes('--architecture')),
  ).toHaveLength(7);
  const delayOf = (name) => designs.find(({ flags }) => flags.includes(name)).timing.delay;
  expect(delayOf('booth+prefix')).toBeLessThan(delayOf('booth+ripple'));
  expect(textsOf(result)['m.designs.html']).toContain('Delay against area');
});

test('operators at one place of two files each get their own architecture', async () => {
  const part = (name, operator) =>
    `module ${name}(input [5:0] a, b, output [11:0] y);\nassign y = a ${operator} b; endmodule`;
  const source = `module m(input [5:0] a, b, c, d, output [11:0] y, z);
    slow s(a, b, y); quick q(c, d, z); endmodule`;
  const moreSources = [
    { path: 'slow.v', source: part('slow', '*') },
    { path: 'quick.v', source: part('quick', '+') },
  ];
  const options = { ...QUICK, path: 'm.v', moreSources };
  const plan = JSON.parse((await build(source, options)).texts['m.plan.json']);
  expect(Object.keys(plan.architectures)).toEqual(['slow.v:2:12']);
});

test('a small signed divider takes two bits in a row, to be no slower than synthesis', async () => {
  const source = 'module m(input signed [4:0] a, b, output signed [4:0] q); assign q = a / b; endmodule';
  const built = await build(source, QUICK);
  expect(architecturesOf(built)).toEqual(['radix4+prefix']);
  expect(built.report.timing.delay).toBeLessThan(built.report.timing.reference.delay);
});
