import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { compile } from '../src/index.js';
import { build, dftc, example, icarus, scratch } from './helpers.js';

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
