import fc from 'fast-check';
import { expect, test } from 'vitest';
import { check } from '../../src/commands/check.js';

import { conditionsOf, describeConditions } from '../../src/conditions/clocked/conditions.js';
import { circuitOf, example } from '../support/helpers.js';

const reportOf = async (source, options = {}) => (await check({ source, ...options })).report;

test('the systolic example has M = 2, and every state is observable in 40 runs', async () => {
  const report = await reportOf(example('systolic_array'));
  expect(report).toMatchObject({ verdict: 'c-testable', vectors: 40 });
  expect(report.conditions).toMatchObject({ kind: 'bilateral', M: 2, observable: true, runs: 40 });
  expect(report.conditions.states.map(({ M }) => M)).toEqual([0, 0, 1, 1, 2, 2, 2, 2]);
  expect(describeConditions(report.conditions)[0]).toMatch(/^M = 2; every state is observable; 40 runs/);
});

test('the order of its pins and outputs does not matter', () => {
  const source = example('systolic_array').replace('node(w, x, y) -> (f, g)', 'node(y, x, w) -> (g, f)');
  expect(conditionsOf(circuitOf(source).netlist)).toMatchObject({ M: 2, observable: true, runs: 40 });
});

test('a bilateral cell that stays at rest has no M, and untestable faults', async () => {
  const report = await reportOf(
    example('systolic_array').replace('~x & y', 'w & x & y').replace('x ^ (w & y)', 'w & x'),
    { parameters: { N: 3 } },
  );
  expect(report.conditions).toMatchObject({ M: null, observable: false });
  expect(report.verdict).toBe('untestable');
  expect(report.findings[0].message).toMatch(/no sequence of inputs shows/);
});

test('a pipeline gets the verdict of its logic', async () => {
  const report = await reportOf(example('pipelined_multiplier'), { parameters: { N: 4 } });
  expect(report).toMatchObject({
    verdict: 'untestable',
    structure: expect.stringContaining('latency of 4 clocks'),
  });
  expect(report.findings.map(({ message }) => message).join()).toMatch(/tied to 0/);
});

test('a row that only two different clocks can apply is not called untestable', async () => {
  const edges =
    'cell rise(now, before) -> (z) { z = now & ~before; } array edges(N = 4) { input a[N]; output z[N]; for i in 0..N { z[i] = rise(a[i], reg(a[i])); } }';
  expect(await reportOf(edges)).toMatchObject({
    cTestable: false,
    verdict: 'unknown',
    untestable: { count: 0, undecided: 0 },
  });
});

const loaded = (logic, visible = '') => `
  cell stage(x, s, z) -> (next, seen) { ${logic} }
  array chain(N = 5) {
    input x, load, setting[N], z[N];
    output last${visible && ', seen[N]'};
    for i in 0..N {
      s[i] = reg(load ? setting[i] : s[i]);
      c[i] = stage(i == 0 ? x : c[i - 1].next, s[i], z[i]);
      ${visible}
    }
    last = c[N - 1].next;
  }`;
const conditions = (source) => conditionsOf(circuitOf(source).netlist);

test('cells with loaded state are testable if some mode passes every value on, or shows it', async () => {
  expect(conditions(loaded('next = s & ~z ? ~x : z; seen = 0;'))).toEqual({
    kind: 'loaded-state',
    testable: true,
    bijectiveMode: 's=1 z=0',
    revealingMode: null,
    vectors: { least: 8, most: 32 },
  });
  const blocking = 'next = s ^ z; seen = x & s;';
  expect(conditions(loaded(blocking, 'seen[i] = c[i].seen;'))).toMatchObject({
    testable: true,
    revealingMode: 's=1 z=0',
  });
  const report = await reportOf(loaded(blocking), { parameters: { N: 2 } });
  expect(report).toMatchObject({ verdict: 'untestable', conditions: { testable: false } });
});

const machines = (cell, state = 'q: reg(c[i].d)') => `${cell}
  array chain(N = 4) {
    input x; output last;
    for i in 0..N { c[i] = stage(x: i == 0 ? x : c[i - 1].y, ${state}); }
    last = c[N - 1].y;
  }`;

test.each([
  ['y = x ^ q; d = x;', { deliverable: true, lossless: true, order: 0, flushClocks: 0 }],
  ['y = q; d = x;', { deliverable: false, lossless: true, order: 1, flushClocks: 3 }],
  ['y = x & q; d = ~q;', { deliverable: false, lossless: false, order: null }],
])('the information-lossless test on %s', (logic, expected) => {
  expect(conditions(machines(`cell stage(x, q) -> (y, d) { ${logic} }`))).toMatchObject({
    kind: 'finite-state',
    ...expected,
  });
});

test('a cell is called lossy just when two input sequences give the same outputs and end state', () => {
  const verdicts = new Set();
  fc.assert(
    fc.property(fc.array(fc.nat(7), { minLength: 8, maxLength: 8 }), (table) => {
      const bits = (value) => value.toString(2).padStart(3, '0');
      const cell = `cell stage(x, q, r) -> (y, d, e) table { ${table.map((word, row) => `${bits(row)} -> ${bits(word)};`).join(' ')} }`;
      const { lossless } = conditions(machines(cell, 'q: reg(c[i].d), r: reg(c[i].e)'));
      let runs = [{ state: 0, outputs: '' }];
      for (let clock = 0; clock < 11; clock++)
        runs = runs.flatMap(({ state, outputs }) =>
          [table[state], table[4 + state]].map((word) => ({
            state: word & 3,
            outputs: outputs + (word >> 2),
          })),
        );
      expect(lossless).toBe(new Set(runs.map(({ state, outputs }) => outputs + state)).size === runs.length);
      verdicts.add(lossless);
    }),
    { seed: 5, numRuns: 60 },
  );
  expect(verdicts.size).toBe(2);
});
