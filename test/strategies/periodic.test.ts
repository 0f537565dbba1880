import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { loadArray } from '../../src/commands/input.js';
import { applyEdits } from '../../src/ir/apply-edits.js';
import { loadSolver } from '../../src/sat/solver.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { searchPlan } from '../../src/strategies/periodic/search.js';
import { recipeOfPlan } from '../../src/strategies/periodic/strategy.js';
import { tile } from '../../src/strategies/periodic/tile.js';
import { AffineFit } from '../../src/support/affine.js';
import { proveByInduction } from '../../src/verify/proofs/induction/prove.js';
import { goalsFor } from '../support/faulty.js';
import { build, example } from '../support/helpers.js';
import { RANDOM_ARRAYS } from '../support/random-arrays.js';

const model = FAULT_MODELS.cell;

function planned(source) {
  const sizes = loadArray({ source });
  return {
    sizes,
    plan: searchPlan(sizes, goalsFor({ maxTestInputs: 99, maxTestOutputs: 9999 }), { isLean: false }, [])
      .plan,
  };
}

const provePlan = (family, plan) => proveByInduction(family, recipeOfPlan(family, plan, model, 'all'), model);

function undetectedAt(sizes, plan, N) {
  const { netlist } = sizes.at([N]);
  const { edits, vectors } = tile(netlist, plan, model);
  return new FaultList(applyEdits(netlist, edits).netlist, model).apply(vectors).undetectedCount;
}

beforeAll(loadSolver);

test.each(Object.keys(RANDOM_ARRAYS))('a %s becomes C-testable whatever its table', async (kind) => {
  const property = fc.asyncProperty(RANDOM_ARRAYS[kind], async (source) => {
    const { report } = await build(source, { strict: true });
    expect(report).toMatchObject({ cTestable: true, faults: { escaped: 0 } });
    expect([report.testInputs <= 8, report.testOutputs <= 4]).toEqual([true, true]);
  });
  await fc.assert(property, { seed: 1, numRuns: 3, endOnFailure: true });
});

test('a plan that serves only the sizes that it was made from is not called constant', async () => {
  const source = `
    array all(N = 8) {
      input x[N];
      output y;
      if N == 1 { y = x[0]; } else { l = all<N / 2>(x: x[0..N / 2]); h = all<N - N / 2>(x: x[N / 2..N]); y = l.y & h.y; }
    }`;
  const { report } = await build(source, { dft: 'none', faultModel: 'stuck-at' });
  expect(report).toMatchObject({ cTestable: false, faults: { escaped: 0 } });
});

test('a source that changes its ways at a large size is tried beyond it', async () => {
  const source = example('ripple_adder')
    .replace('k == 0 ? cin', 'k == 150 ? 0 : k == 0 ? cin')
    .replace(/ensure.*/, '');
  const { report } = await build(source);
  expect(report.cTestable).toBe(true);
  expect(report.sizes.simulated.at(-1).N).toBeGreaterThan(150);
});

test('errors that a broadcast cancels are cured by observing it alone', async () => {
  const { report } = await build(readFileSync('test/fixtures/feedback_rows.arr'), {
    parameters: { N: 24 },
    maxTestInputs: 99,
    maxTestOutputs: 99,
  });
  expect(report).toMatchObject({ vectors: 16, testOutputs: 23, cTestable: true });
});

test('a parity tree gets four vectors and no hardware', async () => {
  const { report } = await build(
    `
    array odd(N = 21) {
      input x[N];
      output y;
      if N == 1 { y = x[0]; } else { l = odd<N / 2>(x: x[0..N / 2]); h = odd<N - N / 2>(x: x[N / 2..N]); y = l.y ^ h.y; }
    }`,
    { dft: 'none' },
  );
  expect(report).toMatchObject({ vectors: 4, cTestable: true, faults: { detected: report.faults.total } });
});

describe('the proof for every size', () => {
  test.each(['multiplier', 'ripple_multiplier', 'signed_multiplier'])('covers %s', async (name) => {
    const { report } = await build(example(name), { parameters: { N: 11 } });
    expect(report.sizes.proved).toEqual({ parameter: 'N', from: 11, modulus: 2, residue: 1 });
  });

  test('fails for a plan that lacks a vector or a piece of hardware, or that changes a row in use', () => {
    const { sizes, plan } = planned(example('ripple_multiplier'));
    const shorter = { ...plan, vectors: plan.vectors - 1 };
    const poorer = plan.hardware.map((_, at) => ({ ...plan, hardware: plan.hardware.toSpliced(at, 1) }));
    const harmful = { ...plan, hardware: [...plan.hardware, { kind: 'change', at: 'm mac 1111 carry' }] };
    expect(provePlan(sizes, plan)).toBeDefined();
    for (const wrong of [shorter, harmful, ...poorer]) expect(provePlan(sizes, wrong)).toBeUndefined();
  });

  test.each(['k == 500', 'k == N / 2', 'k % 64 == 63', 'N > 500'])(
    'is not claimed where %s is special',
    (place) => {
      const source = example('ripple_adder').replace('k == 0 ? cin', `k == 0 || ${place} ? cin`);
      const { plan } = planned(example('ripple_adder'));
      expect(provePlan(loadArray({ source: example('ripple_adder') }), plan)).toBeDefined();
      expect(provePlan(loadArray({ source }), plan)).toBeUndefined();
    },
  );

  test('agrees with simulation at a larger size, for right and damaged plans', () => {
    const outcomes = new Set();
    const sources = fc.oneof(...Object.values(RANDOM_ARRAYS).slice(0, 3));
    const property = fc.property(
      sources,
      fc.array(fc.nat(), { minLength: 3, maxLength: 3 }),
      (source, picks) => {
        const { sizes, plan } = planned(source);
        const damaged = picks.map((pick) => {
          const [key, wave] = [...plan.inputs][pick % plan.inputs.size];
          const flipped = [...wave].with(pick % wave.length, String(1 - wave[pick % wave.length])).join('');
          return { ...plan, inputs: new Map(plan.inputs).set(key, flipped) };
        });
        for (const each of [plan, ...damaged]) {
          const proof = provePlan(sizes, each);
          outcomes.add(proof !== undefined);
          if (proof) expect(undetectedAt(sizes, each, proof.from + 7 * proof.modulus)).toBe(0);
        }
      },
    );
    fc.assert(property, { seed: 2, numRuns: 8, endOnFailure: true });
    expect(outcomes).toEqual(new Set([true, false]));
  });
});

test('an affine fit takes the points of a plane, and none beside it', () => {
  const small = fc.integer({ min: -50, max: 50 });
  const property = fc.property(small, small, small, fc.array(fc.tuple(small, small)), (a, b, c, points) => {
    const fit = new AffineFit();
    for (const [x, y] of [...points, [0, 0], [0, 1], [1, 0]])
      expect(fit.accepts([x, y, a * x + b * y + c])).toBe(true);
    expect(fit.accepts([2, 3, 2 * a + 3 * b + c + 1])).toBe(false);
  });
  fc.assert(property, { seed: 1 });
});
