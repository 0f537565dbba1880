import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { build, dftc, example, fixture, icarus, scratch } from '../support/helpers.js';

const source = example('multiplier');
let plan;
const edited = (edit) => {
  const content = JSON.parse(plan);
  edit(content);
  return JSON.stringify(content);
};

beforeAll(async () => {
  plan = (await build(source)).texts['multiplier.plan.json'];
});

test('a plan gives the same files as the search that made it', async () => {
  const parameters = { N: 20 };
  const activities = new Set();
  const pinned = await build(source, { parameters, plan, onProgress: (each) => activities.add(each) });
  expect(pinned.texts).toEqual((await build(source, { parameters })).texts);
  expect([...activities].filter((each) => each.includes('pattern'))).toEqual([]);
});

test('a plan stored in format 1 still builds', async () => {
  const stored = readFileSync('test/fixtures/ripple_multiplier.plan.json');
  const { report, texts } = await build(example('ripple_multiplier'), {
    parameters: { N: 12 },
    plan: stored,
  });
  expect(report).toMatchObject({ vectors: 16, testInputs: 5, cTestable: true, faults: { harmless: 0 } });
  expect((await icarus(texts)).stdout).toMatch(/^PASS/);
});

test('the command takes the fault model from the plan', async () => {
  const cwd = scratch();
  const file = resolve('examples/restoring_divider.arr');
  await dftc([file, '--fault-model', 'stuck-at'], { cwd });
  const path = join(cwd, 'out/restoring_divider.plan.json');
  writeFileSync(path, `\uFEFF${readFileSync(path, 'utf8').replaceAll('\n', '\r\n')}`);
  const report = JSON.parse((await dftc([file, '-D', 'N=32', '--plan', path, '--json'], { cwd })).stdout);
  expect(report).toMatchObject({ faultModel: 'stuck-at', vectors: 6, cTestable: true });
  expect(report.changes[0].kind).toBe('split');
});

test.each([
  ['another array', () => ({ source: example('ripple_multiplier') }), /no values for input 'a'/],
  ['another residue', () => ({ parameters: { N: 9 } }), /is for N mod 2 = 0, such as N = 8/],
  ['another model', () => ({ faultModel: 'stuck-at' }), /for the cell fault model/],
  ['no hardware', () => ({ dft: 'none' }), /--dft none forbids/],
  ['fewer pins', () => ({ maxTestInputs: 1 }), /needs 4 test inputs/],
  ['a cut file', () => ({ plan: plan.slice(0, 200) }), /not JSON/],
  ['a later format', () => ({ plan: edited((each) => (each.formatVersion = 2)) }), /format version 2/],
  [
    'a short wave',
    () => ({ plan: edited((each) => (each.testPins[0] = '01')) }),
    /testPins\[0\] should be 16/,
  ],
  [
    'a missing pin',
    () => ({ plan: edited((each) => (each.hardware[0].pin = 9)) }),
    /pin should be from 0 to 3/,
  ],
  ['no repeating test', () => ({ plan: edited((each) => (each.repeats = false)) }), /one size only/],
  [
    'a change to a row in use',
    () => ({ plan: edited((each) => each.hardware.push({ kind: 'change', at: 'm mac 1111 carry' })) }),
    /row that may occur in normal operation/,
  ],
])('a plan is refused for %s', async (_, options, reason) => {
  const { status, diagnostics, files } = await compile({ source, plan, ...options() });
  expect([status, files]).toEqual(['invalid', undefined]);
  expect(diagnostics[0].message).toMatch(reason);
});

test.each([
  ['a wrong value', (text) => text.replace('"period": 2', '"period": "two"'), { line: 9, column: 13 }],
  ['a missing comma', (text) => text.replace('"period": 2,', '"period": 2'), { line: 10, column: 3 }],
  ['endless nesting', () => '['.repeat(100_000), { line: 1, column: 1 }],
])('%s in a plan is shown where it is', async (_, damage, place) => {
  const { diagnostics } = await compile({ source, plan: damage(plan), planPath: 'old.plan.json' });
  expect(diagnostics[0].location).toMatchObject({ file: 'old.plan.json', ...place });
});

test('a plan with one input bit flipped is never reported as complete', async () => {
  const property = fc.asyncProperty(fc.nat(), fc.nat(15), async (pick, vector) => {
    const damaged = edited(({ inputs }) => {
      const key = Object.keys(inputs)[pick % Object.keys(inputs).length];
      inputs[key] = [...inputs[key]].with(vector, String(1 - inputs[key][vector])).join('');
    });
    const { report, status } = await compile({ source, plan: damaged });
    expect(report.faults.detected).toBeLessThan(report.faults.total);
    expect(status).toBe(report.faults.escaped > 0 ? 'failed' : 'ok');
  });
  await fc.assert(property, { seed: 1, numRuns: 4 });
});

const COUNTER = `import "dftc/cells.arr";
  array counter(N = 9) {
    input up; output q[N];
    for i in 0..N { c[i] = half_adder(q[i], i == 0 ? up : c[i - 1].carry); q[i] = reg(c[i].sum); }
  }`;
const small = (N, more = {}) => ({ parameters: { N }, faultModel: 'stuck-at', ...more });
const planOf = ({ texts, report }) => texts[`${report.module}.plan.json`];

describe.each([
  ['tree', example('multi_operand_adder'), small(6), 11],
  ['labelling', fixture('datapaths/mux_tree.arr'), {}, 32],
  ['tree', example('fast_multiplier'), small(5)],
  ['blocks', example('carry_skip_adder'), { parameters: { N: 6, m: 2 }, faultModel: 'stuck-at' }, 22],
  ['recursive', fixture('parity_tree.arr'), {}, 30],
  ['atpg', example('kogge_stone_adder'), { parameters: { N: 4 } }],
  ['periodic', example('multiplier'), { parameters: { N: 3 }, locate: true }],
  ['multi-cell', example('ripple_adder'), { faultModel: 'multi-cell' }, 21],
  ['multi-cell', example('multiplier'), { parameters: { N: 3 }, faultModel: 'multi-cell' }],
  ['pipeline', example('pipelined_multiplier'), small(4), 10],
  ['pipeline', example('pipelined_multiplier'), small(2, { testReset: true })],
  ['runs', example('systolic_array'), {}, 13],
  ['sequence', example('hong_multiplier'), small(3)],
  ['scan', COUNTER, {}, 21],
  ['periodic', example('comparator'), {}, 32],
])('the plan of a %s design (%#)', (strategy, source, options, otherSize) => {
  let first;
  beforeAll(async () => {
    first = await build(source, options);
  });

  test('rebuilds the same files with no flag but the size', async () => {
    expect(first.report.strategy).toBe(strategy);
    const again = await build(source, { parameters: options.parameters, plan: planOf(first) });
    const withoutReport = ({ texts, report }) => ({ ...texts, [`${report.module}.report.json`]: undefined });
    expect(withoutReport(again)).toEqual(withoutReport(first));
    expect({ ...again.report, growth: null, resolution: null }).toEqual({
      ...first.report,
      growth: null,
      resolution: null,
    });
    expect(first.report.cTestable).toBe(otherSize !== undefined);
  });

  if (otherSize)
    test(`serves N = ${otherSize}`, async () => {
      const { report } = await build(source, {
        parameters: { ...options.parameters, N: otherSize },
        plan: planOf(first),
      });
      expect(report).toMatchObject({
        strategy,
        vectors: first.report.vectors,
        cTestable: true,
        faults: { escaped: 0 },
      });
    });
});

describe('a plan that spells out its test', () => {
  const [adder, options] = [example('kogge_stone_adder'), { parameters: { N: 4 }, strict: true }];
  let stored;
  beforeAll(async () => {
    stored = planOf(await build(adder, options));
  });
  const changed = (change) => {
    const content = JSON.parse(stored);
    change(content.test);
    return { plan: JSON.stringify(content) };
  };
  const inverter = { name: 'wrong', inputs: ['x', 'y'], outputs: ['s', 'c'], gates: [], results: [0, 1] };

  test.each([
    [
      'a compactor with no wires',
      () => changed((test) => (test.edits = test.edits.filter(({ kind }) => kind !== 'observe'))),
      /compactor and its observed wires do not go together/,
    ],
    [
      'another circuit',
      () => ({ source: adder.replace('p[0][k] ^ g', 'p[0][k] | g').replace(/ensure.*/, '') }),
      /another circuit/,
    ],
    [
      'a wire that is no constant',
      () => changed(({ edits }) => (edits[0].gate = 'tie')),
      /not the same in every clock/,
    ],
    [
      'a wire out of range',
      () => changed(({ edits }) => (edits[0].at = '99999')),
      /at should be numbers from/,
    ],
    [
      'a cell with another function',
      () =>
        changed(({ edits }) =>
          edits.push({ kind: 'replace', at: '0', type: inverter, testPins: [], description: '', reason: '' }),
        ),
      /row that may occur in normal operation/,
    ],
  ])('is refused for %s', async (_, more, reason) => {
    const { status, diagnostics } = await compile({ source: adder, ...options, plan: stored, ...more() });
    expect([status, diagnostics[0].message]).toEqual(['invalid', expect.stringMatching(reason)]);
  });

  test('is simulated, and not believed', async () => {
    const { status, report } = await compile({
      source: adder,
      ...options,
      ...changed((test) => [test.vectors.splice(2), (test.reason = 'it was cut short')]),
    });
    expect([status, report.vectors]).toEqual(['failed', 2]);
    expect(report.faults.escaped).toBeGreaterThan(0);
  });
});

test('a plan for one size is refused at another', async () => {
  const source = example('kogge_stone_adder');
  const { diagnostics } = await compile({
    source,
    parameters: { N: 5 },
    plan: planOf(await build(source, { parameters: { N: 4 } })),
  });
  expect(diagnostics[0].message).toMatch(/one size only, N = 4/);
});

test('a plan whose hardware matches nothing is refused where faults then escape', async () => {
  const options = {
    source: fixture('subtractor.arr'),
    parameters: { N: 32 },
    plan: fixture('unknown_class.plan.json'),
  };
  expect((await compile(options)).diagnostics).toMatchObject([
    { code: 'plan-misfit', message: expect.stringContaining('matches nothing') },
  ]);
});
