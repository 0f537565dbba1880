import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { range } from '../../../src/support/collections.js';
import { build } from '../../support/helpers.js';

const top = (body) =>
  `cell inv(x) -> (z) { z = ~x; }\narray top(N = 8) {\n input a[N];\n output y[N];\n ${body}\n}`;
const first = async (source, parameters) =>
  (await compile({ source, parameters, path: 'f.arr' })).diagnostics[0];

test.each([
  [top("y[0] = 1'b0;"), 'write 0'],
  [top("let K = 8'hff;"), 'write 255'],
  [top('y = a[N-1:0];'), 'write a[0..N]'],
  [top('y[7:4] = a[0..4];'), 'write y[4..8]'],
  [top('y = a[2 +: 4];'), 'a[2..2 + 4]'],
  [top('input [N-1:0] b;'), 'input b[N];'],
  [top('wire w[7:0];'), 'wire w[8];'],
  [top('assign y = a;'), 'write: y = ...;'],
  ['cell c(x) -> (z) {\n  wire t = ~x;\n  z = t;\n}', 'let t = ...;'],
  ['cell c(x) -> (z) { wire t; z = x; }', 'let t = ...;'],
  ['cell c(x) -> (z) { assign z = x; }', 'write: z = ...;'],
  [top('wire t = a[0];'), 'wire t; t = ...;'],
  [top('c = inv(.x(a[0]));'), 'x: a[0]'],
  [top('let K = 1 << N;'), 'as 2 ** N'],
  [top('ensure y == a >> 2;'), 'a / 2 ** 2'],
  [top('ensure y == a << 1;'), 'a * 2 ** 1'],
  [top('for (i = 0; i < N; i = i + 1) { y[i] = a[i]; }'), 'for i in 0..N {'],
  [top('for (genvar i = N-1; i >= 1; i--) { y[i] = a[i]; }'), 'for i in 1..N {'],
  ['module top(input a, output y);', 'array NAME'],
  [top('y = a[N - 1..0];'), 'a[0..N]'],
  [top('y[7..0] = a;'), 'y[0..8]'],
  [top('y = a; ensure y[N - 1..N / 2] == 0;'), 'y[4..8]'],
  [readFileSync('test/fixtures/input/reversed_slice.arr', 'utf8'), 'y[0..8]'],
])('habit %# gets its hint', async (source, hint) => {
  expect((await first(source)).hint).toContain(hint);
});

test('other syntax errors keep their own hint', async () => {
  expect((await first(top('y = N > 1 ? a[0..N] : a'))).hint).toMatch(/^expected/);
});

test('a slice that is only empty at a small size is no mistake', async () => {
  await build(top('y = a; ensure y[3..N - 3] == a[3..N - 3] && y[N..2] == 0;'), { parameters: { N: 4 } });
});

test.each([
  ['2 ** 2 ** 30 > 0', 'bits in a number'],
  ['3 ** (400000 + a) % 7 >= 0', 'steps of arithmetic'],
])('the claim %s is over a limit', async (claim, what) => {
  const { status, diagnostics } = await compile({
    source: top(`y = a; ensure ${claim};`),
    parameters: { N: 16 },
  });
  expect([status, diagnostics[0].code]).toEqual(['invalid', 'over-limit']);
  expect(diagnostics[0].message).toContain(what);
});

test('a large number that reads no port is worked out once', async () => {
  const { report } = await build(
    'array t { input a[16]; output y; y = ~a[0]; ensure 3 ** 800000 % 7 + a >= 0; }',
  );
  expect(report.functionCheck.ensured).toBe(65536);
});

test('a port far wider than its cells is refused', async () => {
  expect(await first('array t { input a[20000000]; output y; y = ~a[0]; }')).toMatchObject({
    code: 'over-limit',
    location: { column: 17 },
  });
});

const terms = (count, term) => range(count).map(term);
const reversedLets = (count, value) =>
  terms(count, (at) => `let t${count - at} = ${value(`t${count - at - 1}`)};`).join('\n');

test.each([
  [
    '5,000 lets in reverse order',
    `cell c(t0) -> (z) { z = t5000; ${reversedLets(5000, (name) => `~${name}`)} }`,
    'c(a[0])',
  ],
  [
    'an XOR of 3,001 terms',
    `cell c(p, q) -> (z) { z = ${terms(3001, (at) => 'pq'[at % 2]).join(' ^ ')}; }`,
    'c(a[0], a[1])',
  ],
  ['an XOR of 901 terms in an array', '', terms(901, (at) => `a[${at % 2}]`).join(' ^ ')],
])('%s compiles', async (_, cell, value) => {
  const { report } = await build(`${cell} array t { input a[2]; output y; y = ${value}; ensure y == a[0]; }`);
  expect(report.faults.escaped).toBe(0);
});

test('an array may have 1,000 lets in reverse order, and a longer chain is over a limit', async () => {
  const chain = (
    count,
  ) => `array t(t0 = 4) { input a[t0]; output y[t${count}]; ${reversedLets(count, (name) => name)}
    for k in 0..t${count} { y[k] = ~a[k]; } }`;
  expect((await build(chain(1000))).report.cTestable).toBe(true);
  expect((await first(chain(5000))).code).toBe('over-limit');
  expect((await first(top(`let K = ${terms(5000, () => '1').join(' + ')};`))).code).toBe('over-limit');
});
