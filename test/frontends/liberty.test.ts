import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LIBRARY } from '../../bench/timing.js';
import { compile } from '../../src/index.js';
import { loadLibrary } from '../../src/commands/input.js';
import { liberty } from '../support/flow-tools.js';
import { build, icarus } from '../support/helpers.js';

const withFunction = (text) =>
  `library (l) { cell ("c") { pin (A, B, C) { direction : input } pin (Y) { direction : output; function : ${text}; } } }`;

test('a function has the precedence of Liberty, in each of its spellings', () => {
  const pin = fc.nat(2).map((at) => ({ text: 'ABC'[at], level: 4, table: [0xf0, 0xcc, 0xaa][at] }));
  const at = (level, each) => (each.level >= level ? each.text : `(${each.text})`);
  const binary = [
    ['^', 3],
    ['&', 2],
    ['*', 2],
    [' ', 2],
    ['|', 1],
    [' + ', 1],
  ];
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 4 },
      pin,
      fc.tuple(tie('formula'), fc.boolean()).map(([x, isAfter]) => ({
        text: isAfter ? `${at(4, x)}'` : `!${at(4, x)}`,
        level: 4,
        table: x.table ^ 0xff,
      })),
      fc.tuple(tie('formula'), tie('formula'), fc.constantFrom(...binary)).map(([x, y, [sign, level]]) => ({
        text: `${at(level, x)}${sign}${at(level, y)}`,
        level,
        table: [x.table | y.table, x.table & y.table, x.table ^ y.table][level - 1],
      })),
    ),
  }));
  fc.assert(
    fc.property(formula, fc.boolean(), ({ text, table }, isQuoted) => {
      const { type } = loadLibrary({ liberty: withFunction(isQuoted ? `"${text}"` : text) }).cells.get('c')();
      expect([...type.table]).toEqual([0, 1, 2, 3, 4, 5, 6, 7].map((row) => (table >> row) & 1));
    }),
    { seed: 1, numRuns: 300 },
  );
});

const withPins = (pins) => `library (l) { cell (c) { pin (A) { direction : input } ${pins} } }`;

const netlist = (body, ports = '') =>
  `module m (input a, b, ${ports} output y);\n  wire n, k, r;\n  ${body}\nendmodule`;

test.each([
  ['no-library', 'module m; endmodule', 'c g (.A(a), .Y(y));', 'cells.lib:1:1'],
  ['syntax', 'library (l) {\n cell (c) {', 'c g (.A(a), .Y(y));', 'cells.lib:2:12'],
  ['syntax', withFunction('"A & D"'), 'c g (.A(a), .Y(y));', 'cells.lib:1:105'],
  ['missing-module', withFunction('A'), 'other g (.A(a), .Y(y));', 'm.v:3:9'],
  ['unknown-member', withFunction('A'), 'c g (.A(a), .Z(y));', 'm.v:3:5'],
  ['floating', withFunction('A'), 'c g (.A(a), .B(b), .Y(y));', 'm.v:3:5'],
  ...[
    'pin (Y) { direction : inout; function : A; three_state : A }',
    'pin (Y) { direction : inout; function : A }',
    'pin (P) { direction : inout } pin (Y) { direction : output; function : P }',
  ].map((pins) => ['unsupported', withPins(pins), 'c g (.A(a), .Y(y));', 'm.v:3:5']),
  ['cannot-read', 'library (l) {\n include_file (more.lib); }', 'c g (.A(a), .Y(y));', 'cells.lib:2:16'],
  ['unsupported', liberty, 'LATCH g (.CLK(a), .D(b), .Q(y));', 'm.v:3:9'],
  ['unsupported', liberty, 'TBUFX1 g (.A(a), .EN(b), .Y(y));', 'm.v:3:10'],
  ['unsupported', liberty, 'DFFNEGX1 g (.CLK(a), .D(b), .Q(y));', 'm.v:3:12'],
])('%s is told with its place', async (code, library, body, place) => {
  const { status, diagnostics } = await compile({ source: netlist(body), path: 'm.v', liberty: library });
  const [{ location, ...first }] = diagnostics;
  expect([status, first.code, `${location.file}:${location.line}:${location.column}`]).toEqual([
    'invalid',
    code,
    place,
  ]);
});

test('a power pin may be inout, and a backslash escapes a quote', async () => {
  const pins = String.raw`note : "a \"; b"; pin (VDD) { direction : inout } pin (Y) { direction : output; function : "!\"A\"" }`;
  const { type, powerPins } = loadLibrary({ liberty: withPins(pins) }).cells.get('c')();
  expect([[...type.table], [...powerPins.keys()]]).toEqual([[1, 0], ['VDD']]);
});

test('an included file is found beside the one that names it, in any group', () => {
  const files = {
    'lib/parts/cell.inc': 'cell (c) { pin (A) { direction : input } include_file ("pin.inc"); }',
    'lib/parts/pin.inc': 'pin (Y) { direction : output; function : "!A" }',
    'lib/self.inc': 'include_file (self.inc);',
  };
  const load = (name) =>
    loadLibrary({
      liberty: `library (l) { include_file (${name}); }`,
      libertyPath: 'lib/l.lib',
      readFile: (path) => files[path],
    });
  expect([...load('parts/cell.inc').cells.get('c')().type.table]).toEqual([1, 0]);
  expect(() => load('self.inc')).toThrow('lib/self.inc -> lib/self.inc');
});

test.each([
  ['time_unit : "1ps";', 0.001],
  ['time_unit : 100ps;', 0.1],
  ['', 1],
])('the time unit of %j is %d ns', (attribute, nanoseconds) => {
  expect(loadLibrary({ liberty: `library (l) { ${attribute} }` }).timeUnit()).toBeCloseTo(nanoseconds, 9);
});

test('each instance is a cell with faults on its pins, from a packed library too', async () => {
  const source = netlist(
    'FAX1 add (.A(a), .B(b), .C(c), .YS(n), .YC()); INVX1 invert (.A(n), .Y(y)); FILL f ();',
    'c,',
  );
  const { report } = await build(source, { path: 'm.v', liberty: gzipSync(liberty), faultModel: 'stuck-at' });
  // Three inputs, four pins of the adder that lead somewhere, and two of the inverter.
  expect(report).toMatchObject({ cells: { source: 2, added: 0 }, faults: { total: 18, detected: 18 } });
  expect((await compile({ source: 'array m() { input a; output y; y = a; }', liberty })).status).toBe(
    'invalid',
  );
});

test('a flip-flop is found behind the buffers of its clock and reset', async () => {
  const body = `CLKBUF1 tree (.A(clock), .Y(k)); INVX1 low (.A(reset), .Y(r)); NAND2X1 g (.A(a), .B(b), .Y(n));
    DFFSR f (.CLK(k), .D(n), .R(1'b1), .S(r), .Q(y));`;
  const { texts } = await build(netlist(body, 'clock, reset,'), { path: 'm.v', liberty, testReset: true });
  expect(texts['m.vec']).toMatch(/^a b reset : y\n\d \d 1 : 1$/m);
  expect(
    (
      await icarus({
        ...texts,
        'm.v': '',
        'm_cells.v': '',
        'own.v': `\`include "${LIBRARY}.v"\n${netlist(body, 'clock, reset,')}`,
      })
    ).stdout,
  ).toMatch(/^PASS/);
});
