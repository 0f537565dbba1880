import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { checked } from '../support/check.js';
import { build, example, icarus } from '../support/helpers.js';

const fixture = (name, ending = '.arr') => readFileSync(`test/fixtures/claims/${name}${ending}`, 'utf8');

test('a register behind a constant cell keeps its 0 in the first clock after a reset', async () => {
  const { texts, report } = await build(fixture('tie_cell_reset'));
  expect(report.changes.map(({ kind }) => kind)).not.toContain('drive');
  const bench = `module bench;
    reg clk = 0, rst_n = 1; wire cout;
    tie_cell_reset dut (.a(7'h7f), .b(7'h00), .x(1'b0), .cout(cout), .clk(clk), .rst_n(rst_n)${report.testInputs > 0 ? `, .test_in(${report.testInputs}'b0)` : ''});
    initial begin #1 rst_n = 0; #1 rst_n = 1; #1 $write("%b", cout); clk = 1; #1 $display("%b", cout); end
  endmodule`;
  expect((await icarus({ 'design.v': texts['tie_cell_reset.v'], 'bench.v': bench })).stdout).toBe('01');
});

test('a stuck input that cancels at even lengths is named in the claim, or costs a vector', async () => {
  const at = (N) => checked(fixture('gated_parity'), { faultModel: 'stuck-at', parameters: { N } });
  expect(await at(9)).toMatchObject({ vectors: 3, sizes: { proved: { modulus: 2, residue: 1 } } });
  expect(await at(10)).toMatchObject({ vectors: 4, sizes: { ground: 'proved' } });
});

test.each([
  ['crc_programmable', 'stuck-at', [14, 28, 42, 56]],

  ['half_split', 'cell', [10, 12, 26, 50]],
  ['padded_port', 'cell', [64, 130]],
])('the plan of %s serves the sizes that its report claims', async (name, faultModel, sizes) => {
  const { report, texts } = await build(fixture(name), { faultModel });
  expect(report.cTestable).toBe(true);
  const { from, modulus } = report.sizes.covers;
  for (const N of sizes) {
    expect([N >= from.N, (N - from.N) % modulus]).toEqual([true, 0]);
    const other = await build(fixture(name), { parameters: { N }, plan: texts[`${name}.plan.json`] });
    expect(other.report).toMatchObject({ vectors: report.vectors, faults: { escaped: 0 } });
  }
});

test('montgomery has a claim only under a plan that also serves every second size of its residue', async () => {
  const { report } = await compile({
    source: example('montgomery'),
    plan: fixture('montgomery_0.1', '.plan.json'),
  });
  expect(report).toMatchObject({ cTestable: false, faults: { escaped: 0 } });
  expect(report.sizes.reason).toContain('N = 10');
  const { sizes, testInputs, area } = (await build(example('montgomery'))).report;
  expect(sizes.simulated.map(({ N }) => N)).toEqual(expect.arrayContaining([10, 14, 18]));
  expect([sizes.ground, testInputs <= 8, area.added < 0.15 * area.source]).toEqual(['simulated', true, true]);
});

test('a width that gains bits at some size is read before anything is proved', async () => {
  const { sizes } = (await build(fixture('padded_port'))).report;
  expect(sizes.proved).toBeNull();
  expect(sizes.simulated).toContainEqual({ N: 64 });
});

describe('a source that changes its ways late gets no claim', () => {
  test.each([
    ['late_clog2', { dft: 'none' }],
    ['late_segments', { dft: 'none' }],
    ['late_tree', { dft: 'none' }],
    ['late_blocks', { dft: 'none', faultModel: 'stuck-at', parameters: { N: 8, m: 2 } }],
    ['late_systolic', {}],
    ['late_chain', { faultModel: 'multi-cell' }],
  ])('from a compile of %s', async (name, options) => {
    const { report, diagnostics } = await build(fixture(name), options);
    expect(report).toMatchObject({ cTestable: false, sizes: { ground: 'none' }, faults: { escaped: 0 } });
    expect(report.growth?.law).not.toBe('constant');
    expect(diagnostics.map(({ code }) => code)).toEqual(['not-c-testable']);
  });

  test.each([
    ['late_clog2', 'unknown'],
    ['late_segments', 'untestable'],
  ])('from a check of %s', async (name, verdict) => {
    expect(await checked(fixture(name))).toMatchObject({ verdict, cTestable: false });
  });

  test('and a law that agrees with the count beside it', async () => {
    const { report } = await build(fixture('late_clog2'), { dft: 'none', parameters: { N: 258 } });
    expect(report.growth.law).not.toBe('constant');
    expect(report.growth.measured.at(-1)).toEqual({ parameters: { N: 258 }, vectors: report.vectors });
  });

  test('nor where that size is too large to simulate', async () => {
    const source = example('ripple_adder').replace('k == 0 ? cin', 'clog2(k) > 20 ? 0 : k == 0 ? cin');
    const { status, diagnostics } = await compile({ source, strict: true });
    expect([status, diagnostics[0].message]).toEqual([
      'failed',
      expect.stringMatching(/changes its ways at N = 1048578 \(input.arr:\d+:\d+\)/),
    ]);
  });
});

describe('a simulated claim', () => {
  test('for a repeating test rests on eight consecutive sizes, and one twice as large', async () => {
    const { sizes } = (
      await build(example('restoring_divider'), { faultModel: 'stuck-at', parameters: { N: 9 } })
    ).report;
    expect(sizes.simulated.map(({ N }) => N)).toEqual([9, 11, 13, 15, 17, 19, 21, 23, 47]);
    expect(sizes).toMatchObject({
      ground: 'simulated',
      covers: { from: { N: 9 }, modulus: 2 },
      branches: 'all',
    });
  });

  test.each([
    [24, true],
    [200, false],
  ])('for a row of %i cells with feedback doubles that size: %s', async (N, isDoubled) => {
    const { report } = await build(example('systolic_array'), { parameters: { N } });
    expect(report).toMatchObject({ vectors: 40, cTestable: true, faults: { escaped: 0 } });
    const [before, last] = report.sizes.simulated.slice(-2).map((size) => size.N);
    expect([last > N, last >= 2 * before]).toEqual([isDoubled, true]);
  });

  test('for a fresh search rests on three sizes, an odd one among them', async () => {
    const { sizes } = (await build(example('barrel_shifter'), { strict: true })).report;
    expect(sizes.simulated.map(({ N }) => N).slice(0, 2)).toEqual([8, 9]);
    expect(sizes.simulated.at(-1).N).toBeGreaterThanOrEqual(18);
  });
});
