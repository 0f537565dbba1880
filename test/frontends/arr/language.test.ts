import { expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { checkAssertions } from '../../../src/verify/simulate/assertions.js';
import { build, circuitOf, example, icarus } from '../../support/helpers.js';

const CELL = 'cell g(x, y) -> (z) { z = x & y; }';
const top = (body) => `${CELL}\narray top(N = 4) { input a[N]; output o;\n${body}\n}`;
const inCell = (cell) => `${cell}\narray top { input a; output o; o = a; }`;

test.each(
  [
    ['syntax', top('o = a[0]'), '4:1', "unexpected '}'"],
    ['syntax', top('o = a[0]; /* open'), '3:11', 'comment without an end'],
    ['unknown-name', top('o = b[0];'), '3:5', "unknown name 'b'"],
    ['unknown-name', top('m = gg(a[0], a[1]); o = m;'), '3:5', "unknown cell 'gg'"],
    ['unknown-member', top('m = g(a[0], w: a[1]); o = m;'), '3:13', "'g' has no input 'w'"],
    ['unknown-member', top('m = g(a[0], a[1]); o = m.q;'), '3:26', "'g' has no output 'q'"],
    ['missing-value', top('m = g(a[0]); o = m;'), '3:5', "input 'y'"],
    [
      'out-of-range',
      top('for k in 0..N { m[k] = g(a[k], a[k + 1]); } o = m[0];'),
      '3:34',
      'when N = 4, k = 3',
    ],
    [
      'no-instance',
      top('for k in 0..N { m[k] = g(a[k], m[k - 1]); } o = m[0];'),
      '3:32',
      'm[-1] when N = 4, k = 0',
    ],
    ['undriven', top(''), '2:39', 'nothing drives o'],
    ['undriven', top('wire w[2]; o = w[1];'), '3:6', 'nothing drives w[1]'],
    ['driven-twice', top('o = a[0]; o = a[1];'), '3:11', 'o is driven twice'],
    ['driven-twice', top('for k in 0..2 { m = g(a[0], a[1]); } o = m;'), '3:17', 'm is driven twice'],
    ['loop', top('m = g(a[0], n); n = g(a[1], m); o = m;'), '3:1', 'm, n'],
    ['loop', top('wire v, w; v = w; w = v; o = v;'), '3:', 'loop'],
    ['width-mismatch', top('o = a;'), '3:5', 'is given 4'],
    ['arithmetic', top('o = a[1 / (N - 4)];'), '3:7', 'division by zero'],
    ['misplaced', top('a[0] = 1; o = 0;'), '3:1', "assigning to 'a'"],
    ['circular-definition', top('let A = B; let B = A; o = 0;'), '3:5', "'A'"],
    ['incomplete-table', inCell('cell t(x, y) -> (z) table { 00 -> 0; 1- -> 1; }'), '1:6', 'no row for 01'],
    ['conflicting-rows', inCell('cell t(x) -> (z) table { - -> 0; 1 -> 1; }'), '1:34', 'input 1'],
    [
      'over-limit',
      inCell('cell t(a, b, c, d, e, f, g, h, i, j, k) -> (z) { z = a; }'),
      '1:6',
      'inputs on one cell',
    ],
    ['over-limit', top('for k in 0..2000000000 { } o = 0;'), '3:5', 'loop steps'],
    ['too-deep', top(`o = ${'('.repeat(20_000)}a[0]${')'.repeat(20_000)};`), '3:', 'nested'],
    ['too-deep', top('t = top<N>(a); o = t;'), '3:5', 'arrays are nested'],
    [
      'over-limit',
      top('for r in 0..3000, k in 0..3000 { m[r][k] = g(a[0], a[1]); } o = 0;'),
      '3:5',
      'too many cells',
    ],
    ['no-array', CELL, '1:1', 'no array'],
  ].map(([code, source, place, words]) => ({ code, source, place, words })),
)('$code: $words', async ({ code, source, place, words }) => {
  const { status, diagnostics } = await compile({ source });
  const [{ location, ...first }] = diagnostics;
  expect(status).toBe('invalid');
  expect(first).toMatchObject({
    code,
    message: expect.stringContaining(words),
    hint: expect.stringMatching(/\w/),
  });
  expect(`${location.line}:${location.column}`).toMatch(
    new RegExp(`^${place}${place.endsWith(':') ? '' : '$'}`),
  );
});

test('one run reports several errors', async () => {
  const { diagnostics } = await compile({ source: top('o = b;\nm = g(c, 0);') });
  expect(diagnostics.map(({ location }) => location.line)).toEqual([3, 4]);
});

test('an import cycle names its files', async () => {
  const files = { 'x/a.arr': 'import "../b.arr";', 'b.arr': 'import "x/a.arr";' };
  const { diagnostics } = await compile({
    source: files['b.arr'],
    path: 'b.arr',
    readFile: (path) => files[path],
  });
  expect(diagnostics[0].message).toContain('b.arr -> x/a.arr -> b.arr');
});

test.each([
  [
    'division rounds down',
    top('o = a[-7 / 2 + 4] ^ a[-7 % 4]; ensure o == (a[0] + a[1]) % 2 && -7 / 2 == -4;'),
  ],
  [
    '~, &, ^ and | bind in that order',
    top('o = ~a[0] & a[1] ^ a[2] | a[3]; ensure o == ((((1 - a[0]) & a[1]) ^ a[2]) | a[3]);'),
  ],
  ['a signal can select', top('o = a[0] ? a[1] : a[H]; let H = clog2(N); ensure o == (a[0] ? a[1] : a[2]);')],
  [
    'tables list pins left to right',
    `cell t(x, y) -> (p, q) table { 10 -> 10; 0- -> 01; 11 -> 01; } ${top('m = t(a[0], a[1]); o = m.p; ensure o == (a[0..2] == 1);')}`,
  ],
  [
    'an array can contain itself',
    `array parity(N = 5) { input x[N]; output y;
       if N == 1 { y = x[0]; } else { lo = parity<N / 2>(x: x[0..N / 2]); hi = parity<N - N / 2>(x[N / 2..N]); y = lo ^ hi.y; }
       ensure y == (x[0] + x[1] + x[2] + x[3] + x[4]) % 2; }`,
  ],
])('%s', (_, source) => {
  expect(checkAssertions(circuitOf(source))).toMatchObject({
    diagnostics: [],
    exhaustive: true,
    ensured: expect.any(Number),
  });
});

test.each([4, 32])('a wrong circuit fails its ensure at N = %i', async (N) => {
  const source = example('multiplier').replace('maj(x, y, z)', 'x & y');
  const { status, diagnostics, files } = await compile({ source, parameters: { N } });
  expect([status, diagnostics[0].code, files]).toEqual(['failed', 'ensure-failed', undefined]);
  expect(diagnostics[0].message).toMatch(/a = \d+, b = \d+, p = \d+/);
});

test('a file means the same however it was saved', async () => {
  const source = `// caf\u00e9\n${example('ripple_adder')}`;
  const utf16 = Buffer.from(`\uFEFF${source}`, 'utf16le');
  const saved = [`\uFEFF${source}`, source.replaceAll('\n', '\r\n')].map((text) => Buffer.from(text));
  const { texts } = await build(source);
  for (const bytes of [
    ...saved,
    utf16,
    utf16.subarray(2),
    Buffer.from(utf16).swap16(),
    Buffer.from(source, 'latin1'),
  ]) {
    expect((await build(bytes)).texts).toEqual(texts);
  }
});

test('keywords and clashing names still give valid Verilog', async () => {
  const source = `
    cell tb(begin, logic, g1) -> (end, end_) { let int = begin ^ logic; end = int ^ g1; end_ = maj(begin, logic, g1); }
    array module(N = 3) {
      input always[N], test_in[N], m_0, dut;
      output m_1_end[N], check, mismatches, test_out;
      for k in 0..N { m[k - 1] = tb(always[k], test_in[k], k == 0 ? 0 : m[k - 2].end_); m_1_end[k] = m[k - 1].end; }
      m_1 = tb(m_0, dut, 1);
      check = m[N - 2].end_; mismatches = m_1.end; test_out = ~m_1.end_;
    }`;
  // This model adds test ports to any chain, and here their usual names are taken.
  const { texts } = await build(source, { faultModel: 'multi-cell' });
  expect(texts['module_.vec']).toContain(
    'always_ test_in m_0 dut test_in_ : m_1_end check mismatches test_out test_out_\n',
  );
  expect((await icarus(texts)).stdout).toMatch(/^PASS/);
});
