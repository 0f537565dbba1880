import fc from 'fast-check';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { GREEDY, SAT_BUDGETS } from '../../src/atpg/budget.js';
import { hoped } from '../../src/search/rule/cost.js';
import { uniformBlock } from '../../src/atpg/random.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { applyEdits } from '../../src/ir/apply-edits.js';
import { testOutputsOf, testPinsOf } from '../../src/ir/edits.js';
import { loadArray } from '../../src/commands/input.js';
import { loadSolver } from '../../src/sat/solver.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { atpgStrategy } from '../../src/strategies/atpg/strategy.js';
import { withTestPoints } from '../../src/strategies/atpg/test-points/resistant.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { assess, goalsFor } from '../support/faulty.js';
import { build, circuitOf, icarus } from '../support/helpers.js';

beforeAll(loadSolver);

/** A sum shows only where 40 parities of the key are all 1, which no guess brings about. */
function guarded(seed) {
  const random = seededRandom(seed);
  const key = () => `k[${(random() >>> 0) % 64}]`;
  const chain = range(40).map(
    (at) => `g${at} = check(${at ? `g${at - 1}` : 'k[0]'}, ${key()}, ${key()}, ${key()});`,
  );
  return `import "dftc/cells.arr";
    cell check(ok, x, y, z) -> (out) { out = ok & (x ^ y ^ z); }
    cell pass(ok, x) -> (out) { out = ok & x; }
    array guarded { input k[64], a[4], b[4]; output y[4]; ${chain.join(' ')}
      for i in 0..4 { s[i] = full_adder(a[i], b[i], i == 0 ? 0 : s[i-1].carry); p[i] = pass(g39, s[i].sum); y[i] = p[i]; }
    }`;
}

test('test points complete a test that guesses cannot, within the limits on pins', () => {
  const limits = fc.integer({ min: 1, max: 4 });
  const property = fc.property(
    fc.integer(),
    fc.constantFrom('cell', 'stuck-at'),
    limits,
    limits,
    (seed, name, maxTestInputs, maxTestOutputs) => {
      const [source, model] = [circuitOf(guarded(seed)).netlist, FAULT_MODELS[name]];
      const start = uniformBlock(source, seededRandom(seed));
      expect(assess(source, model, start).faults.escaped).toBeGreaterThan(100);
      const goals = { model, maxTestInputs, maxTestOutputs, onProgress() {} };
      const { edits, vectors } = withTestPoints(start, new FaultList(source, model).apply(start), goals);
      expect(assess(applyEdits(source, edits).netlist, model, vectors).faults.escaped).toBe(0);
      expect(testPinsOf(edits).length).toBeLessThanOrEqual(maxTestInputs);
      expect(testOutputsOf(edits)).toBeLessThanOrEqual(maxTestOutputs);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 6 });
});

test('logic behind a product that the solver cannot factor gets a complete test, which its plan rebuilds', async () => {
  // The solver fails on any budget, so a small one saves the wait.
  const usual = { ...SAT_BUDGETS };
  onTestFinished(() => void Object.assign(SAT_BUDGETS, usual));
  Object.assign(SAT_BUDGETS, { usual: usual.usual / 10, lastResort: usual.lastResort / 10 });
  const source = `module lock(input [23:0] a, b, input [7:0] c, d, output [7:0] y);
      wire [47:0] p = a * b;
      assign y = p == 48'd154698012367433 ? c + d : c & d;
    endmodule`;
  const options = { path: 'lock.v', faultModel: 'stuck-at', architecture: 'array', effort: 'low' };
  const { report, texts } = await build(source, options);
  expect(report.faults.escaped).toBe(0);
  expect(report.area.added / report.area.source).toBeLessThan(0.03);
  expect([report.testInputs, report.testOutputs]).toEqual([3, 2]);
  expect((await icarus(texts)).stdout).toMatch(/PASS/);
  const again = await build(source, { ...options, architecture: undefined, plan: texts['lock.plan.json'] });
  expect([again.texts['lock.v'], again.report.faults]).toEqual([texts['lock.v'], report.faults]);
});

test('a rival without hardware is given up where faults stay undecided, and a last resort is not', () => {
  // With no work for the solver, the guarded faults stay undecided.
  const usual = [{ ...SAT_BUDGETS }, { ...GREEDY }];
  onTestFinished(() => [SAT_BUDGETS, GREEDY].forEach((table, at) => Object.assign(table, usual[at])));
  Object.assign(SAT_BUDGETS, { usual: 0, lastResort: 0 });
  GREEDY.fromFaults = 0;
  const family = loadArray({ source: guarded(1) });
  const hasTest = (rival) =>
    atpgStrategy
      .propose(family, goalsFor({ addHardware: false, rival }))
      .next()
      .value.at(family.requested) !== undefined;
  expect([hasTest(hoped({})), hasTest(undefined)]).toEqual([false, true]);
});
