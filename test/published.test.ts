import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compile, grade } from '../src/index.js';
import { build, example, icarus } from './helpers.js';

const circuit = (name) => example(`published/${name}`);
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

describe("Chang's tables", () => {
  test.each([
    [8, 'chang_ripple_multiplier', 16 * 8, 720, 39],
    [12, 'chang_multiplier', 16 * 8, 848, 48],
    [18, 'chang_nonrestoring_divider', 20 * 11, 796, 0],
    [20, 'chang_restoring_divider', 40 * 18, 528, 0],
  ])('Table %i is reproduced by %s', async (number, name, bits, total, harmless) => {
    const report = await graded(name, table(number));
    expect(report).toMatchObject({
      mismatches: [],
      comparedBits: bits,
      faults: { total, harmless, escaped: 0 },
    });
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

test.each(['chang_multiplier_c', 'chang_baugh_wooley', 'ferguson_shen_baugh_wooley'])(
  'dftc finds a test with no escape for %s, which its own vectors lack',
  async (name) => {
    const { report, texts } = await build(circuit(name), { parameters: { N: 4 }, dft: 'none' });
    expect(report.faults.escaped).toBe(0);
    expect((await icarus(texts)).stdout).toMatch(/^PASS/);
  },
);
