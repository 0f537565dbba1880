import { expect, test } from 'vitest';
import { check } from '../../src/commands/check.js';
import { describeVerdict } from '../../src/conditions/verdict.js';
import { checked, messagesOf, methodsOf } from '../support/check.js';
import { build, dftc, example } from '../support/helpers.js';

const run = (...args) => dftc(['check', ...args]);

test('the command gives its verdict with the source line, and exits 0', async () => {
  const { stdout, exitCode } = await run('examples/incrementer.arr', '-D', 'N=12');
  expect(exitCode).toBe(0);
  expect(stdout).toContain('incrementer (N = 12), cell fault model');
  expect(stdout).toContain('not C-testable: 6 untestable faults; the rest need a set that grows with size');
  expect(stdout).toContain('incrementer.arr:10:5: h[0] (half_adder) can never receive y=0; y is tied to 1');
});

test('--strict exits 2 unless the array is C-testable, and --json prints only the report', async () => {
  const growing = await run('examples/negator.arr', '--strict', '--json', '--fault-model', 'functional');
  expect(growing.exitCode).toBe(2);
  expect(JSON.parse(growing.stdout)).toMatchObject({ verdict: 'growing', faultModel: 'functional' });
  const constant = await run('examples/ripple_adder.arr', '--strict');
  expect(constant.exitCode).toBe(0);
  expect(constant.stdout).toContain('C-testable, with 8 vectors');
});

test('bad input comes back as data', async () => {
  for (const options of [{ source: 'array a( {' }, { source: example('arbiter'), top: 'other' }]) {
    const { status, report, diagnostics } = await check(options);
    expect({ status, report }).toEqual({ status: 'invalid', report: undefined });
    expect(diagnostics.length).toBeGreaterThan(0);
  }
});

test('an array with one size has no growth to judge', async () => {
  const report = await checked('array gate() { input a, b; output y; y = a & b; }');
  expect(report).toMatchObject({ verdict: 'unknown', untestable: { count: 0, undecided: 0 } });
});

test('redundant logic is untestable under stuck-at faults only', async () => {
  const source = `cell pick(x, y) -> (z) { z = x | x & y; }
    array picks(N = 4) { input x[N], y[N]; output z[N]; for k in 0..N { z[k] = pick(x[k], y[k]); } }`;
  expect((await checked(source)).verdict).toBe('c-testable');
  const report = await checked(source, { faultModel: 'stuck-at' });
  expect(report).toMatchObject({ verdict: 'untestable', growth: 'constant', cTestable: true });
  expect(describeVerdict(report)).toMatch(
    /^C-testable, with \d vectors; it has \d+ untestable faults, all harmless$/,
  );
  expect(messagesOf(report, 'no-effect').join()).toContain('(and) output stuck at 0');
});

test('test pins of the source count, and the functional model asks only for what matters without them', async () => {
  const source = example('incrementer')
    .replace('input x[N];', 'input x[N]; test input t[N];')
    .replace('k == 0 ? 1 : h[k - 1].carry', 'k == 0 ? ~t[0] : h[k - 1].carry ^ t[k]');
  for (const faultModel of ['cell', 'functional']) {
    const report = await checked(source, { faultModel });
    expect(report.verdict).toBe('c-testable');
    expect(methodsOf(report)[0]).toBe('flow-table');
  }
});

test('signals that run both ways are left to the other analyses', async () => {
  const report = await checked(`cell swap(x, y) -> (z) { z = x ^ y; }
    array both(N = 6) {
      input x[N], left, right; output y[N];
      for k in 0..N {
        up[k] = swap(x[k], k == 0 ? left : up[k - 1]);
        down[k] = swap(x[k], k == N - 1 ? right : down[k + 1]);
        y[k] = up[k] ^ down[k];
      }
    }`);
  expect(methodsOf(report)).not.toContain('flow-table');
  expect(report.verdict).toBe('c-testable');
});

test('a test that merely outnumbers the small sizes is not called constant', async () => {
  const tree = (operator) => `array reduce(N = 4) {
    input x[N]; output y;
    if N == 1 { y = x[0]; } else {
      lo = reduce<N / 2>(x: x[0..N / 2]); hi = reduce<N - N / 2>(x: x[N / 2..N]);
      y = lo.y ${operator} hi.y;
    }
  }`;
  expect((await checked(tree('&'), { faultModel: 'stuck-at' })).verdict).toBe('unknown');
  expect(await checked(tree('^'))).toMatchObject({ verdict: 'c-testable', vectors: 4 });
});

test.each([
  ['carry_select_adder', 'stuck-at', { N: 8, m: 2 }, true],
  ['superblock_lookahead_adder', 'stuck-at', { N: 16, m: 2, M: 2 }, true],
  ['carry_skip_adder', 'cell', { N: 8, m: 2 }, true],
  ['count_mod4', 'cell', {}, true],
  ['fpga_row', 'stuck-at', {}, true],
  ['systolic_array', 'cell', {}, true],
  ['comparator', 'stuck-at', {}, false],
])('check and a compile agree on %s in the %s model', async (name, faultModel, parameters, cTestable) => {
  const verdict = await checked(example(name), { faultModel, parameters });
  const { report } = await build(example(name), { faultModel, parameters, dft: 'none' });
  expect([verdict.cTestable, report.cTestable]).toEqual([cTestable, cTestable]);
  if (cTestable) expect([verdict.vectors, verdict.sizes]).toEqual([report.vectors, report.sizes]);
});
