import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asPattern } from '../src/backends/report/patterns.js';
import { compile } from '../src/index.js';
import { build, example, icarus } from './helpers.js';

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
  ['signed_multiplier', 6],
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
  ['pins', 'ripple_multiplier', (report) => report.testInputs],
  ['area', 'signed_multiplier', (report) => report.cells.added],
])('optimizing for %s saves some on %s, at the price of vectors', async (optimize, name, measure) => {
  const [usual, tuned] = [await build(example(name)), await build(example(name), { optimize })];
  expect(measure(tuned.report)).toBeLessThan(measure(usual.report));
  expect(tuned.report).toMatchObject({ cTestable: true, meetsLowerBound: false });
});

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
