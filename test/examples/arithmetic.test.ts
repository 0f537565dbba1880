import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { build, example, icarus } from '../support/helpers.js';

const product = (N, claim) => ({
  declare: `reg [${N - 1}:0] a, b; wire [${2 * N - 1}:0] p;`,
  ports: '.a(a), .b(b), .p(p)',
  draw: 'a = $random; b = $random;',
  claim,
});
const quotient = (N, claim) => ({
  declare: `reg [${2 * N - 2}:0] n; reg [${N - 1}:0] d; wire [${N - 1}:0] q, r; wire [${N - 1}:0] fixed = r + d;`,
  ports: '.n(n), .d(d), .q(q), .r(r)',
  draw: `d = 1 + {$random} % ${2 ** (N - 1) - 1}; n = {$random} % (d * ${2 ** N});`,
  claim: `q === n / d && ${claim}`,
});
const ARITHMETIC = {
  multiplier: (N) => product(N, 'p === a * b'),
  ripple_multiplier: (N) => product(N, 'p === a * b'),
  signed_multiplier: (N) => product(N, '$signed(p) === $signed(a) * $signed(b)'),
  nonrestoring_divider: (N) => quotient(N, '(q[0] ? r : fixed) === n % d'),
  restoring_divider: (N) => quotient(N, 'r === n % d'),
};

const normalModeBench = (name, testInputs, { declare, ports, draw, claim }) => `
  module bench;
    ${declare}
    ${name} dut (${ports}, .test_in(${testInputs}'b0));
    initial begin
      repeat (500) begin ${draw} #1 if (!(${claim})) $fatal(1); end
      $display("AGREES");
    end
  endmodule`;

function expectQuality(name, report, N) {
  const grid = name === 'restoring_divider' ? 2 * N * N : N * N;
  expect(report).toMatchObject({ vectors: 16, lowerBound: 16, cTestable: true });
  expect(report.faults.detected).toBe(report.faults.total);
  expect(report.testInputs).toBeLessThanOrEqual(7);
  expect(report.testOutputs).toBeLessThanOrEqual(name.endsWith('divider') ? 4 : 0);
  expect(report.cells.source + report.cells.added).toBeLessThanOrEqual(grid + 4 * N + 8);
}

/** The same circuit with other names, and its pins and loops in another order. */
const rewritten = (source) =>
  source
    .replace('for r in 0..N, k in 0..N', 'for k in 0..N, r in 0..N')
    .replaceAll('(a, b, s, c) -> (sum, carry)', '(b, a, c, s) -> (carry, sum)')
    .replaceAll('mac(a[k], b[r]', 'mac(b[r], a[k]')
    .replaceAll('s[r][k], c[r][k])', 'c[r][k], s[r][k])')
    .replace('(x, y, z, keep) -> (diff, borrow)', '(keep, z, x, y) -> (borrow, diff)')
    .replace('(x, y, z, sub) -> (sum, carry)', '(sub, z, y, x) -> (carry, sum)')
    .replace(/\b(m|c|sum|carry|borrow|mac|cs|cas)\b/g, 'my_$1');

describe.each(Object.keys(ARITHMETIC))('%s', (name) => {
  test.each([8])('has a complete test of 16 vectors at N = %i, and still computes', async (N) => {
    const { report, texts } = await build(example(name), { parameters: { N } });
    expectQuality(name, report, N);
    expect((await icarus(texts)).stdout).toMatch(/^PASS: 16 vectors/);
    const bench = normalModeBench(name, report.testInputs, ARITHMETIC[name](N));
    expect((await icarus({ 'design.v': texts[`${name}.v`], 'bench.v': bench })).stdout).toContain('AGREES');
  });

  test.each([17])('does as well at N = %i when written another way', async (N) => {
    const { report } = await build(rewritten(example(name)), { parameters: { N } });
    expectQuality(name, report, N);
  });
});

test.each([
  ['comparator', 16],
  ['zero_detector', 12],
  ['incrementer', 12],
  ['negator', 12],
  ['arbiter', 12],
  ['textbook_multiplier', 8],
  ['square_root', 16],
  ['squarer', 16],
  ['galois_multiplier', 34],
  ['radix4_adder', 64],
  ['count_mod3', 8],
  ['count_mod4', 8],
])('%s gets a complete test of at most %i vectors that does not grow', async (name, most) => {
  const small = await build(example(name), { parameters: { N: 12 } });
  const { report } = await build(example(name), {
    parameters: { N: 36 },
    plan: small.texts[`${name}.plan.json`],
  });
  const { vectors, testInputs } = small.report;
  expect(vectors).toBeLessThanOrEqual(most);
  expect(report).toMatchObject({ vectors, testInputs, cTestable: true, faults: { escaped: 0 } });
  expect([testInputs <= 8, report.testOutputs <= 4]).toEqual([true, true]);
  expect((await icarus(small.texts)).stdout).toMatch(/^PASS/);
});

test.each(['count_mod3', 'count_mod4'])('%s takes a long period rather than gates', async (name) => {
  const { report } = await build(example(name), { parameters: { N: 12 } });
  expect(report).toMatchObject({ cells: { added: 0 }, testOutputs: 0 });
});

test('a row that occurs only at the edge of a grid is changed inside it', async () => {
  const { report } = await build(readFileSync('bench/plain/baugh_wooley.arr'), { parameters: { N: 16 } });
  expect(report.vectors).toBe(16);
  expect(report.cells.added).toBeLessThanOrEqual(3 * 16);
});

test.each([
  ['multiplier', 4],
  ['ripple_multiplier', 5],
])('%s needs no more than %i test inputs', async (name, most) => {
  expect((await build(example(name), { parameters: { N: 8 } })).report.testInputs).toBeLessThanOrEqual(most);
});

test('a ripple adder with a carry input needs nothing', async () => {
  const { report, texts } = await build(example('ripple_adder'));
  expect(report).toMatchObject({ vectors: 8, changes: [], testInputs: 0, testOutputs: 0, cTestable: true });
  expect((await icarus(texts)).stdout).toMatch(/^PASS/);
});

test('a multiply-add with operands of two widths gets 16 vectors', async () => {
  const { report } = await build(readFileSync('test/fixtures/multiply_add.arr'));
  expect(report).toMatchObject({
    vectors: 16,
    testOutputs: 0,
    cTestable: true,
    faults: { escaped: 0, harmless: 0 },
  });
  expect(report.testInputs).toBeLessThanOrEqual(7);
});

test.each([1, 2, 3])('a multiplier of width %i gets a complete test', async (N) => {
  const { report, texts } = await build(example('multiplier'), { parameters: { N } });
  expect(report.faults.detected).toBe(report.faults.total);
  expect((await icarus(texts)).exitCode).toBe(0);
});

test('the testbench fails when one cell is wrong in any one row', async () => {
  const { texts } = await build(example('multiplier'), { parameters: { N: 4 } });
  const [, module] = /(\w+) m_2_1 /.exec(texts['multiplier.v']);
  for (let row = 0; row < 16; row++) {
    const broken = `
      module broken (input a, b, s, c, output sum, carry);
        wire right;
        ${module} good (a, b, s, c, sum, right);
        assign carry = right ^ ({a, b, s, c} == ${row});
      endmodule`;
    const design = texts['multiplier.v'].replace(`${module} m_2_1 `, 'broken m_2_1 ') + broken;
    const { stdout, exitCode } = await icarus({ ...texts, 'multiplier.v': design });
    expect(stdout).toMatch(/MISMATCH vector \d+, port p: expected [01]{8}, got [01]{8}\n(.*\n)*FAIL/);
    expect(stdout).not.toMatch(/^PASS/m);
    expect(exitCode).not.toBe(0);
  }
});

test.each([
  ['with a size', (source) => source, 0],
  ['of a fixed size', (source) => source.replace('(N = 8) {', '{ let N = 8;'), 0],
])('an adder %s whose carry input is tied needs nothing', async (_, resize, testInputs) => {
  const source = example('ripple_adder').replace(', cin;', ';').replaceAll('cin', '0');
  const { report } = await build(resize(source));
  expect(report).toMatchObject({ vectors: 8, testInputs, changes: [], faults: { harmless: 12, escaped: 0 } });
});
