import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { InputError } from '../../src/diagnostics/diagnostic.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { compile } from '../../src/index.js';
import { buildVectors, emptyVectors, unpackVectors } from '../../src/ir/vectors.js';
import { loadSolver } from '../../src/sat/solver.js';
import { passing, sampleCombinations } from '../../src/sim/fault-combinations.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { outputNets } from '../../src/sim/logic.js';
import { gradeCombinations } from '../../src/strategies/multi-cell/grading.js';
import { range } from '../../src/support/collections.js';
import { assessSimulated } from '../../src/verify/simulate/assessment.js';
import { agreesInNormalOperation } from '../../src/verify/proofs/equivalence.js';
import { build, circuitOf, example, icarus } from '../support/helpers.js';
import {
  constructed,
  everyCombination,
  gridOf,
  masking,
  MULTI,
  passes,
  tableCell,
  withVectors,
} from '../support/multi-cell.js';
import { everyVector } from '../support/reference.js';

beforeAll(loadSolver);

const PARITY = `cell step(x, y) -> (z) { z = x ^ y; }
array parity(N = 4) {
  input x, y[N];
  output z;
  for k in 0..N { c[k] = step(k == 0 ? x : c[k - 1], y[k]); }
  z = c[N - 1];
}`;

const chainOf = (words, first = 'x') => `${tableCell('c', ['x', 'y'], ['h', 'z'], words)}
  array chain(N = 2) {
    input x, y[N];
    output h, z[N];
    for k in 0..N { g[k] = c(k == 0 ? ${first} : g[k - 1].h, y[k]); z[k] = g[k].z; }
    h = g[N - 1].h;
  }`;

const anyTable = ({ table, outputs }) => {
  const words = 2 ** outputs.length;
  return range(words ** table.length).map((code) =>
    table.map((_, row) => Math.floor(code / words ** row) % words),
  );
};

const wordsOf = (count) => fc.array(fc.nat(7), { minLength: count, maxLength: count });

const refusal = async (source, options = {}) => {
  const { status, diagnostics, files } = await compile({ source, ...MULTI, ...options });
  expect({ status, files, codes: diagnostics.map(({ code }) => code) }).toEqual({
    status: 'invalid',
    codes: ['multi-cell-condition'],
  });
  return diagnostics[0];
};

describe('the checkers', () => {
  const { netlist } = circuitOf(PARITY);
  const uniform = [0, 1].flatMap((x) => [0, 1].map((y) => Uint8Array.of(x, y, y, y, y)));
  const { vectors } = withVectors(netlist, uniform);

  test("a complete test for single faults can miss two, against Ramamurti's Theorem 3.1", () => {
    expect(assessSimulated(new FaultList(netlist, FAULT_MODELS.cell).apply(vectors)).faults).toMatchObject({
      total: 16,
      detected: 16,
    });
    const invertsAtZero = Uint8Array.of(1, 1, 0, 0);
    const both = new Map([0, 1].map((cell) => [cell, invertsAtZero]));
    expect(passes(netlist, uniform, both)).toBe(true);
    expect(passes(netlist, [Uint8Array.of(0, 0, 1, 0, 0)], both)).toBe(false);
    expect(passing(netlist, [both], vectors)).toEqual([both]);

    const { faults, operands } = masking({ netlist, vectors });
    expect(faults.size).toBe(2);
    expect([passes(netlist, uniform, faults), passes(netlist, [operands], faults)]).toEqual([true, false]);
  });

  test('sampling finds escapes from a test that is too short', () => {
    expect(sampleCombinations(netlist, vectors, 1000).escaped).toBeGreaterThan(0);
    const all = withVectors(netlist, everyVector(netlist)).vectors;
    expect(sampleCombinations(netlist, all, 1000)).toMatchObject({ combinations: 1000, escaped: 0 });
  });

  test('the solver agrees with trying every combination of tables in turn', () => {
    const short = circuitOf(PARITY, { N: 3 }).netlist;
    const inputs = everyVector(short);
    const harmful = [...everyCombination(short, anyTable)].filter((faults) => !passes(short, inputs, faults));
    const outcomes = new Set();
    fc.assert(
      fc.property(fc.subarray(inputs, { minLength: 5 }), (list) => {
        const escapes = harmful.some((faults) => passes(short, list, faults));
        outcomes.add(escapes);
        expect(masking(withVectors(short, list)) !== 'none').toBe(escapes);
      }),
      { seed: 1, numRuns: 40 },
    );
    expect(outcomes.size).toBe(2);
  });

  test('grading names the faults that mask each other, and trusts no response written as x', () => {
    const [{ code, message }] = gradeCombinations(netlist, vectors, emptyVectors(4, 1));
    expect(code).toBe('faults-mask');
    expect(message).toMatch(/c\[\d\] \(x=\d y=\d gives z=\d.*\), c\[\d\] /);

    const adder = constructed(example('ripple_adder'), { N: 3 });
    const graded = (isMasked) =>
      gradeCombinations(
        adder.netlist,
        adder.vectors,
        buildVectors(14, 4, (_, bit) => Number(isMasked(bit))),
      );
    expect(graded(() => false)).toEqual([]);
    expect(graded((bit) => bit === 3)).toMatchObject([{ code: 'faults-mask' }]);
  });

  test('grading a large array rests on the theorem, or says that it cannot decide', () => {
    const { netlist, vectors } = constructed(example('multiplier'), { N: 16 });
    const graded = (list) =>
      gradeCombinations(
        netlist,
        withVectors(netlist, list).vectors,
        emptyVectors(list.length, outputNets(netlist).length),
      );
    expect(graded(unpackVectors(vectors).reverse())).toEqual([]);
    expect(graded(unpackVectors(vectors).slice(1))).toMatchObject([{ code: 'multi-cell-undecided' }]);
  });
});

describe('chains', () => {
  test("the ripple adder gets Schlag and Ferguson's 14 vectors with no hardware", async () => {
    const { report, texts } = await build(example('ripple_adder'), {
      ...MULTI,
      dft: 'none',
      parameters: { N: 33 },
    });
    expect(report).toMatchObject({ vectors: 14, cTestable: true, changes: [], growth: { law: 'constant' } });
    expect(report.multipleFaults).toMatchObject({
      theorems: [
        { structure: 'chain', cell: 'full_adder', cells: 33, result: expect.stringContaining('Dias') },
      ],
      enumerated: [2, 3, 4].map((N) => ({ parameters: { N } })),
      sampled: { combinations: 1000, escaped: 0 },
    });
    expect((await icarus(texts)).stdout).toMatch(/^PASS: 14 vectors/);
  });

  test('a chain too short for all its vectors is not called C-testable', async () => {
    const { report } = await build(example('ripple_adder'), { ...MULTI, parameters: { N: 1 } });
    expect(report).toMatchObject({ vectors: 8, cTestable: false, growth: null });
  });

  test('none of the 65,536 pairs of tables escapes the test of a chain of two', () => {
    const { netlist, vectors } = constructed(chainOf([0, 3, 1, 2]));
    const passed = passing(netlist, [...everyCombination(netlist, anyTable)], vectors);
    // The good pair, and the one that inverts the wire between the cells.
    expect(passed.map((faults) => passes(netlist, everyVector(netlist), faults))).toEqual([true, true]);
  });

  test('a random chain is refused by a named condition, or no combination escapes it', () => {
    const outcomes = new Set();
    fc.assert(
      fc.property(wordsOf(4), fc.constantFrom('x', '0', '1', 'y[0]'), (words, first) => {
        try {
          expect(masking(constructed(chainOf(words, first), { N: 6 }))).toBe('none');
          outcomes.add(first);
        } catch (thrown) {
          if (!(thrown instanceof InputError)) throw thrown;
          outcomes.add(/is not (reduced|strongly connected)/.exec(thrown.message)[1]);
        }
      }),
      { seed: 2, numRuns: 60 },
    );
    expect(outcomes.size).toBe(6);
  });

  test('a mode that all cells share is tested in each of its values', () => {
    const source = `cell step(a, b, sub, c) -> (s, carry) { let d = b ^ sub; s = a ^ d ^ c; carry = maj(a, d, c); }
      array add_sub(N = 4) {
        input a[N], b[N], sub;
        output s[N];
        for k in 0..N { f[k] = step(a[k], b[k], sub, k == 0 ? sub : f[k - 1].carry); s[k] = f[k].s; }
      }`;
    const built = constructed(source);
    expect([built.vectors.count, ...built.changes.map(({ kind }) => kind)]).toEqual([28, 'xor', 'observe']);
    expect(masking(built)).toBe('none');
  });
});

describe('grids', () => {
  test('the carry-save multiplier takes a number of vectors linear in N, and says why', async () => {
    const { report, texts, diagnostics } = await build(example('multiplier'), {
      ...MULTI,
      bist: true,
      parameters: { N: 5 },
    });
    expect(report).toMatchObject({
      cTestable: false,
      testInputs: 16,
      testOutputs: 10,
      growth: { law: 'linear' },
    });
    expect(report.faults.detected).toBe(report.faults.total);
    expect(report.vectors).toBe(139);
    for (const { parameters, vectors } of report.growth.measured)
      expect(vectors).toBeLessThanOrEqual(25 * parameters.N + 14);
    expect(report.growth.basis).toContain('Schlag and Ferguson prove that no constant set exists');
    expect(diagnostics.map(({ code }) => code)).toEqual(['not-c-testable', 'over-pin-budget', 'much-area']);
    expect(report.multipleFaults.theorems.map(({ structure }) => structure)).toEqual(['grid', 'chain']);
    expect(report.multipleFaults.enumerated.map(({ parameters }) => parameters.N)).toEqual([2, 3, 4]);
    expect((await icarus(texts)).stdout.match(/^PASS/m)).not.toBeNull();
  });

  test('its size may be 1, and its names and order do not matter', () => {
    expect(masking(constructed(example('multiplier'), { N: 1 }))).toBe('none');
    const rewritten = example('multiplier')
      .replace('for r in 0..N, k in 0..N', 'for k in 0..N, r in 0..N')
      .replace('(a, b, s, c) -> (sum, carry)', '(b, a, c, s) -> (carry, sum)')
      .replace('mac(a[k], b[r]', 'mac(b[r], a[k]')
      .replace(/\b(m|c|sum|carry|mac)\b/g, 'my_$1');
    expect(constructed(rewritten, { N: 7 }).vectors.count).toBe(25 * 7 + 14);
  });

  const shape = { side: 'none' };
  test.each([
    ['as it is', [0b00, 0b01, 0b11, 0b10], 'c'],
    ['with a wire along each row and each column', [0b00, 0b00, 0b00, 0b11], 'c_separable'],
  ])('a cell is taken %s', (_, words, name) => {
    const built = constructed(gridOf(words, shape), { M: 3 });
    expect(built.netlist.types.map((type) => type.name)).toEqual([name]);
    expect(masking(built)).toBe('none');
  });

  test('testing each row is not enough without the vectors that check the passage through the others', () => {
    const { netlist, vectors } = constructed(gridOf([0b00, 0b01, 0b11, 0b10], shape), { M: 3, N: 6 });
    expect(masking({ netlist, vectors })).toBe('none');
    expect(masking(withVectors(netlist, unpackVectors(vectors).slice(10)))).toHaveProperty('faults');
  });

  test('any cell can be made separable, and then no combination escapes', () => {
    const shapes = fc.record({
      side: fc.constantFrom('none', 'row', 'column', 'diagonal', 'own', 'both'),
      wide: fc.constantFrom(undefined, undefined, 'x', 'y'),
      edge: fc.constantFrom(undefined, 0, 1),
    });
    fc.assert(
      fc.property(wordsOf(32), shapes, (words, shape) => {
        const [source, size] = [gridOf(words, shape), { M: 2, N: shape.wide ? 2 : 3 }];
        const built = constructed(source, size);
        expect(agreesInNormalOperation(circuitOf(source, size).netlist, built.netlist)).toBe(true);
        expect(masking(built)).toBe('none');
      }),
      { seed: 3, numRuns: 25 },
    );
  });

  test('a cell with added wires runs in Icarus', async () => {
    const { report, texts } = await build(gridOf([0, 0, 0, 3], shape), { ...MULTI, parameters: { M: 4 } });
    expect(report).toMatchObject({ testInputs: 8, faults: { escaped: 0 } });
    expect((await icarus(texts)).stdout).toMatch(/^PASS/);
  });
});

test.each([
  ['a chain with no side outputs', PARITY, {}, /not reduced: .* x=0 from x=1/, 'c[k] = step'],
  ['a state that cannot return', example('incrementer'), {}, /not strongly connected/, 'half_adder('],
  ['a broadcast wire', example('nonrestoring_divider'), {}, /more than one neighbour/, 'cas('],
  [
    'rows that feed columns',
    example('ripple_multiplier'),
    {},
    /not uniform: .* reads carry at pin s/,
    'm[r][k] =',
  ],
  [
    'an unchanged cell',
    example('multiplier'),
    { dft: 'none' },
    /'mac' is not (separable|strongly)/,
    'm[r][k] =',
  ],
  ['a tied first state', chainOf([0, 3, 1, 2], '0'), { dft: 'none' }, /set at its start/, 'g[k] = c('],
  ['too few pins', example('multiplier'), { maxTestInputs: 7 }, /needs 25 test inputs/, 'm[r][k] ='],
])('%s is refused with the condition and its line', async (_, source, options, condition, line) => {
  const { message, location } = await refusal(source, options);
  expect(message).toMatch(condition);
  expect(location.sourceLine).toContain(line);
});
