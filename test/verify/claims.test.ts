import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { checked } from '../support/check.js';
import { loadYosys } from '../../src/frontends/verilog/yosys.js';
import { loadFamily } from '../../src/commands/input.js';
import { modulo } from '../../src/support/numbers.js';
import { describeClaim } from '../../src/verify/claim.js';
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

describe('with two size parameters', () => {
  test('a test that fails off the diagonal is claimed on it alone', async () => {
    const { sizes } = (await build(fixture('two_sizes'))).report;
    expect(sizes.covers).toEqual({ from: { M: 4, N: 4 }, modulus: 2, together: true });
    expect(sizes.simulated.filter(({ M, N }) => M !== N)).toEqual([]);
    expect(describeClaim(sizes)[0]).toMatch(/with M mod 2 = 0 and N - M = 0$/);
  });

  test('a claim for both rests on sizes where each rises alone, and passes the other', async () => {
    const source = fixture('two_sizes').replace('u[N].carry', 'x');
    const { sizes } = (await build(source, { parameters: { M: 4, N: 30 } })).report;
    expect(sizes.covers.together).toBeUndefined();
    expect(sizes.simulated).toEqual(
      expect.arrayContaining([
        { M: 18, N: 30 },
        { M: 4, N: 44 },
        { M: 30, N: 30 },
      ]),
    );
  });
});

describe('a quotient in an index', () => {
  test('is simulated at eight values in a row', async () => {
    const { report, texts } = await build(fixture('quotient_index'));
    const { covers, simulated } = report.sizes;
    expect(simulated.map(({ N }) => N >> 4)).toEqual(expect.arrayContaining([0, 1, 2, 3, 4, 5, 6, 7]));
    for (const N of [59, 89, 201].map((least) => least + modulo(covers.from.N - least, covers.modulus)))
      await build(fixture('quotient_index'), { parameters: { N }, plan: texts['t.plan.json'] });
  });

  test.each([
    ['array a(N = 40, B = 4) { input x[N]; output y; let H = N / B; y = x[H / 3]; }', 12],
    [
      'array b(M, D) { input x[M]; output y; y = x[M % D]; } array a(N = 40) { input x[N]; output y; u = b<N / 2, 5>(x[0..N / 2]); y = u.y; }',
      10,
    ],
    ['array a(N = 40) { input x[N]; output y; y = x[N / 9 > 2 ? 0 : 16 / 8]; }', 9],
    [
      'module a #(parameter N = 40, B = 4) (input [N-1:0] x, output y); localparam H = N / B; assign y = ~x[H >> 1]; endmodule',
      8,
    ],
    ['module a #(parameter N = 40) (input [N-1:0] x, output [N-1:0] y); assign y = ~x >> 5; endmodule', 1],
  ])('is found in %s', async (source, divisor) => {
    await loadYosys();
    expect(loadFamily({ source, top: 'a' }).source.divisor()).toBe(divisor);
  });
});

test('a claim says where other sizes need hardware that this one does not', async () => {
  const { report } = await build(fixture('late_hardware', '.v'));
  expect(report).toMatchObject({ changes: [], testInputs: 0, sizes: { moreHardware: { at: { N: 11 } } } });
  expect(describeClaim(report.sizes)[1]).toMatch(
    /^other sizes need more hardware than this one, first N = 11, and up to [1-8] test inputs/,
  );
});

test('a branch at a power of two is found behind a tree that spends the whole budget', () => {
  const source = example('wallace_multiplier').replace('p = last.s;', 'p = clog2(N) > 6 ? tree.s : last.s;');
  const { found, endedAt } = loadFamily({ source }).source.surveyBranches(
    [[8], [9], [18]],
    { from: [8], modulus: 1 },
    () => true,
  );
  expect([endedAt[0] < 64, found.at(-1).size]).toEqual([true, [65]]);
});
