import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asPattern } from '../../src/backends/report/patterns.js';
import { compile } from '../../src/index.js';
import { build, example, icarus } from '../support/helpers.js';

test.each([
  ['stuck-at', 5],
  ['functional', 12],
])('the %s model tests the multiplier in %i vectors, with no cell changed', async (faultModel, vectors) => {
  const { report, texts } = await build(example('multiplier'), { faultModel });
  expect(report).toMatchObject({ vectors, lowerBound: vectors, cTestable: true, faults: { escaped: 0 } });
  expect(report.changes.map(({ kind }) => kind)).not.toContain('change');
  expect((await icarus(texts)).stdout).toMatch(/^PASS/);
});

test.each([
  ['ripple_multiplier', 5],

  ['nonrestoring_divider', 6],
  ['restoring_divider', 6],
])('the stuck-at model tests %s in %i vectors', async (name, vectors) => {
  const { report } = await build(example(name), { faultModel: 'stuck-at' });
  expect(report).toMatchObject({ vectors, cTestable: true, faults: { detected: report.faults.total } });
});

test('without hardware the test is complete, but only for one size', async () => {
  const options = { source: example('multiplier'), parameters: { N: 4 }, dft: 'none' };
  const { report, diagnostics, status } = await compile(options);
  expect(report).toMatchObject({ cTestable: false, changes: [], testInputs: 0, faults: { escaped: 0 } });
  expect([status, diagnostics.map(({ code }) => code)]).toEqual(['ok', ['not-c-testable']]);
  expect((await compile({ ...options, strict: true })).status).toBe('failed');
});

test('a limit on test inputs is kept', async () => {
  const { report } = await build(example('restoring_divider'), { maxTestInputs: 3 });
  expect(report.testInputs).toBeLessThanOrEqual(3);
  expect(report.cTestable).toBe(true);
});

test.each([
  ['pins', 'restoring_divider', 'cell', (report) => report.testOutputs],
  ['pins', 'restoring_divider', 'cell', (report) => report.testInputs],
  ['area', 'comparator', 'cell', (report) => report.area.added],
])(
  'optimizing for %s saves some on %s, at the price of vectors',
  async (optimize, name, faultModel, measure) => {
    const [usual, tuned] = [
      await build(example(name), { faultModel }),
      await build(example(name), { faultModel, optimize }),
    ];
    expect(measure(tuned.report)).toBeLessThan(measure(usual.report));
    expect(tuned.report).toMatchObject({ cTestable: true, meetsLowerBound: false });
  },
);

test('a pattern spells out the digits it was made from', () => {
  expect(asPattern('1010101011')).toBe('(01)1');
  const digits = (maxLength) => fc.string({ unit: fc.constantFrom('0', '1'), maxLength });
  const property = fc.property(digits(3), digits(4), digits(3), (first, repeated, last) => {
    const bits = first + repeated.repeat(5) + last;
    const [head, group = '', tail = ''] = asPattern(bits).split(/[()]/);
    const filling = group && group.repeat(bits.length).slice(head.length + tail.length - bits.length);
    expect(head + filling + tail).toBe(bits);
  });
  fc.assert(property, { seed: 1 });
});

const ignored = async (source, options) =>
  (await build(source, options)).diagnostics
    .filter(({ code }) => code === 'option-ignored')
    .map(({ message }) => message.split(' ')[0]);
const gates = { faultModel: 'stuck-at' };

test.each([
  ['periodic', example('ripple_adder'), {}, ['--test-reset']],
  ['tree', example('decoder'), {}, ['--test-reset']],
  [
    'blocks',
    example('carry_skip_adder'),
    { ...gates, parameters: { N: 6, m: 2 } },
    ['--optimize', '--test-reset'],
  ],
  ['atpg', example('kogge_stone_adder'), { ...gates, parameters: { N: 4 } }, ['--optimize', '--test-reset']],
  ['multi-cell', example('ripple_adder'), { faultModel: 'multi-cell' }, ['--optimize', '--test-reset']],
  ['pipeline', example('pipelined_multiplier'), { ...gates, parameters: { N: 2 } }, []],
  ['runs', example('systolic_array'), { parameters: { N: 3 } }, ['--optimize']],
  ['sequence', example('hong_multiplier'), { ...gates, parameters: { N: 3 } }, ['--optimize']],
])(
  'the %s strategy warns of just the options that it cannot honour',
  async (strategy, source, options, flags) => {
    const { report, diagnostics } = await build(source, { ...options, optimize: 'area', testReset: true });
    expect(report.strategy).toBe(strategy);
    expect(
      diagnostics.filter(({ code }) => code === 'option-ignored').map(({ message }) => message.split(' ')[0]),
    ).toEqual(flags);
  },
);

test('a plan leaves nothing to optimize, and an array of one size nothing to be strict about', async () => {
  const source = example('ripple_adder');
  const plan = (await build(source)).texts['ripple_adder.plan.json'];
  expect(await ignored(source, { plan, optimize: 'pins' })).toEqual(['--optimize']);
  expect(await ignored('array gate { input a, b; output y; y = a & b; }', { strict: true })).toEqual([
    '--strict',
  ]);
  expect(await ignored(source, { plan, optimize: 'vectors', strict: true })).toEqual([]);
});
