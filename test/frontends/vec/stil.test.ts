import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sourceFile } from '../../../src/diagnostics/source.js';
import { readVectors } from '../../../src/frontends/vec/read.js';
import { grade } from '../../../src/index.js';
import { bitAt, unpackVectors } from '../../../src/ir/vectors.js';
import { range } from '../../../src/support/collections.js';
import { circuitOf } from '../../support/helpers.js';

const SOURCE = 'array m() { input p, q, r; output y, z; y = p ^ q; z = q & r; }';
const plain = circuitOf(SOURCE).netlist;
const clocked = circuitOf('array m() { input p, q, r; output y, z; y = reg(p ^ q); z = q & r; }').netlist;

const DRIVE = "01N { '0ns' D/U/N; }";
const COMPARE = "LHX { '0ns' Z; '90ns' L/H/X; }";
const BURST = 'PatternBurst all { PatList { one; } } PatternExec { PatternBurst all; }';

const stil = ({
  body = 'V { i = 110; o = LL; }',
  drive = DRIVE,
  compare = COMPARE,
  clock = '',
  burst = BURST,
  more = '',
}) => `STIL 1.0;
Signals { p In; q In; r In; y Out; z Out; vdd Supply; ${clock && 'clk In; rst_n In;'} }
SignalGroups { i = 'p + q + r'; o = 'y + z'; }
Timing { WaveformTable t { Period '100ns'; Waveforms { i { ${drive} } o { ${compare} } ${clock} } } }
${burst}
${more}
Pattern one { W t; ${clock && 'C { clk = P; rst_n = 1; }'}
${body} }`;

/** Each vector as `inputs:responses`, and then the codes of the warnings. */
function read(text, netlist = plain) {
  const { inputs, responses, compared, masked, warnings } = readVectors(sourceFile('f.stil', text), netlist);
  const vectors = unpackVectors(inputs).map((bits, at) => {
    const seen = range(responses.width).map((bit) =>
      bitAt(compared, at, bit) ? bitAt(responses, at, bit) : bitAt(masked, at, bit) ? 'x' : '-',
    );
    return `${bits.join('')}:${seen.join('')}`;
  });
  return [...vectors, ...warnings.map(({ code }) => code)].join(' ');
}

function errorIn(text, netlist = plain) {
  try {
    return read(text, netlist);
  } catch ({ diagnostics: [{ code, location, message }] }) {
    return `${code} ${location.line} ${message}`;
  }
}

const TWO = 'Pattern two { W t; V { i = 001; } }';
const bursting = (list) => `PatternBurst all { ${list} } PatternExec { PatternBurst all; }`;
const LABELLED = 'V { i = 000; } a: V { p = 1; } b: V { q = 1; } V { r = 1; }';

test.each([
  [
    'a table that inverts',
    { drive: "01 { '0ns' ForceUp/ForceDown; }", compare: "LH { '9ns' h/l; '20ns' x; }" },
    '001:11',
  ],
  ['a table that compares nothing', { compare: "LH { '0ns' X; }" }, '110:xx stil-compares-nothing'],
  [
    'a strobe before the drive',
    { drive: "01 { '95ns' D/U; }", body: 'V { i = 110; o = XX; } V { i = 001; o = LL; }' },
    '110:xx 110:00',
  ],
  [
    'inputs that return to 0',
    { drive: "01 { '0ns' D/U; '50ns' D; }", body: 'V { i = 000; } V { i = 110; }' },
    '000:-- 000:-- stil-pulse',
  ],
  ['a time that is an expression', { compare: "L { at: 'period - 10ns' L; }" }, '110:00 stil-time-unknown'],
  [
    'an inherited table',
    {
      more: "Timing { WaveformTable u { InheritWaveformTable t; Waveforms { p { 1 { '0ns' D; } } } } }",
      body: 'W u; V { i = 110; }',
    },
    '010:--',
  ],
  [
    'a named timing',
    {
      burst: BURST.replace('Exec {', 'Exec { Timing late;'),
      more: "Timing late { WaveformTable t { Waveforms { 'i + o' { 01L { '0ns' B; } } } } }",
    },
    '111:11',
  ],
  ['open inputs', { body: 'V { i = 1NN; }' }, '100:-- open-inputs'],
  ['hexadecimal data', { body: 'V { i = \\h01 C; o = \\hLHX 6; }' }, '110:1x'],
  ['a number with a bit to spare', { body: 'V { i = \\h01 5; }' }, '010:-- stil-spare-bits'],
  [
    'decimal and mixed data',
    { body: "V { i = \\d01 3; } V { 'i + o' = \\r2 1 0 \\hLH 8; }" },
    '011:xx 110:10',
  ],
  [
    "a group's base",
    {
      more: "SignalGroups { n = 'i - (p)' { Base Hex 01; Alignment LSB; } }",
      body: 'V { p = 0; n = 2; } V { n = \\w01; }',
    },
    '010:-- 001:--',
  ],
  [
    'loops',
    { body: 'Loop 2 { V { i = 000; } Loop 2 { V { p = 1; } } }' },
    '000:-- 100:-- 100:-- 000:-- 100:-- 100:--',
  ],
  [
    'a macro, whose characters stay',
    { more: 'MacroDefs { m { V { i = 1#%; } } }', body: 'Macro m { q = 0; r = 1; } V { }' },
    '101:-- 101:--',
  ],
  [
    'a procedure, whose characters go',
    {
      more: 'Procedures { m { W t; F { r = 0; } V { i = \\r3 #; } } }',
      body: 'V { i = 001; o = LL; } Call m { i = 111; } V { }',
    },
    '001:00 110:xx 001:00',
  ],
  [
    'Stop',
    { body: 'Loop 1000000000 { V { i = 000; } Stop; }', more: TWO, burst: bursting('PatList { one; two; }') },
    '000:--',
  ],
  ['a pattern that no burst runs', { more: TWO }, '110:00 stil-not-run'],
  [
    'bursts in a burst',
    { more: `${TWO} PatternBurst in { PatList { one; two; } }`, burst: bursting('PatList { two; in; }') },
    '001:xx 110:00 001:xx',
  ],
  [
    'the labels of a burst',
    { body: LABELLED, burst: bursting('Start a; PatList { one { Stop b; } }') },
    '100:-- 110:--',
  ],
  ['no burst', { burst: '' }, '110:00 stil-no-exec'],
  ['an Include', { more: 'Include "levels.stil";' }, '110:00 stil-include'],
])('STIL with %s is followed', (_, parts, expected) => {
  expect(read(stil(parts))).toBe(expected);
});

test('without a table the characters mean the usual, and a range is its bits', () => {
  const { netlist } = circuitOf('array m() { input a[3]; output y; y = a[0]; }');
  const text = `STIL 1.0; Signals { "a"[0..2] In; y Out; } ${BURST} Pattern one { V { 'a[2..0]' = 110; y = L; } }`;
  expect(read(text, netlist)).toBe('011:0');
});

test.each([
  [{ body: 'V { i = 1Q0; }' }, "stil-no-waveform 8 the table 't' has no waveform 'Q' for 'q'"],
  [{ body: 'W u;' }, 'unknown-name 8'],
  [{ body: 'V { i = 11; }' }, 'wrong-data 8'],
  [{ body: 'V { i = \\r999999999 1; }' }, 'wrong-data 8'],
  [{ body: 'V { i = \\h C; }' }, 'misplaced 8 a number with no list'],
  [{ body: 'V { i = 000; o = \\hLHX F; }' }, 'misplaced 8 the code 3'],
  [{ body: 'V { p = 1; q = 1; }' }, 'empty-cell 8'],
  [{ drive: "01 { '0ns' Z; }" }, "stil-cycle 8 in this cycle 'p' is not driven"],
  [{ drive: "01 { '95ns' D/U; }" }, "stil-cycle 8 in this cycle 'p' is not driven"],
  [{ compare: "L { '90ns' T; }" }, "stil-cycle 8 in this cycle 'y' has the event 'T'"],
  [{ compare: "LHX { '90ns' L/H; }" }, 'wrong-count 4'],
  [{ body: 'Loop 1000 { Loop 99999999999 { C { i = 000; } } }' }, 'stil-too-long 8'],
  [{ more: 'MacroDefs { m { Macro m; } }', body: 'Macro m;' }, 'too-deep 6'],
  [{ body: 'Shift { V { p = #; } }' }, 'misplaced 8'],
  [{ body: 'a: Goto a;' }, 'stil-unsupported 8'],
  [{ burst: bursting('PatList { }') }, 'stil-not-run 7'],
  [{ burst: bursting('PatList { other; }') }, 'unknown-name 5'],
  [{ burst: bursting('Start c; PatList { one; }') }, "misplaced 5 the label 'c'"],
])('%j is refused with %s', (parts, expected) => {
  expect(errorIn(stil(parts))).toContain(expected);
});

test.each([
  ["'0ns' D; '92ns' U; '98ns' D;", "'0ns' U;", '1101:00'],
  ["'0ns' D; '40ns' U; '60ns' D;", "'0ns' U;", '1101:00'],
  ["'0ns' D;", "'0ns' U;", '1101:00'],
  ["'91ns' U; '92ns' D; '93ns' U;", "'0ns' U;", 'rises twice'],
  ["'0ns' D; '92ns' U;", "'0ns' U; '9ns' D; '20ns' U;", "'rst_n' changes late or twice"],
])('the clock { %s } and the reset { %s } give %s', (clock, reset, expected) => {
  expect(errorIn(stil({ clock: `clk { P { ${clock} } } rst_n { 1 { ${reset} } }` }), clocked)).toContain(
    expected,
  );
});

test('a table that compares nothing detects nothing', async () => {
  const { report } = await grade({ source: SOURCE, vectors: stil({ compare: "LH { '0ns' X; }" }) });
  expect([report.comparedBits, report.faults.detected]).toEqual([0, 0]);
});

test('any characters, in any base and loop, give the vectors that they stand for', () => {
  const cycle = fc.record({ value: fc.nat(7), times: fc.nat(3), form: fc.nat(2) });
  const characters = fc.shuffledSubarray([...'01abLHxZ'], { minLength: 2, maxLength: 2 });
  fc.assert(
    fc.property(characters, fc.array(cycle), ([low, high], cycles) => {
      const bits = (value) => value.toString(2).padStart(3, '0');
      const data = (value) => [
        bits(value).replace(/./g, (bit) => (bit === '1' ? high : low)),
        `\\h${low}${high} ${(2 * value).toString(16)}`,
        `\\d${high}${low} ${7 - value}`,
      ];
      const all = [{ value: 0, times: 1, form: 0 }, ...cycles];
      const body = all
        .map(({ value, times, form }) => `Loop ${times} { V { i = ${data(value)[form]}; } }`)
        .join('\n');
      expect(read(stil({ drive: `${high}${low} { '0ns' U/D; }`, body }))).toBe(
        all.flatMap(({ value, times }) => range(times).map(() => `${bits(value)}:--`)).join(' '),
      );
    }),
    { seed: 1, numRuns: 100 },
  );
});
