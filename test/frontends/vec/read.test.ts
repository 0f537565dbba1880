import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sourceFile } from '../../../src/diagnostics/source.js';
import { readVectors } from '../../../src/frontends/vec/read.js';
import { diagnose, grade } from '../../../src/index.js';
import { bitAt, unpackVectors } from '../../../src/ir/vectors.js';
import { range } from '../../../src/support/collections.js';
import { build, circuitOf, example } from '../../support/helpers.js';

const { netlist } = circuitOf(example('ripple_adder'), { N: 4 });

/** Each vector as `inputs:responses`, least significant bit first, with `-` for a response that is left out. */
function read(text) {
  const { inputs, responses, compared, masked } = readVectors(sourceFile('f.vec', text), netlist);
  return unpackVectors(inputs).map((bits, vector) => {
    const seen = range(responses.width).map((bit) =>
      bitAt(compared, vector, bit) ? bitAt(responses, vector, bit) : bitAt(masked, vector, bit) ? 'x' : '-',
    );
    return `${bits.join('')}:${seen.join('')}`;
  });
}

function errorIn(text) {
  try {
    return read(text);
  } catch ({ diagnostics: [{ code, location, message, hint }] }) {
    return `${code} ${location.line}:${location.column} ${message}; ${hint}`;
  }
}

const ROWS = ['0011,0101,0,1000,0', '1111,0001,1,0001,1'];
const csv = (header, row = (text) => text) => [header, ...ROWS.map(row)].join('\n');
const HEADER = 'a,b,cin,s,cout';
const RIGHT = ['110010100:00010', '111110001:10001'];

test.each([
  ['a title', `Vectors for a and b,,,,\n2024-05-01,,,,\n,,,,\n${csv(HEADER)}`],
  ['a named index', csv(`Test vector,${HEADER}`, (row, at) => `${at + 1},${row}`)],
  ['an index named #', csv(`#,${HEADER}`, (row, at) => `${at + 1},${row}`)],
  ['the index of pandas', csv(`,${HEADER}`, (row, at) => `${at},${row}`)],
  ['the same, read and saved again', csv(`Unnamed: 0,${HEADER}`, (row, at) => `${at},${row}`)],
  ['the header of NumPy', csv(`# ${HEADER}`)],
  ['an empty first column', csv(`,${HEADER}`, (row) => `,${row}`)],
  ['a spacer', csv('a,b,cin,,s,cout', (row) => row.replace(/,(\d+,\d)$/, ',,$1'))],
  ['notes', csv(`${HEADER},Comment`, (row) => `${row},"carry, at last: 1"`)],
  ['an index that comes last', csv(`${HEADER},Vector`, (row, at) => `${row},${at + 1}`)],
  ['a title that is not VHDL', `Library test,,,,\n${csv(HEADER)}`],
  ['a lone quote in a comment', csv(HEADER, (row) => `# so,"it goes\n${row} // 3,"wide`)],
  ['a comment that a spreadsheet has quoted', csv(HEADER, (row) => `"# one, two",,,,\n${row}`)],
  ['a quoted comment in the header', csv(`${HEADER},"# so, far"`)],
  ['a title of two lines', `"Adder, and\nits test",,,,\n${csv(HEADER)}`],
  ['the whole numbers of pandas', csv(HEADER, (row) => `${row}.0`)],
  ['capitals and ranges', csv('A[3:0],B [3:0],Cin,S[0..4],COUT')],
  [
    'ranges in a plain file',
    csv('a[3:0] b(3 downto 0) cin : s<3:0> cout', (row) => row.replaceAll(',', ' ')),
  ],
  [
    'a column a bit',
    csv('a[3],a[2],a[1],a[0],b3,b2,b1,b0,cin,s_3,s_2,s_1,s_0,cout', (row) => row.match(/\d/g).join()),
  ],
  ['a rising range', 'a[0:3],b,cin,s,cout\n1100,0101,0,1000,0\n1111,0001,1,0001,1'],
  ['hexadecimal', `${HEADER}\n0x3,4'h5,0x0,0x8,0\n0XF,'h1,1'h1,0x01,1`],
  ['other radices', `${HEADER}\n4'd3,0b101,FALSE,'o10,0\n4'sb1111,4'b1,TRUE,'d1,1`],
  ['levels', `${HEADER}\n0011,0101,0,HLLL,L\n1111,0001,1,lllh,H`],
  ["a spreadsheet's text marks", `${HEADER}\n'0011,="0101",0,"=""1000""",0\n1111,'0001',1,'0001,1`],
  ['groups of digits', `${HEADER}\n00 11,01 01,0,10 00,0\n11 11,00 01,1,00 01,1`],
  ['tabs that align', 'a\t\tb\tcin\ts\tcout\n0011\t0101\t\t0\t1000\t0\n1111\t0001\t1\t0001\t\t1'],
  ['a Markdown table', `|${HEADER}|\n|--|--|\n|${ROWS.join('|\n|')}|`.replaceAll(',', ' | ')],
  ['a Markdown fence', `\`\`\`csv\n${csv(HEADER)}\n\`\`\``],
  ['numbered lines', 'a b cin : s cout\n1: 0011 0101 0 : 1000 0\n2: 1111 0001 1 : 0001 1'],
  ['a repeated header', [HEADER, ROWS[0], HEADER, ROWS[1]].join('\n')],
  ["HOPE's form", '* patterns\n1: 001101010 10000\n  2:11110\n  0011 00011'],
  [
    "Atalanta's names",
    '* Primary inputs :\n cin a[0] a[1] a[2] a[3]\n b[3] b[2] b[1] b[0]\n* Primary outputs:\n cout s[3] s[2] s[1] s[0]\n' +
      '* Test patterns and fault free responses:\n\ncin /0\n 1: 011000101 01000\n 1: 111110001 10001',
  ],
])('a file with %s is read', (_, text) => {
  expect(read(text)).toEqual(RIGHT);
});

test('an empty response is left out, and X is not compared', () => {
  expect(read(`${HEADER}\n0011,0101,0,,0\n0011,0101,0,HXXL,\n0011,0101,0,0x10,-`)).toEqual([
    '110010100:----0',
    '110010100:0xx1-',
    '110010100:01x0x',
  ]);
});

test.each([
  ['cin\ta\tb\ts\n0\t0011\t\t1111', "empty-cell 2:8 this vector has no value for 'b'"],
  ['cin\ta\tb\ts\n0\t0011\t\t:\t1111', 'wrong-count 2:11'],
  ['cin a b s\n0 0011 : 1111', 'wrong-count 2:10'],
  [`${HEADER}\n,0011,0001,1,`, 'empty-cell 2:1'],
  ['a b cin : s\n,0011,0001,1', 'syntax 2:2'],
  [`${HEADER}\n#NUM!,0001,0,1111,0`, 'spreadsheet-error 2:1'],
  [`${HEADER}\n0000,0001,0,#ZAHL!,0`, 'spreadsheet-error 2:13'],
  [`${HEADER}\n0000,0001,0,####,0`, 'spreadsheet-error 2:13'],
  ['a b cin s\n0000 0001 0 #N/A', 'spreadsheet-error 2:13'],
  [`${HEADER}\n11,101,0,1000,0`, 'may have dropped leading zeros'],
  [`${HEADER}\n1.1E+03,0101,0`, 'rewritten-number 2:1'],
  [`${HEADER}\n12,0101,0`, "write 'd12"],
  [`${HEADER}\n0x1F,0101,0`, 'wrong-width 2:1'],
  [`${HEADER}\n8'h01,0101,0`, 'wrong-width 2:1'],
  [`${HEADER}\n4'hx,0101,0`, 'bad-value 2:1'],
  [`,${HEADER}\n${ROWS[0]}`, '2:'],
  [`${HEADER}\n${ROWS[0]},1`, 'stray-value 2:20'],
  ['a[4:0],b,cin\n00000,0000,0', 'out-of-range 1:1'],
  ['a[3..0],b,cin\n0000,0000,0', 'a[0..4]'],
  ['a[3:1],b,cin\n000,0000,0', "input 'a[0]' has no column"],
  ['a,a[0],b,cin\n0000,0,0000,0', 'given-twice 1:3'],
  ['a,b,cin,sum\n0000,0000,0,0000', 'unknown-member 1:9'],
  ['1: 0011010101 0000', 'wrong-width 1:4'],
  ['1: 001101012', 'bad-value 1:4'],
  [`${HEADER}\n11.0,0101,0`, 'rewritten-number 2:1'],
  [`${HEADER},clock\n${ROWS[0]},1`, 'unknown-member 1:16'],
  [`Note,${HEADER}\n"é\nß",0011,012,0`, 'bad-value 3:9'],
  [`${HEADER},Note\n${ROWS[0]},"open\n${ROWS[1]},`, 'syntax 2:20'],
  [`${HEADER},Note\n${ROWS[0]},"open\n${ROWS[1]},"closed"`, 'syntax 2:20'],
  ['$date today $end\n$var wire 1 ! a $end', 'missing-column 1:1'],
])('%j is refused with %s', (text, expected) => {
  expect(errorIn(text)).toContain(expected);
});

test('whatever a quoted note holds, and wherever it stands, the vectors are the same', () => {
  const note = fc
    .string({ unit: fc.constantFrom(...',;\t|"\n#/: 01é😀') })
    .map((text) => `"n${text.replaceAll('"', '""')}"`);
  fc.assert(
    fc.property(fc.constantFrom(',', ';', '\t'), fc.nat(5), note, note, (separator, at, ...notes) => {
      const line = (text, cell) => text.split(',').toSpliced(at, 0, cell).join(separator);
      expect(
        read([line(HEADER, 'Notes'), ...ROWS.map((row, each) => line(row, notes[each]))].join('\r\n')),
      ).toEqual(RIGHT);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('inputs that a pattern file leaves open are 0, with a warning', () => {
  const text = '1: 0x11-1X10 x0000';
  expect(read(text)).toEqual(['110010100:000x0']);
  expect(readVectors(sourceFile('f.pat', text), netlist).warnings).toMatchObject([
    { code: 'open-inputs', message: expect.stringContaining('3 input bits') },
  ]);
});

test('whichever cells of a sheet are emptied, no value moves to another port', () => {
  const sheets = fc.tuple(
    fc.constantFrom(',', ';', '\t'),
    fc.shuffledSubarray(range(5), { minLength: 5 }),
    fc.subarray(range(5)),
    fc.boolean(),
    fc.boolean(),
  );
  fc.assert(
    fc.property(sheets, ([separator, order, emptied, isIndexed, isTrimmed]) => {
      const line = (text, index, gone = []) =>
        [
          ...(isIndexed ? [index] : []),
          ...order.map((at) => (gone.includes(at) ? '' : text.split(',')[at])),
        ].join(separator);
      const row = line(ROWS[0], '7', emptied);
      const text = `${line(HEADER, '')}\n${isTrimmed ? row.replace(/[,;\t]+$/, '') : row}`;
      if (emptied.some((at) => at < 3))
        return void expect(errorIn(text)).toMatch(/^(empty-cell|wrong-count|no-vectors)/);
      expect(read(text)).toEqual([
        `110010100:${emptied.includes(3) ? '----' : '0001'}${emptied.includes(4) ? '-' : '0'}`,
      ]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

describe.each([
  ['multiplier', { N: 3 }],
  ['pipelined_multiplier', { N: 2 }],
])("dftc's own files for %s", (name, parameters) => {
  test('say the same as its .vec file', async () => {
    const { texts } = await build(example(name), {
      parameters,
      name: 'm',
      emit: ['stil', 'pat'],
      faultModel: 'stuck-at',
    });
    const design = texts['m.netlist.json'];
    const graded = async (vectors) => {
      const { report } = await grade({ netlist: design, vectors });
      return { ...report, byVector: report.byVector.map(({ adds }) => adds) };
    };
    for (const file of ['m.stil', 'm.pat']) {
      expect(await graded(texts[file])).toEqual(await graded(texts['m.vec']));
      expect((await diagnose({ netlist: design, responses: texts[file] })).report.verdict).toBe('pass');
    }
    const wrong = texts['m.stil'].replace(/("_po" = [XL]*)H/, '$1L');
    expect((await graded(wrong)).mismatches).toHaveLength(1);
    for (const damaged of [
      wrong.replace(': V {', ': Shift {'),
      wrong.slice(0, -40),
      wrong.replace('"_pi" = 0', '"_pi" = '),
    ]) {
      const { status, diagnostics } = await grade({ netlist: design, vectors: damaged });
      expect([status, diagnostics[0].location.line > 1]).toEqual(['invalid', true]);
    }
  });
});

test('unknown responses never pass, and point to the open pin', async () => {
  const { texts } = await build(readFileSync('test/fixtures/subtractor.arr', 'utf8'), {
    parameters: { N: 32 },
    plan: readFileSync('test/fixtures/subtractor.plan.json', 'utf8'),
  });
  const responses = readFileSync('test/fixtures/input/floating_pin.vec');
  const { report } = await diagnose({ netlist: texts['subtractor.netlist.json'], responses });
  expect(report.verdict).toBe('unknown-bits');
  expect(report.unknownBits[0]).toEqual({ vector: 1, line: 2, port: 'd', bits: [20] });
  expect(report.unknownSources.map(({ cell }) => cell)).toContain('s[20]');
});
