import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { readBlocks } from '../../src/verify/proofs/multi-cell/blocks.js';
import { ListedChain } from '../../src/verify/proofs/multi-cell/listed-chain.js';
import { compile } from '../../src/index.js';
import { unpackVectors } from '../../src/ir/vectors.js';
import { loadSolver } from '../../src/sat/solver.js';
import { range } from '../../src/support/collections.js';
import { build, circuitOf, icarus } from '../support/helpers.js';
import { constructed, everyCombination, MULTI, passes, reversible } from '../support/multi-cell.js';
import { everyVector } from '../support/reference.js';

beforeAll(loadSolver);

const withFaults = (faults) => `cell both(x, y) -> (and, or) { and = x & y; or = x | y; }
${faults}
array top(N = 4) { input a[N], b[N]; output o[N];
  for k in 0..N { c[k] = both(a[k], b[k]); o[k] = c[k].and; } }`;

describe('the syntax', () => {
  test('a fault gives the rows that differ, and leaves an output written - as it is', () => {
    const [type] = circuitOf(withFaults('fault low { -- -> 0-; } fault odd { 00 -> 11; 1- -> -0; }')).netlist
      .types;
    expect([...type.table]).toEqual([0, 2, 2, 3]);
    expect(type.listed.map(({ name, table }) => [name, ...table])).toEqual([
      ['low', 0, 2, 2, 2],
      ['odd', 3, 2, 0, 1],
    ]);
  });

  test('fault is still a name', () => {
    const source = `cell fault(fault) -> (y) { y = ~fault; } fault fault { 0 -> 0; }
      array top { input fault; output o; c = fault(fault: fault); o = c; }`;
    expect(circuitOf(source).netlist.types[0].listed).toMatchObject([{ name: 'fault' }]);
  });

  test.each([
    ['fault-changes-nothing', 'fault same { 11 -> 1-; }', 7],
    ['fault-changes-nothing', 'fault empty { }', 7],
    ['duplicate-name', 'fault f { 11 -> 00; } fault f { 00 -> 11; }', 29],
    ['bad-pattern', 'fault f { 1 -> 00; }', 11],
    ['bad-pattern', 'fault f { 11 -> 02; }', 17],
    ['conflicting-rows', 'fault f { 1- -> 00; -1 -> 10; }', 21],
    ['syntax', 'fault { 11 -> 00; }', 7],
  ])('%s: %s', async (code, faults, column) => {
    const { status, diagnostics } = await compile({ source: withFaults(faults) });
    expect([status, diagnostics[0]]).toMatchObject(['invalid', { code, location: { line: 2, column } }]);
  });

  test('a cell that must be split by output cannot keep its list', async () => {
    const source = `cell swap(a, b) -> (x, y) { x = ~a; y = ~b; } fault f { 00 -> 00; }
      array top { input i; output o; c = swap(i, d.x); d = swap(c.x, 0); o = c.y; }`;
    expect((await compile({ source })).diagnostics).toMatchObject([
      { code: 'listed-cell-split', location: { line: 1 } },
    ]);
  });
});

describe('one faulty cell', () => {
  test('only the listed faults are targeted, less those of unused outputs', async () => {
    const source = withFaults('fault low { -- -> 0-; } fault unused { 00 -> -1; }');
    expect((await build(source)).report).toMatchObject({ vectors: 1, faults: { total: 4, detected: 4 } });
    const gates = await build(source, { faultModel: 'stuck-at' });
    expect(gates.report.vectors).toBe(3);
  });

  test.each([
    ['toffoli', 3],
    ['fredkin', 3],
    ['qca1', 3],
    ['qca2', 4],
  ])('a plain chain of %s gates takes %i vectors', async (name, most) => {
    const { report } = await build(reversible(`${name}_chain`), { dft: 'none' });
    expect(report.faults.detected).toBe(report.faults.total);
    expect(report.vectors).toBeLessThanOrEqual(most);
  });
});

/** The verifier for an example, with the outputs named in `taps` observed. */
function verifier(name, taps) {
  const [{ type, across }] = readBlocks(circuitOf(reversible(name)).netlist, false);
  const seen = taps.reduce((word, tap) => word | (1 << type.outputs.indexOf(tap)), 0);
  return new ListedChain(
    type,
    across.links,
    type.listed.map(({ table }) => table),
    seen,
  );
}
const ALL_EIGHT = range(8).map((row) => [row]);
const listedTables = ({ table, listed }) => [table, ...listed.map((fault) => fault.table)];

describe("Ma et al.'s chains, with any number of faulty gates", () => {
  test.each([
    ['toffoli_chain', 3, 0],
    ['fredkin_chain', 3, 2],
    ['qca1_chain', 3, 1],
    ['qca2_chain', 4, 1],
    ['fredkin_controlled', 4, 0],
    ['qca1_controlled', 3, 0],
    ['qca2_controlled', 4, 0],
  ])('%s takes %i vectors and %i added taps a gate', (name, count, taps) => {
    const long = constructed(reversible(name), { N: 21 });
    expect(long.vectors.count).toBe(count);
    expect(long.changes.map(({ kind, count }) => [kind, count])).toEqual(
      taps ? [['observe', 20 * taps]] : [],
    );

    const { netlist, vectors } = constructed(reversible(name), { N: 3 });
    const list = unpackVectors(vectors);
    const passed = [...everyCombination(netlist, listedTables)].filter((faults) =>
      passes(netlist, list, faults),
    );
    expect(passed).toHaveLength(1);
  });

  test('the report gives the ground, and the testbench passes', async () => {
    const { report, texts } = await build(reversible('qca1_chain'), MULTI);
    expect(report).toMatchObject({ cTestable: true, testOutputs: 7, faults: { total: 56, detected: 56 } });
    expect(report.multipleFaults).toMatchObject({
      detects: 'every combination',
      theorems: [{ tables: 'listed' }],
      sampled: { detected: 1000 },
    });
    expect((await icarus(texts)).stdout).toMatch(/^PASS: 3 vectors/);
  });

  test('without taps, only the function is verified', async () => {
    const { report } = await build(reversible('fredkin_chain'), { ...MULTI, dft: 'none' });
    expect(report).toMatchObject({ vectors: 8, testOutputs: 0 });
    expect(report.multipleFaults.detects).toMatch(/changes the array's function/);
  });

  test.each([
    ['toffoli_chain', [], [[3], [4], [7]]],
    ['fredkin_chain', ['y1', 'y2'], ALL_EIGHT],
    ['qca1_chain', ['y3'], ALL_EIGHT],
    ['qca2_chain', ['y2'], ALL_EIGHT],
    [
      'fredkin_controlled',
      ['y2'],
      [
        [0b001, 0],
        [0b111, 0b100],
        [0b010, 0b100],
        [0b100, 0],
      ],
    ],
    [
      'qca1_controlled',
      ['y3'],
      [
        [0b001, 1],
        [0b101, 1],
        [0b011, 0],
      ],
    ],
    [
      'qca2_controlled',
      ['y2'],
      [
        [0, 0],
        [0b100, 0],
        [0b010, 0],
        [0b100, 0b010],
      ],
    ],
  ])('the published test of %s holds for every length', (name, taps, patterns) => {
    expect(verifier(name, taps).escape(patterns)).toBeUndefined();
  });

  test("QCA2's fourth vector as printed lets a fault through", () => {
    const printed = [
      [0, 0],
      [0b100, 0],
      [0b010, 0],
      [0, 0b010],
    ];
    expect(verifier('qca2_controlled', ['y2']).escape(printed)).toEqual([0, 4]);
  });

  test.each([
    ['fredkin_chain', [7, 13]],
    ['qca1_chain', [7, 0, 0, 0, 7]],
    ['qca2_chain', [5, 0, 0, 0, 5]],
  ])('in a plain %s, faults %j cancel', (name, chain) => {
    const model = verifier(name, []);
    expect(ALL_EIGHT.some((pattern) => model.detects(pattern, chain))).toBe(false);
    expect(model.escape(ALL_EIGHT)).toHaveLength(chain.length);
  });

  test('the verifier finds the shortest escape that trying every chain finds', () => {
    const model = verifier('qca2_chain', []);
    const netlists = [1, 2, 3].map((N) => circuitOf(reversible('qca2_chain'), { N }).netlist);
    fc.assert(
      fc.property(fc.subarray(range(8), { minLength: 2, maxLength: 5 }), (rows) => {
        const passedBy = (netlist) => {
          const list = rows.map((row) => everyVector(netlist)[row]);
          return [...everyCombination(netlist, listedTables)].filter((faults) =>
            passes(netlist, list, faults),
          );
        };
        const shortest = netlists.findIndex((netlist) => passedBy(netlist).length > 1) + 1;
        const { length } = model.escape(rows.map((row) => [row]));
        expect(length > 3 ? 0 : length).toBe(shortest);
      }),
      { seed: 4, numRuns: 30 },
    );
  });
});

test('a listed fault that no repeating pattern reaches is named', async () => {
  const source = `cell all(x, y) -> (z) { z = x & y; } fault late { 10 -> 1; }
    array top(N = 8) { input x, y[N]; output z;
      for k in 0..N { c[k] = all(k == 0 ? x : c[k - 1], y[k]); } z = c[N - 1]; }`;
  const [{ message, location }] = (await compile({ source, ...MULTI })).diagnostics;
  expect(message).toMatch(/no repeating pattern detects a chain of 'all' whose cells are (good, )+late/);
  expect(location.line).toBe(3);
});
