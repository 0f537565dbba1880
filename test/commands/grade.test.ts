import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asPattern, expandPattern, parsePattern } from '../../src/backends/report/patterns.js';
import { faultSiteName } from '../../src/faults/sites.js';
import { grade, parse } from '../../src/index.js';
import {
  describeNetlist,
  designOf,
  faultsOf,
  models,
  respond,
  responseFile,
  tangles,
} from '../support/faulty.js';
import { everyVector } from '../support/reference.js';
import { build, circuitOf, dftc, example, scratch } from '../support/helpers.js';

const ADDER = { source: example('ripple_adder'), parameters: { N: 4 } };
const [A, B, CIN, SUM, COUT] = circuitOf(ADDER.source).netlist.ports.map((port) => port.name);
const HEADER = `${A} ${B} ${CIN} : ${SUM} ${COUT}`;
const PLAIN = `${HEADER}\n0011 0101 0 : 1000 0\n1111 0001 1 : 0001 1\n`;

test.each([
  ['1(01)0', 7, '1101010'],
  ['1[01]0', 7, '1010100'],
  ['(011)', 4, '1011'],
  ['[011]', 4, '0110'],
  ['1(01)0', 2, '10'],
  ['1(01)0', 1, undefined],
  ['101', 3, '101'],
  ['101', 4, undefined],
])('%s at %i bits is %s', (text, width, bits) => {
  expect(expandPattern(parsePattern(text), width)).toBe(bits);
});

test('reads back the patterns of the report', () => {
  const digits = (most) => fc.string({ unit: fc.constantFrom('0', '1'), minLength: 1, maxLength: most });
  fc.assert(
    fc.property(digits(5), digits(4), fc.nat(9), digits(5), (head, group, times, tail) => {
      const bits = head + group.repeat(times) + tail;
      expect(expandPattern(parsePattern(asPattern(bits)), bits.length)).toBe(bits);
    }),
    { seed: 1 },
  );
});

test.each([
  ['tabs and CRLF', PLAIN.replaceAll(' ', '\t').replaceAll('\n', '\r\n')],
  ['a BOM, commas and no colon', `\uFEFF${PLAIN.replaceAll(' : ', ' ').replaceAll(' ', ', ')}`],
  ['quotes and semicolons', PLAIN.replace(/[^\s]+/g, '"$&"').replaceAll(' ', ';')],
  ['UTF-16', Buffer.from(`\uFEFF${PLAIN}`, 'utf16le')],
  ['underscores and prefixes', `${HEADER} # ports\n00_11 4'b0101 0:0b1000 0 // one\n1111 0001 1 : 0001 1`],
  ['other column order', `${COUT} ${CIN} ${B} ${SUM} ${A}\n0 0 0101 1000 0011\n1 1 0001 0001 1111`],
  ['halves', `${HEADER}\n(0)/(1) 01/(01) 0 : 10/(0) 0\n(1) (0)/01 1 : (0)/01 1`],
  ['patterns', `${HEADER}\n(0)11 (01) (0) : 1[0] 0\n(1) [0]1 1 : (0)1 1`],
])('a file with %s reads the same', async (_, vectors) => {
  const { report } = await grade({ ...ADDER, vectors: PLAIN });
  expect(report).toMatchObject({ vectors: 2, comparedBits: 10, mismatches: [] });
  expect((await grade({ ...ADDER, vectors })).report).toEqual(report);
});

test('compares only the responses that are given', async () => {
  const vectors = `${A} ${B} ${CIN} : ${SUM}\n\n0011 0101 0 : 1xX1\n0011 0101 0 : x\n0011 0101 0 :\n0011 0101 0 : 1(x)`;
  const { report, diagnostics } = await grade({ ...ADDER, vectors });
  expect(report.comparedBits).toBe(3);
  expect(report.mismatches).toEqual([{ vector: 1, line: 3, port: SUM, expected: '1xx1', got: '1000' }]);
  expect(diagnostics[0]).toMatchObject({ code: 'wrong-response', location: { line: 3, column: 15 } });
});

test.each([
  ['', 'no-header', 1, 1],
  ['# only\n0011 0101 0', 'no-header', 2, 1],
  [HEADER, 'no-vectors', 1, HEADER.length + 1],
  [`${A} nope`, 'unknown-member', 1, 3],
  [`${A} ${A}`, 'given-twice', 1, 3],
  [`${A} ${B}\n0000 0000`, 'missing-column', 1, 4],
  [`${HEADER}\n\n0011 101 0`, 'wrong-width', 3, 6],
  [`${HEADER}\n0011 101(0)11 0`, 'pattern-too-wide', 2, 6],
  [`${HEADER}\n0011 01x1 0`, 'bad-value', 2, 6],
  [`${HEADER}\n0011 (0)(1) 0`, 'bad-value', 2, 6],
  [`${HEADER}\n0011 0101 : 0 1000 0`, 'wrong-count', 2, 13],
  [`${HEADER}\n0011 0101 0 : 1000`, 'wrong-count', 2, 19],
  [`${HEADER}\n0011 0101 0 : 1000 0 1`, 'wrong-count', 2, 22],
  [`${HEADER}\n0011,,1000,0`, 'syntax', 2, 7],
  [`${HEADER}\n0011 0101 0 : 1000 : 0`, 'syntax', 2, 22],
])('rejects %j with %s', async (vectors, code, line, column) => {
  const { status, diagnostics } = await grade({ ...ADDER, vectors, vectorsPath: 'f.vec' });
  expect(status).toBe('invalid');
  expect(diagnostics[0]).toMatchObject({ code, location: { file: 'f.vec', line, column } });
});

test('holds a test input without a column at 0, and takes the Verilog name of a port', async () => {
  const source = 'array top { input begin; test input t; output y; y = begin ^ t; }';
  const { report, diagnostics } = await grade({ source, vectors: 'begin_ : y\n0 : 0\n1 : 1' });
  expect([report.mismatches, diagnostics.map(({ code }) => code)]).toEqual([[], ['test-input-low']]);
});

test('judges each fault and each vector as brute force does', async () => {
  await fc.assert(
    fc.asyncProperty(
      tangles,
      models,
      fc.array(fc.nat(15), { minLength: 1, maxLength: 40 }),
      fc.boolean(),
      async (source, faultModel, picks, hide) => {
        const { netlist } = circuitOf(source);
        const all = everyVector(netlist);
        const [vectors, normal] = [picks.map((at) => all[at]), all.filter((vector) => !vector[3])];
        const masked = (response, at) => (hide && at % 3 < 2 ? `x${response.slice(1, 3)}x` : response);
        const [adds, undetected] = [vectors.map(() => 0), []];
        for (const { site, effects, label } of faultsOf(netlist, faultModel)) {
          const harms = (vector) =>
            respond(netlist, vector, site, effects).slice(0, 2) !== respond(netlist, vector).slice(0, 2);
          const response = (at, ...fault) => masked(respond(netlist, vectors[at], ...fault), at);
          const first = vectors.findIndex((_, at) => response(at, site, effects) !== response(at));
          if (first >= 0) adds[first]++;
          else
            undetected.push(
              `${faultSiteName(netlist, site)} ${label} ${normal.some(harms) ? 'escaped' : 'harmless'}`,
            );
        }
        let line = 0;
        const text = responseFile(netlist, vectors).replace(/[01]{2} [01]$/gm, (response) =>
          masked(response, line++),
        );
        const { report, status } = await grade({ source, faultModel, vectors: text });
        expect(report.mismatches).toEqual([]);
        expect(report.byVector.map((each) => each.adds)).toEqual(adds);
        expect(
          report.undetected.map(({ cell, fault, verdict }) => `${cell} ${fault} ${verdict}`).sort(),
        ).toEqual(undetected.sort());
        expect(status).toBe(undetected.some((each) => each.endsWith('escaped')) ? 'failed' : 'ok');
        for (const groups of [report.byCell, report.byLine]) {
          for (const [kind, count] of Object.entries(report.faults))
            expect(groups.reduce((total, { faults }) => total + faults[kind], 0)).toBe(count);
        }
      },
    ),
    { seed: 2, numRuns: 60 },
  );
});

test('grades the vectors of a compile on its netlist, and says so when given the source', async () => {
  const [source, parameters] = [example('multiplier'), { N: 4 }];
  const { texts, report } = await build(source, { parameters, faultModel: 'stuck-at' });
  const vectors = texts['multiplier.vec'];
  const { diagnostics } = await grade({ source, parameters, vectors });
  expect(diagnostics).toMatchObject([{ code: 'added-port', hint: expect.stringContaining('output folder') }]);
  const { design } = await designOf(source, parameters, 'stuck-at');
  const graded = await grade({ netlist: describeNetlist(design.netlist, 'stuck-at'), vectors });
  expect(graded).toMatchObject({ status: 'ok', report: { faultModel: 'stuck-at', faults: report.faults } });
});

test('the command sums up, and exits 2 on a wrong response or an escape', async () => {
  const cwd = scratch();
  const { texts } = await build(ADDER.source, { parameters: ADDER.parameters });
  const good = texts['ripple_adder.vec'];
  const run = (text, ...flags) => {
    writeFileSync(join(cwd, 'f.vec'), text);
    return dftc(['grade', 'dftc/ripple_adder.arr', '-D', 'N=4', '--vectors', 'f.vec', ...flags], { cwd });
  };
  expect(await run(good)).toMatchObject({
    exitCode: 0,
    stdout: expect.stringMatching(/all right[^]*96 of 96 detected/),
  });
  const wrong = await run(
    good.replace(/.\n$/, (digit) => String(1 - Number(digit))),
    '--json',
  );
  expect([wrong.exitCode, JSON.parse(wrong.stdout).mismatches.length]).toEqual([2, 1]);
  expect(await run(PLAIN)).toMatchObject({
    exitCode: 2,
    stdout: expect.stringMatching(/Escaped +f\[0\]: x=/),
  });
});

test('parse lists what a file defines, or what is wrong with it', async () => {
  expect(await parse({ source: example('multiplier') })).toMatchObject({
    status: 'ok',
    top: 'multiplier',
    cells: [{ name: 'mac', outputs: ['sum', 'carry'] }, { name: 'fa' }],
    arrays: [
      { parameters: ['N'], ports: [{ name: 'a' }, { name: 'b' }, { name: 'p', direction: 'output' }] },
    ],
  });
  expect(await parse({ source: 'array {' })).toMatchObject({
    status: 'invalid',
    diagnostics: [{ code: 'syntax' }],
  });
});

test.each([2, 3, 8])('the vector file in the manual is right at N = %i', async (N) => {
  const [, vectors] = /```\n(# [^`]+)```/.exec(readFileSync('docs/grading.md', 'utf8'));
  expect((await grade({ ...ADDER, parameters: { N }, vectors })).report).toMatchObject({
    vectors: 4,
    mismatches: [],
  });
});
