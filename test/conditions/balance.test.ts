import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { balanceTest } from '../../src/conditions/balance.js';
import { Budget } from '../../src/support/budget.js';
import { forcedToZero } from '../../src/conditions/simplex.js';
import { faultProofs, takeUntestable } from '../../src/conditions/untestable.js';
import { loadArray } from '../../src/commands/input.js';
import { loadSolver } from '../../src/sat/solver.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { range } from '../../src/support/collections.js';
import { checked, messagesOf, methodsOf, tableCell } from '../support/check.js';
import { circuitOf, example } from '../support/helpers.js';

beforeAll(loadSolver);

/** Sung and Coates's grid: driven on the left and on top, observed on the right and below. */
const gridOf = (words) => `${tableCell('tile', ['x', 'z'], ['right', 'down'], words)}
  array grid(N = 4) {
    input left[N], top[N];
    output right[N], bottom[N];
    for i in 0..N, j in 0..N { c[i][j] = tile(j == 0 ? left[i] : c[i][j - 1].right, i == 0 ? top[j] : c[i - 1][j].down); }
    for i in 0..N { right[i] = c[i][N - 1].right; bottom[i] = c[N - 1][i].down; }
  }`;

function run(analysis, source, parameters = {}) {
  const subject = {
    family: loadArray({ source, parameters }),
    model: FAULT_MODELS.cell,
    onProgress: () => {},
  };
  return analysis(subject, { findings: [], grounds: [] });
}

describe('the memberCounts of all 256 one-bit cells', () => {
  const cells = range(256).map((code) => range(4).map((row) => (code >> (2 * row)) & 3));

  /** Whether each row lies in a block of at most 4 x 4 whose opposite edges match. */
  function hasTesserae(words) {
    const covered = new Set();
    for (const [height, width] of range(16).map((at) => [1 + (at >> 2), 1 + (at & 3)])) {
      for (let edges = 0; edges < 2 ** (height + width); edges++) {
        const rows = [];
        let wires = edges;
        for (let at = 0; at < height * width; at++) {
          const [x, z] = [width + Math.floor(at / width), at % width];
          rows.push(2 * ((wires >> x) & 1) + ((wires >> z) & 1));
          const word = words[rows[at]];
          wires = (wires & ~(1 << x) & ~(1 << z)) | ((word >> 1) << x) | ((word & 1) << z);
        }
        if (wires === edges) for (const row of rows) covered.add(row);
      }
    }
    return covered.size === 4;
  }

  test('96 cannot be covered on 2 x 2, 72 more fail the balance, and the other 88 have tesserae', () => {
    const counts = { uncoverable: 0, unbalanced: 0, tiled: 0 };
    for (const words of cells) {
      const { netlist } = circuitOf(gridOf(words), { N: 2 });
      const uncoverable = takeUntestable(new FaultList(netlist, FAULT_MODELS.cell)).some(
        ({ kind }) => kind === 'row-never-occurs',
      );
      const unbalanced = uncoverable || rowsOutOfBalance(words).size > 0;
      expect(hasTesserae(words), `cell ${words}`).toBe(!unbalanced);
      counts[uncoverable ? 'uncoverable' : unbalanced ? 'unbalanced' : 'tiled']++;
    }
    expect(counts).toEqual({ uncoverable: 96, unbalanced: 72, tiled: 88 });
  });

  function rowsOutOfBalance(words) {
    const surplus = (bit) => words.map((word, row) => ((word >> bit) & 1) - ((row >> bit) & 1));
    return forcedToZero(4, [surplus(0), surplus(1)], new Budget(10_000));
  }

  test('the balance read from the wiring blames only the rows that the table does', () => {
    let blamed = 0;
    for (const words of cells.filter((_, code) => code % 5 === 0)) {
      const { findings = [] } = run(balanceTest, gridOf(words)) ?? {};
      const rows = findings.flatMap(({ faults }) => faults).map((label) => 2 * label[2] + Number(label[6]));
      for (const row of rows) expect(rowsOutOfBalance(words), `cell ${words}`).toContain(row);
      blamed += Number(rows.length > 0);
    }
    expect(blamed).toBeGreaterThan(5);
  });

  test('bijective cells are C-testable with 4 vectors', async () => {
    const bijective = cells.filter((words) => new Set(words).size === 4);
    expect(bijective).toHaveLength(24);
    for (const words of bijective.filter((_, at) => at % 4 === 1))
      expect(await checked(gridOf(words)), `cell ${words}`).toMatchObject({
        verdict: 'c-testable',
        vectors: 4,
      });
  });

  test("the row 00 of Sung and Coates's first example is out of balance", async () => {
    const report = await checked(gridOf([3, 3, 2, 1]));
    expect(report.cTestable).toBe(false);
    expect(messagesOf(report, 'row-unbalanced').join()).toContain('x=0 z=0 cannot repeat');
  });
});

test('a variable is forced to zero exactly when no small solution uses it', () => {
  const equation = fc.array(fc.integer({ min: -1, max: 1 }), { minLength: 5, maxLength: 5 });
  const weights = range(5 ** 5).map((code) => range(5).map((at) => Math.floor(code / 5 ** at) % 5));
  fc.assert(
    fc.property(fc.array(equation, { maxLength: 3 }), (equations) => {
      // The determinants of such a matrix are at most 4, so every extreme solution is among these.
      const solutions = weights.filter((each) =>
        equations.every((row) => row.reduce((total, factor, at) => total + factor * each[at], 0) === 0),
      );
      const unused = range(5).filter((at) => solutions.every((each) => each[at] === 0));
      expect([...forcedToZero(5, equations, new Budget(100_000))]).toEqual(unused);
    }),
    { seed: 5, numRuns: 200 },
  );
});

describe("Ferguson and Shen's carry-save array, with every edge driven", () => {
  const carrySave = (carry) => `
    cell mac(a, b, s, c) -> (sum, carry) { sum = a & b ^ s ^ c; carry = ${carry}; }
    array carry_save(N = 5) {
      input a[N], b[N], s[N], c[N], left[N - 1];
      output low[N - 1], sums[N], carries[N];
      for r in 0..N, k in 0..N {
        m[r][k] = mac(a[k], b[r], r == 0 ? s[k] : k == N - 1 ? left[r - 1] : m[r - 1][k + 1].sum, r == 0 ? c[k] : m[r - 1][k].carry);
      }
      for k in 0..N { sums[k] = m[N - 1][k].sum; carries[k] = m[N - 1][k].carry; }
      for r in 0..N - 1 { low[r] = m[r][0].sum; }
    }`;

  test('Theorem 1: it is testable, but not C-testable', async () => {
    const report = await checked(carrySave('maj(a & b, s, c)'));
    expect(report).toMatchObject({ verdict: 'growing', untestable: { count: 0, undecided: 0 } });
    expect(methodsOf(report)).toEqual(['fault-proofs', 'balance']);
    expect(messagesOf(report, 'row-unbalanced')[0]).toContain('(mac): a=0 s=0 c=1 cannot repeat');
  });

  test('Theorem 2: with the carry changed in those rows, 16 vectors serve', async () => {
    const report = await checked(carrySave('maj(a & b, s, c) | ~a & c'));
    expect(report).toMatchObject({ verdict: 'c-testable', vectors: 16 });
  });
});

test('a grid of one cell is held to the untestable faults of larger ones', () => {
  const { untestable } = run(faultProofs, gridOf([0, 0, 0, 0]), { N: 1 });
  expect(untestable.parameters).toEqual({ N: 5 });
  expect(untestable.count).toBeGreaterThan(0);
});

test('the plain multiplier has rows that never occur', async () => {
  const report = await checked(example('multiplier'));
  expect(report).toMatchObject({ verdict: 'untestable', untestable: { count: 1239, undecided: 0 } });
  expect(report.findings[0]).toMatchObject({ location: 'input.arr:19:5', cellType: 'mac' });
  expect(report.findings[0].message).toContain('can never receive a=0 c=1');
});

test('the answer is unknown where errors are masked across a grid, which neither test can judge', async () => {
  const report = await checked(`
    cell vote(a, b, x) -> (y) { y = maj(a, b, x); }
    array rows(N = 4) {
      input a[N * N], b[N * N], x[N]; output y[N];
      for i in 0..N, k in 0..N { c[i][k] = vote(a[N * i + k], b[N * i + k], k == 0 ? x[i] : c[i][k - 1]); }
      for i in 0..N { y[i] = c[i][N - 1]; }
    }`);
  expect(report).toMatchObject({ verdict: 'unknown', cTestable: false });
  expect(messagesOf(report, 'no-pattern').join()).toContain('an error on y in');
});
