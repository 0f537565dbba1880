import { expect, test } from 'vitest';
import { check, compile, diagnose, grade, parse } from '../../src/index.js';
import { example } from '../support/helpers.js';

const source = example('ripple_adder');

test.each([
  { emit: 'stil' },
  { emit: [1] },
  { parameters: null },
  { parameters: [4] },
  { parameters: { N: '4' } },
  { source: 7 },
  { source: undefined },
  { path: null },
  { plan: {} },
  { onProgress: true },
  { readFile: 'x' },
  { name: 5 },
  { strict: 'no' },
  { strategy: 1 },
  { explain: 'yes' },
  { period: NaN },
  { testPorts: 'a,b' },
  { testPorts: [] },
  { testPorts: ['a'] },
  { testPorts: ['wire'] },
  { testPorts: ['t', 't'] },
  { testPorts: ['t); $finish; //'] },
])('%j is invalid, and throws nothing', async (options) => {
  const { status, diagnostics } = await compile({ source, ...options });
  expect([status, diagnostics[0].code]).toEqual(['invalid', 'bad-option']);
});

test.each([parse, compile, check, grade, diagnose])('%o needs its options', async (run) => {
  for (const options of [undefined, null, 'f.arr', {}]) expect((await run(options)).status).toBe('invalid');
});

test('a readFile that gives no text is reported', async () => {
  const { diagnostics } = await parse({ source: 'import "a.arr";', readFile: () => Promise.resolve('') });
  expect(diagnostics[0].code).toBe('cannot-read');
});
