import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { INTERVAL_OPERATIONS, point } from '../../../src/frontends/arr/intervals.js';
import { loadArray } from '../../../src/commands/input.js';
import { example } from '../../support/helpers.js';

/** A chain whose cell k reads `index` of one port, and whose first port is `width` wide. */
const chain = ({ pin = 'b[k]', width = 'N', more = '' }) =>
  loadArray({
    source: `cell t(x, y, s) -> (z) { z = x ^ y ^ s; }
      array chain(N = 8) {
        input a[${width}], b[N]; output y;
        for k in 0..N { c[k] = t(a[k], ${pin}, k == 0 ? 0 : c[k - 1]); }
        ${more} y = c[N - 1];
      }`,
  });

test('an operation on intervals holds every value, and is exact on single numbers', () => {
  const small = fc.integer({ min: -9, max: 9 });
  const interval = fc
    .tuple(small, fc.nat(5), fc.nat(5))
    .map(([value, below, above]) => ({ value, range: [value - below, value + above] }));
  const property = fc.property(
    fc.constantFrom(...Object.keys(INTERVAL_OPERATIONS)),
    interval,
    interval,
    (operator, x, y) => {
      fc.pre(!('/%'.includes(operator) && y.value === 0) && !(operator === '**' && y.value < 0));
      const source = `array top(X = ${x.value}, Y = ${y.value}, Z = X ${operator} Y) { input a; output y; y = a; }`;
      const { Z } = loadArray({ source }).requested.parameters;
      expect(INTERVAL_OPERATIONS[operator](point(x.value), point(y.value))).toEqual([Z, Z]);
      const [low, high] = INTERVAL_OPERATIONS[operator](x.range, y.range);
      expect([low <= Z, Z <= high]).toEqual([true, true]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 600 });
});

describe('the survey of branches', () => {
  const survey = (family, modulus = 1) =>
    family.source.surveyBranches(
      [[8], [16]],
      { from: [8], modulus },
      (size) => size[0] > 5000 || !!family.at(size),
    );

  test.each([
    [{ pin: 'k == 40 ? 0 : b[k]' }, 41],
    [{ pin: 'N == 37 ? 0 : b[k]' }, 37],
    [{ pin: 'k * k == 1369 ? 0 : b[k]' }, 38],
    [{ pin: 'N % 29 == 3 ? 0 : b[k]' }, 29],
    [{ pin: 'clog2(N) > 20 ? 0 : b[k]' }, 2 ** 20 + 1],
    [{ pin: 'k % 8 == 0 && k / 8 % 8 == 7 ? 0 : b[k]' }, 57],
    [{ pin: 'b[min(k, 50)]' }, 52],
    [{ pin: 'b[k % 50]' }, 51],
    [{ pin: 'b[k & 63]' }, 65],
    [{ pin: 'k / 100 == 1' }, 101],
    [{ width: 'N + N / 64' }, 64],
    [{ more: 'for j in 90..N { d[j] = t(a[j], b[j], 0); }' }, 91],
  ])('finds where %j changes', (parts, size) => {
    expect(survey(chain(parts)).found.map((each) => each.size[0])).toContain(size);
  });

  test('clears a plain source for all sizes', () => expect(survey(chain({}))).toEqual({ found: [] }));

  test('keeps to the residue', () =>
    expect(survey(chain({ pin: 'N == 37 ? 0 : b[k]' }), 2).found).toEqual([]));

  test('passes over sizes that the source does not allow', () => {
    const family = chain({ pin: 'N > 40 ? b[k + N % 16] : b[k]' });
    expect(survey(family).found[0].size).toEqual([48]);
  });
});

describe('a source is shown to be a periodic chain', () => {
  test.each([
    ['ripple_adder', 1],
    ['cascade', 3],
    ['radix4_adder', 1],
    ['block_lookahead_adder', 4],
    ['superblock_lookahead_adder', 16],
  ])('for %s, with period %i', (name, period) => {
    expect(loadArray({ source: example(name) }).source.periodicity()).toMatchObject({ period });
  });

  test.each([
    { pin: 'k == 40 ? 0 : b[k]' },
    { pin: 'k == N - 40 ? 0 : b[k]' },
    { pin: 'N > 40 ? 0 : b[k]' },
    { pin: 'k / 8 == 5 ? 0 : b[k]' },
    { pin: 'b[min(k, 40)]' },
  ])('only beyond the irregularity of %j', (parts) => {
    expect(chain(parts).source.periodicity().from).toBeGreaterThan(80);
  });

  test.each([
    { pin: 'k == N / 2 ? 0 : b[k]' },
    { pin: 'k * k == 49 ? 0 : b[k]' },
    { pin: 'clog2(N) > 8 ? 0 : b[k]' },
    { more: 'for i in 0..N, j in 0..N { d[i][j] = t(a[i], b[j], 0); }' },
  ])('but not with %j', (parts) => expect(chain(parts).source.periodicity()).toBeUndefined());
});
