import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile, grade } from '../../src/index.js';
import { build, dftc, example, icarus } from '../support/helpers.js';

const FOLDER = 'examples/published';
const circuit = (name) => example(`published/${name}`);
const shipped = (file) => readFileSync(`${FOLDER}/${file}.vec`, 'utf8');
const table = (number) => readFileSync(`test/fixtures/published/chang_table_${number}.vec`, 'utf8');
const modelOf = (name) => (name.startsWith('sheikh') ? 'stuck-at' : 'cell');

async function graded(name, vectors, parameters = {}) {
  const source = circuit(name);
  const { report, diagnostics } = await grade({ source, vectors, parameters, faultModel: modelOf(name) });
  const claimHolds = !diagnostics.some(({ code }) => code === 'ensure-failed');
  expect(claimHolds).toBe(!parameters.PRINTED);
  return report;
}

const wrongResponses = ({ mismatches }) =>
  mismatches.map(({ vector, port, got }) => `${vector} ${port} ${got}`);
const escapedIn = ({ byLine }) => byLine.filter(({ faults }) => faults.escaped > 0).map(({ name }) => name);

describe("Chang's tables", () => {
  test.each([
    [8, 'chang_ripple_multiplier', 16 * 8, 720, 39],
    [12, 'chang_multiplier', 16 * 8, 848, 48],
    [18, 'chang_nonrestoring_divider', 20 * 11, 796, 0],
    [20, 'chang_restoring_divider', 40 * 18, 528, 0],
  ])('Table %i is reproduced by %s, and by its patterns', async (number, name, bits, total, harmless) => {
    const report = await graded(name, table(number));
    expect(report).toMatchObject({
      mismatches: [],
      comparedBits: bits,
      faults: { total, harmless, escaped: 0 },
    });
    const fromPatterns = await graded(name, shipped(name));
    expect(fromPatterns.byVector.map(({ adds }) => adds)).toEqual(report.byVector.map(({ adds }) => adds));
    expect(fromPatterns.undetected).toEqual(report.undetected);
  });

  test('Table 13 has four wrong bits, and lets nothing escape', async () => {
    const report = await graded('chang_multiplier_b', table(13));
    expect(wrongResponses(report)).toEqual([
      '4 p 1010111111',
      '5 p 0111101011',
      '6 p 1000000000',
      '12 p 1111111111',
    ]);
    expect(report.faults.escaped).toBe(0);
  });

  test('Table 14 has two wrong responses, and is incomplete', async () => {
    const report = await graded('chang_multiplier_c', table(14));
    expect(wrongResponses(report)).toEqual(['5 p 0011111011', '8 p 1011101110']);
    expect(report.faults.escaped).toBe(8);
  });

  test('Table 15 has one wrong input, and fits only a circuit that does not multiply', async () => {
    const name = 'chang_baugh_wooley';
    const corrected = table(15).replace('10101 00000', '00101 00000');
    expect(wrongResponses(await graded(name, table(15), { PRINTED: 1 }))).toEqual(['16 p 0110000000']);
    expect(wrongResponses(await graded(name, corrected, { PRINTED: 1 }))).toEqual([]);
    const report = await graded(name, corrected);
    expect(report.mismatches.map(({ vector }) => vector)).toEqual([13, 14, 15, 16]);
    expect(report.faults.escaped).toBe(20);
    expect(await compile({ source: circuit(name), parameters: { PRINTED: 1 } })).toMatchObject({
      status: 'failed',
    });
  });

  test('Table 18 as printed has three wrong tests', async () => {
    const { mismatches, faults } = await graded('chang_nonrestoring_divider', table('18_printed'));
    expect([...new Set(mismatches.map(({ vector }) => vector))]).toEqual([7, 12, 17]);
    expect(faults.total - faults.detected).toBe(90);
  });
});

test("Ferguson and Shen's T(9,14) needs its correction", async () => {
  const name = 'ferguson_shen_multiplier';
  const printed = shipped(name).replace('(1) (10) 00 11', '(1) (10) 00 00');
  expect((await graded(name, printed)).faults.escaped).toBeGreaterThan(0);
});

const EVEN = { first: 4, step: 2 };
const ODD = { first: 3, step: 2 };
const none = () => 0;
const rowOfRippleCells = (N) => 3 * (N * N - N + 1);
const rowOfEveryCell = (N) => 3 * N * N;

/** For each file: its sizes, its length, and either the count of harmless faults or the cells with escapes. */
const SETS = {
  chang_ripple_multiplier: { ...EVEN, vectors: 16, harmless: rowOfRippleCells },
  chang_ripple_multiplier_odd: { ...ODD, vectors: 16, harmless: rowOfRippleCells },
  chang_multiplier: { ...EVEN, vectors: 16, harmless: rowOfEveryCell },
  chang_multiplier_odd: { ...ODD, vectors: 16, harmless: rowOfEveryCell },
  chang_multiplier_b: { ...ODD, vectors: 16, harmless: (N) => rowOfEveryCell(N - 1) + 2 * N },
  chang_multiplier_c: { ...ODD, vectors: 16, escapes: ['f', 'z'] },
  chang_baugh_wooley: { ...ODD, vectors: 16, escapes: ['m', 'z'] },
  chang_nonrestoring_divider: { ...EVEN, vectors: 20, harmless: none },
  chang_restoring_divider: { first: 4, step: 4, vectors: 40, harmless: none },
  chatterjee_abraham_multiplier: { ...EVEN, vectors: 12, harmless: none },
  chatterjee_abraham_multiplier_odd: { ...ODD, vectors: 12, harmless: none },
  ferguson_shen_multiplier: { ...EVEN, vectors: 16, harmless: none },
  ferguson_shen_multiplier_odd: { ...ODD, vectors: 16, harmless: none },
  ferguson_shen_baugh_wooley: { first: 6, step: 2, vectors: 55, escapes: ['f', 'm'] },
  sheikh_shoaei_multiplier: { ...EVEN, vectors: 5, escapes: ['(inputs)', 'wrap'] },
};

test('every shipped design has vectors, and every file of vectors is graded here', () => {
  const named = (ending) =>
    readdirSync(FOLDER).flatMap((file) => (file.endsWith(ending) ? file.slice(0, -4) : []));
  expect(named('.vec').sort()).toEqual(Object.keys(SETS).sort());
  expect(named('.arr').filter((name) => !(name in SETS))).toEqual(['cells']);
});

test.each(Object.entries(SETS))('%s.vec holds at any of its widths', async (file, set) => {
  const holds = async (steps) => {
    const N = set.first + steps * set.step;
    const report = await graded(file.replace(/_odd$/, ''), shipped(file), { N });
    expect(report).toMatchObject({ vectors: set.vectors, mismatches: [] });
    expect(escapedIn(report).sort()).toEqual(set.escapes ?? []);
    if (set.harmless) expect(report.faults.harmless).toBe(set.harmless(N));
  };
  const property = fc.asyncProperty(fc.integer({ min: 2, max: 6 }), holds);
  await fc.assert(property, { seed: 1, numRuns: 4, examples: [[0], [1]] });
});

test.each([
  ['chang_ripple_multiplier', 6, 'functional', 12],
  ['chang_multiplier', 7, 'functional', 12],
  ['chang_multiplier_b', 7, 'functional', 12],
  ['chang_nonrestoring_divider', 8, 'cell', 20],
  ['chang_restoring_divider', 8, 'cell', 40],
  ['chatterjee_abraham_multiplier', 7, 'cell', 12],
  ['ferguson_shen_multiplier', 8, 'cell', 16],
  ['sheikh_shoaei_multiplier', 8, 'stuck-at', 5],
])(
  'with no hardware added, %s at N = %i gets a %s test of at most %i vectors',
  async (name, N, faultModel, most) => {
    const { report, texts } = await build(circuit(name), { parameters: { N }, faultModel, dft: 'none' });
    expect(report).toMatchObject({ cTestable: true, cells: { added: 0 }, faults: { escaped: 0 } });
    expect(report.vectors).toBeLessThanOrEqual(most);
    expect((await icarus(texts)).stdout).toMatch(/^PASS/);
  },
);

test.each(['chang_multiplier_c', 'chang_baugh_wooley'])(
  'dftc finds a test with no escape for %s, which its own vectors lack',
  async (name) => {
    const { report, texts } = await build(circuit(name), { parameters: { N: 4 }, dft: 'none' });
    expect(report.faults.escaped).toBe(0);
    expect((await icarus(texts)).stdout).toMatch(/^PASS/);
  },
);

test('the command that the manual gives for grading succeeds', async () => {
  const [, command] = /^dftc (grade .*)$/m.exec(readFileSync('docs/internals/sources.md', 'utf8'));
  const { exitCode, stdout } = await dftc([...command.split(' '), '--json']);
  expect(exitCode).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ vectors: 16, mismatches: [], comparedBits: 16 * 64 });
});
