import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { missedInIcarus } from '../support/inject.js';
import { build, example, icarus } from '../support/helpers.js';

const datapath = (name) => readFileSync(`test/fixtures/datapaths/${name}.arr`, 'utf8');
const codesOf = ({ diagnostics }) => diagnostics.map(({ code }) => code);
const shareOf = ({ area }) => area.added / area.source;
const kindsOf = ({ changes }) => changes.map(({ kind }) => kind);

function expectWithinBudget(report) {
  expect([report.testInputs <= 8, report.testOutputs <= 4]).toEqual([true, true]);
  expect(report).toMatchObject({ cTestable: true, faults: { escaped: 0 } });
}

describe('the budget of test outputs', () => {
  const divider = (options) => build(example('restoring_divider'), { faultModel: 'stuck-at', ...options });

  test('holds at a larger size, under the plan', async () => {
    const { report, texts } = await divider();
    const wide = await divider({ parameters: { N: 30 }, plan: texts['restoring_divider.plan.json'] });
    expect(kindsOf(report)).toContain('compact');
    expect(wide.report).toMatchObject({
      testOutputs: report.testOutputs,
      faults: { detected: wide.report.faults.total },
    });
  });

  test('can be lifted, and a plan then keeps its pins unless a limit is given', async () => {
    const { report, texts } = await divider({ maxTestOutputs: 100 });
    expect([report.testOutputs > 4, kindsOf(report).includes('compact')]).toEqual([true, false]);
    const plan = texts['restoring_divider.plan.json'];
    const again = await divider({ plan });
    expect([again.report.testOutputs, codesOf(again)]).toEqual([report.testOutputs, []]);
    const { diagnostics } = await compile({ source: example('restoring_divider'), plan, maxTestOutputs: 4 });
    expect(diagnostics[0].message).toMatch(/it needs \d test outputs/);
  });

  test.each([0, 1])('is met at %i', async (maxTestOutputs) => {
    const { report } = await build(example('comparator'), { maxTestOutputs });
    expect([report.testOutputs <= maxTestOutputs, report.faults.escaped]).toEqual([true, 0]);
  });

  test('is exceeded with a warning where no test fits, unless the user gave it', async () => {
    const options = { source: example('multiplier'), parameters: { N: 3 }, faultModel: 'multi-cell' };
    expect(codesOf(await compile(options))).toContain('over-pin-budget');
    expect((await compile({ ...options, maxTestOutputs: 4 })).status).toBe('invalid');
    expect(codesOf(await compile({ ...options, maxTestInputs: 20, maxTestOutputs: 100 }))).not.toContain(
      'over-pin-budget',
    );
  });

  test('holds in a pipeline, whose compactor follows the stages', async () => {
    const source = `cell both(x, y) -> (z) { z = x & y; }
      array all(N = 9) { input x[N], first; output y;
        for k in 0..N { c[k] = both(x[k], k == 0 ? first : reg(c[k - 1])); }
        y = c[N - 1]; }`;
    const built = await build(source, { optimize: 'vectors' });
    expectWithinBudget(built.report);
    expect(built.texts['all.v']).toContain('test_out_delay');
    expect((await icarus(built.texts)).stdout).toMatch(/^PASS/);
    const { missed } = await missedInIcarus(built);
    // A stuck clock or reset pin is injected too, and acts as one of the counted faults.
    const counted = missed.filter((label) => !/^(clk|rst_n) /.test(label));
    expect(built.report.faults).toMatchObject({ escaped: 0, harmless: counted.length });
  });

  test('rejects a limit that is no count', async () => {
    expect((await compile({ source: example('comparator'), maxTestOutputs: -1 })).status).toBe('invalid');
  });
});

describe('area', () => {
  test('counts the gates that a constant would have removed', async () => {
    const source = example('ripple_adder').replace(', cin;', ';').replaceAll('cin', '0');
    const [tied, free] = [await build(source), await build(example('ripple_adder'))];
    expect(free.report.area).toEqual({ source: 61.3, added: 0, unit: 'NAND2' });
    expect(tied.report.area.source).toBe(57);
  });

  test('is bought with vectors, unless the fewest are asked for', async () => {
    const options = { parameters: { N: 32 } };
    const [traded, shortest] = [
      await build(example('incrementer'), options),
      await build(example('incrementer'), { ...options, optimize: 'vectors' }),
    ];
    expect([shareOf(traded.report) < 0.25, codesOf(traded)]).toEqual([true, []]);
    expect([shareOf(shortest.report) > 0.25, codesOf(shortest)]).toEqual([true, ['much-area']]);
    expect([shortest.report.vectors, traded.report.vectors <= 12]).toEqual([5, true]);
  });

  test('is not spent on a constant count where a logarithm is free, unless under --strict', async () => {
    const [usual, strict] = [
      await build(example('barrel_shifter')),
      await build(example('barrel_shifter'), { strict: true }),
    ];
    expect(usual.report).toMatchObject({
      cTestable: false,
      area: { added: 0 },
      growth: { law: 'logarithmic' },
    });
    expectWithinBudget(strict.report);
    expect(codesOf(strict)).toEqual(['much-area']);
    expect((await icarus(strict.texts)).stdout).toMatch(/^PASS/);
  });

  test.each([
    ['compressor42', 32],
    ['slice_adder', 512],
  ])('is not spent on %s, which is C-testable as written', async (name, vectors) => {
    expect((await build(datapath(name))).report).toMatchObject({ vectors, cTestable: true, changes: [] });
  });
});

describe('a circuit of one size', () => {
  async function compiledAt(name, N, options) {
    const source = example(name).replace(/\(N = \d+\) \{/, ` { let N = ${N};`);
    const steps = new Set();
    const { report } = await build(source, { ...options, onProgress: (step) => steps.add(step) });
    return { report, steps: [...steps].join() };
  }

  test.each([
    ['stairs_multiplier', 17],
    ['fast_multiplier', 18],
  ])('%s is not searched as a grid when it is small', async (name, vectors) => {
    const { report, steps } = await compiledAt(name, 8);
    expect(steps).toMatch(/generating vectors/);
    expect(steps).not.toMatch(/pattern of period 2/);
    expect(report).toMatchObject({ vectors, testInputs: 0, faults: { escaped: 0 } });
  });

  test('gets no test points that leave its test longer than it is without them', async () => {
    const { report, steps } = await compiledAt('fast_multiplier', 12);
    expect(steps).toMatch(/labelling the cells/);
    expect(report).toMatchObject({ testInputs: 0, faults: { escaped: 0 } });
    expect(report.vectors).toBeLessThanOrEqual(25);
  });

  test.each([
    [6, {}, { vectors: 25, testInputs: 0, area: { added: 0 } }],
    [6, { optimize: 'vectors' }, { vectors: 8, testInputs: 2 }],
    [16, {}, { vectors: 12, testInputs: 1 }],
  ])('takes much area only to save many vectors: a comparator of %i bits, %j', async (N, options, wanted) => {
    const { report } = await compiledAt('comparator', N, options);
    expect(report).toMatchObject({ ...wanted, faults: { escaped: 0 } });
  });
});

describe('an array made of arrays', () => {
  test('gives both its multipliers the same hardware', async () => {
    const { report, texts } = await build(example('dot_product'), { parameters: { N: 16 } });
    expectWithinBudget(report);
    expect(shareOf(report)).toBeLessThan(0.15);
    const pinsOf = (part) =>
      [...texts['dot_product.v'].matchAll(new RegExp(` ${part}_(\\w+) .*?(test_in\\[\\d\\])`, 'g'))].map(
        (found) => found.slice(1),
      );
    expect(pinsOf('u').length).toBeGreaterThan(16);
    expect(pinsOf('u')).toEqual(pinsOf('v'));
  });

  test('gets a constant test through a scan chain', async () => {
    const { report, texts } = await build(example('multiply_accumulate'), {
      parameters: { N: 6 },
      faultModel: 'stuck-at',
    });
    expectWithinBudget(report);
    expect((await icarus(texts)).stdout).toMatch(/^PASS/);
  });
});
