import { expect, test } from 'vitest';
import { check } from '../../src/commands/check.js';
import { grade } from '../../src/commands/grade.js';
import { build, example } from '../support/helpers.js';
import { MULTI, reversible } from '../support/multi-cell.js';

const codes = ({ status, diagnostics }) => [status, ...diagnostics.map(({ code }) => code)];

test('check refuses the multi-cell model, and judges listed faults', async () => {
  expect(codes(await check({ source: example('ripple_adder'), ...MULTI }))).toEqual([
    'invalid',
    'multi-cell-unsupported',
  ]);
  expect((await check({ source: reversible('toffoli_chain') })).report.verdict).toBe('c-testable');
});

test('a test that is complete for one faulty cell fails the multi-cell grade', async () => {
  const source = example('ripple_adder');
  const vectors = (await build(source)).texts['ripple_adder.vec'];
  expect(codes(await grade({ source, vectors }))).toEqual(['ok']);
  expect(codes(await grade({ source, vectors, ...MULTI }))).toEqual(['failed', 'faults-mask']);
});

test('a compiled design keeps its listed faults and its model', async () => {
  const { texts } = await build(reversible('qca2_chain'), MULTI);
  const graded = await grade({ netlist: texts['qca2_chain.netlist.json'], vectors: texts['qca2_chain.vec'] });
  expect(codes(graded)).toEqual(['ok']);
  expect(graded.report).toMatchObject({ ...MULTI, faults: { total: 56, detected: 56 } });
});

test('a listed fault with several rows does not raise the functional lower bound', async () => {
  const source = `cell pass(a, b) -> (y) { y = a ^ b; }
    fault one { 00 -> 1; 11 -> 1; } fault two { 01 -> 0; 11 -> 1; }
    array top(N = 4) { input a[N], b[N]; output y[N]; for k in 0..N { y[k] = c[k]; c[k] = pass(a[k], b[k]); } }`;
  expect((await build(source, { faultModel: 'functional' })).report.lowerBound).toBe(1);
});
