import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { INPUT_BUFFER } from '../../src/faults/pins.js';
import { loadArray } from '../../src/commands/input.js';
import { inputPorts } from '../../src/ir/netlist.js';
import { buildVectors } from '../../src/ir/vectors.js';
import { loadSolver } from '../../src/sat/solver.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { linesOf } from '../../src/verify/phases.js';
import { certify } from '../../src/verify/certify.js';
import { decideChain } from '../../src/verify/proofs/chain/decide.js';
import { tableCell } from '../support/check.js';
import { assess, goalsFor } from '../support/faulty.js';
import { build, example } from '../support/helpers.js';
import { reversible } from '../support/multi-cell.js';

beforeAll(loadSolver);

/** No hardware, and each input port follows its waveforms in turn. */
function recipeOf(waveforms, vectors, period) {
  const at = ({ netlist }) => {
    const waves = inputPorts(netlist).flatMap(({ nets }, port) =>
      Array.from(nets, (_, bit) => waveforms[port * period + (bit % period)]),
    );
    const lines = buildVectors(vectors, waves.length, (vector, bit) => (waves[bit] >> vector) & 1);
    return { edits: [], phases: [{ kind: 'vectors', lines }] };
  };
  return { reuse: 'tiled', vectors, modulus: 1, period, detects: 'harmful', at };
}

const escapesAt = (family, recipe, model, N) => {
  const circuit = family.at([N]);
  return assess(circuit.netlist, model, linesOf(recipe.at(circuit).phases)).faults.escaped;
};

test('the decision agrees with simulation at every length, for any cell and any vectors', () => {
  const outcomes = { proved: 0, refuted: 0 };
  const words = fc.oneof(
    fc.array(fc.nat(3), { minLength: 8, maxLength: 8 }),
    fc.shuffledSubarray([0, 1, 2, 3, 0, 1, 2, 3], { minLength: 8 }),
  );
  const waveforms = fc.array(fc.noBias(fc.integer()), { minLength: 6, maxLength: 6 });
  const models = fc.constantFrom('cell', 'stuck-at', 'functional');
  const property = fc.property(
    words,
    waveforms,
    models,
    fc.boolean(),
    fc.boolean(),
    (table, waves, name, isTied, isTapped) => {
      const source = `${tableCell('t', ['s', 'x', 'e'], ['next', 'z'], table)}
      array chain(N = 4) {
        input x[N], shared, first; output last; ${isTapped ? 'output z[N];' : ''}
        for k in 0..N { c[k] = t(k == 0 ? ${isTied ? 0 : 'first'} : c[k - 1].next, x[k], shared); ${isTapped ? 'z[k] = c[k].z;' : ''} }
        last = c[N - 1].next;
      }`;
      const [family, model, recipe] = [loadArray({ source }), FAULT_MODELS[name], recipeOf(waves, 32, 2)];
      const decision = decideChain(family, recipe, model);
      if (!decision) return;
      if ('doubtful' in decision) {
        outcomes.refuted++;
        return void expect(escapesAt(family, recipe, model, decision.doubtful)).toBeGreaterThan(0);
      }
      outcomes.proved++;
      for (const more of [0, 1, 2, 3, 14, 15])
        expect(escapesAt(family, recipe, model, decision.from + more)).toBe(0);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 120 });
  expect(Math.min(outcomes.proved, outcomes.refuted)).toBeGreaterThan(10);
});

test('an error that cancels only at every 63rd length is found', () => {
  // A shift register with feedback, whose state an input can toggle in every stage.
  const source = `cell step(a, b, c, d, e, f, toggle) -> (p, q, r, s, t, u) { p = b; q = c; r = d; s = e; t = f; u = a ^ b ^ toggle; }
    array lfsr(N = 4) {
      input seed[6], toggle; output y[6];
      wire w[N + 1][6];
      w[0] = seed; y = w[N];
      for k in 0..N {
        c[k] = step(w[k][0], w[k][1], w[k][2], w[k][3], w[k][4], w[k][5], toggle);
        w[k + 1][0] = c[k].p; w[k + 1][1] = c[k].q; w[k + 1][2] = c[k].r; w[k + 1][3] = c[k].s; w[k + 1][4] = c[k].t; w[k + 1][5] = c[k].u;
      }
    }`;
  const family = loadArray({ source });
  const model = {
    ...FAULT_MODELS['stuck-at'],
    faults: (type, live) => (type === INPUT_BUFFER ? FAULT_MODELS['stuck-at'].faults(type, live) : []),
  };
  // The two states that stay as they are. Where the toggle's error cancels it is harmless, so the proof must show that.
  const recipe = recipeOf([0b10, 0b10], 2, 1);
  const missed = (N) =>
    new FaultList(family.at([N]).netlist, model).apply(linesOf(recipe.at(family.at([N])).phases))
      .undetectedCount;
  expect([62, 63, 64].map(missed)).toEqual([0, 2, 0]);
  expect(decideChain(family, recipe, model)).toMatchObject({ modulus: 1 });
  const tooFew = recipeOf([0b10, 0b10], 1, 1);
  expect(certify(family, tooFew, { ...goalsFor(), model })).toMatchObject({ failure: 'it misses faults' });
});

test('a chain is proved whose values repeat later than its inputs', async () => {
  expect((await build(example('count_mod4'), { dft: 'none' })).report.sizes.ground).toBe('proved');
});

const CHAINS =
  'arbiter cascade comparator count_mod3 count_mod4 incrementer negator ripple_adder zero_detector'.split(
    ' ',
  );

test.each([
  ...CHAINS.flatMap((name) =>
    ['cell', 'stuck-at', 'functional'].map((model) => [name, model, example(name)]),
  ),
  ...['radix4_adder', 'carry_skip_adder', 'block_lookahead_adder'].map((name) => [
    name,
    'stuck-at',
    example(name),
  ]),
  ...['fredkin_chain', 'qca1_controlled', 'qca2_chain', 'toffoli_chain'].map((name) => [
    name,
    'cell',
    reversible(name),
  ]),
])('the chain %s is proved in the %s model', async (_, faultModel, source) => {
  const { report } = await build(source, { faultModel });
  expect(report.sizes.ground).toBe('proved');
  expect(report.sizes.proved.from).toBeLessThanOrEqual(report.parameters.N);
});
