import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { fitLaw } from '../../src/verify/growth-fit.js';
import { blockWidthOf, structureOf } from '../../src/analysis/growth-shape.js';
import { shortTest } from '../../src/atpg/short-test.js';
import { loadArray } from '../../src/commands/input.js';
import { inputCount } from '../../src/ir/netlist.js';
import { buildVectors } from '../../src/ir/vectors.js';
import { withSatAtpg } from '../../src/sat/sat-atpg.js';
import { loadSolver } from '../../src/sat/solver.js';
import { windowAround } from '../../src/sat/window.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { chooseControls } from '../../src/strategies/atpg/test-points/choose.js';
import { controlEdits, withControls } from '../../src/strategies/atpg/test-points/controls.js';
import { goalsFor } from '../support/faulty.js';
import { build, circuitOf, example, icarus } from '../support/helpers.js';

beforeAll(loadSolver);

const adder = (name, parameters, options = {}) =>
  build(example(`${name}_adder`), { parameters, faultModel: 'stuck-at', ...options });

const expectComplete = ({ faults }) => expect(faults.detected).toBe(faults.total);

/** The limits are at or just above the published counts, which docs/results.md lists. */
describe('the stuck-at tests', () => {
  test.each([
    ['rippled_lookahead', { N: 3, m: 2 }, 7],
    ['block_lookahead', { N: 14, m: 4 }, 22],
    ['superblock_lookahead', { N: 16, m: 2, M: 2, BETWEEN: 1, WITHIN: 1 }, 18],
    ['carry_select', { N: 8, m: 2 }, 7],
  ])('of %s %j repeat, with no hardware and at most %i vectors', async (name, parameters, most) => {
    const { report } = await adder(name, parameters);
    expectComplete(report);
    expect(report.vectors).toBeLessThanOrEqual(most);
    expect(report).toMatchObject({ cTestable: true, changes: [], growth: { law: 'constant' } });
    expect(report.sizes.simulated.at(-1).N).toBeGreaterThanOrEqual(2 * parameters.N);
  });

  test.each([
    ['kogge_stone', { N: 32 }, 5 * 32 - 1, 'logarithmic'],
    ['pyramid_lookahead', { N: 32 }, 8 + 14 * 5, 'logarithmic'],
    ['flat_lookahead', { N: 16 }, 154, 'linear'],
    ['flat_lookahead', { N: 8, SHARE: 0 }, 46, 'faster'],
  ])('of %s %j take at most %i vectors, and say how they grow', async (name, parameters, most, law) => {
    const { report } = await adder(name, parameters, law === 'logarithmic' ? {} : { dft: 'none' });
    expectComplete(report);
    expect(report.vectors).toBeLessThanOrEqual(most);
    expect(report).toMatchObject({ cTestable: false, changes: [], growth: { law } });
    expect(report.growth.basis).toContain('not a proof');
  });

  test('of the carry-completion adder take at most 8 vectors', async () => {
    const { report } = await adder('carry_completion', { N: 8 });
    expect(report).toMatchObject({ cTestable: true, changes: [], faults: { escaped: 0 } });
    expect(report.vectors).toBeLessThanOrEqual(8);
  });

  test('of the Kogge-Stone adder run as a self-test', async () => {
    const { texts } = await adder('kogge_stone', { N: 8 }, { bist: true });
    const { 'kogge_stone_adder_tb.v': plain, ...selfTest } = texts;
    expect(plain).toBeDefined();
    expect((await icarus(selfTest)).stdout).toMatch(/^PASS/m);
  });
});

describe('faults with no test as written', () => {
  test('get one gate for each skip, where that costs little', () => {
    const { netlist } = circuitOf(example('carry_skip_adder'), { N: 8, m: 4 });
    const goals = goalsFor({ faultModel: 'stuck-at' });
    const edited = withControls(netlist, chooseControls(netlist, goals));
    expect([edited.cellCount - netlist.cellCount, inputCount(edited) - inputCount(netlist)]).toEqual([2, 1]);
    const { vectors } = shortTest(edited, goals.model, () => {});
    expect(new FaultList(edited, goals.model).apply(vectors).undetectedCount).toBe(0);
  });

  test.each([{}, { maxTestInputs: 0 }])('are proved harmless under %j', async (options) => {
    const { report } = await adder('carry_skip', { N: 6, m: 2 }, options);
    expect(report).toMatchObject({ changes: [], testInputs: 0, faults: { escaped: 0 } });
    expect(report.faults.harmless).toBeGreaterThan(0);
  });

  test('get no gates that would add over a quarter to the area', async () => {
    const { report } = await adder('kogge_stone', { N: 8 }, { faultModel: 'cell' });
    expect(report).toMatchObject({ changes: [], faults: { escaped: 0 } });
    expect(report.faults.harmless).toBeGreaterThan(0);
  });

  test('a tied pin is driven', () => {
    const source = example('pyramid_lookahead_adder')
      .replace('root.p, cin)', 'root.p, 0)')
      .replace('(a, b, cin);', '(a, b, 0);')
      .replace('b + cin;', 'b;');
    const { netlist } = circuitOf(source, { N: 4 });
    const edits = controlEdits(netlist, chooseControls(netlist, goalsFor({ faultModel: 'stuck-at' })));
    expect(edits.map(({ gate }) => gate)).toContain('tie');
  });
});

test('blocks that need ever more vectors are not called C-testable', async () => {
  const source = `array any(N = 8) {
    input x[N]; output y;
    for i in 0..N / 2, k in 0..2 { z[i][k] = either(x[2 * i + k], k == 1 ? z[i][0] : i == 0 ? 0 : z[i - 1][1]); }
    y = z[N / 2 - 1][1];
  }
  cell either(x, y) -> (z) { z = x | y; }`;
  const { report } = await build(source, { faultModel: 'stuck-at', dft: 'none' });
  expect(report).toMatchObject({ vectors: 9, cTestable: false, growth: { law: 'linear' } });
});

test.each([
  ['multiplier', 'grid', undefined],
  ['ripple_adder', 'grid', 1],
  ['carry_skip_adder', 'blocks', 4],
  ['two_level_skip_adder', 'blocks', 16],
  ['kogge_stone_adder', 'levels', undefined],
  ['pyramid_lookahead_adder', 'recursive', undefined],
])('%s has the same structure at any size', (name, structure, width) => {
  for (const N of [1, 13, 64]) {
    const sizes = loadArray({ source: example(name), parameters: { N } });
    expect(structureOf(sizes)).toBe(structure);
    if (width) expect(blockWidthOf(sizes)).toBe(width);
  }
});

test('a law is recovered from counts that follow it', () => {
  const laws = { constant: () => 0, logarithmic: Math.log2, linear: (n) => n, faster: (n) => n * n };
  const small = fc.integer({ min: 1, max: 20 });
  const property = fc.property(fc.constantFrom(...Object.keys(laws)), small, small, (law, slope, offset) => {
    expect(fitLaw([4, 8, 16, 32].map((n) => [n, offset + slope * laws[law](n)]))).toBe(law);
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  ['a Kogge-Stone adder', [8, 16, 32, 64], [10, 14, 17, 21], 'logarithmic'],
  ['a barrel shifter', [8, 16, 32, 64], [16, 20, 27, 36], 'logarithmic'],
  ['a comparator', [8, 32, 64, 128], [33, 129, 257, 513], 'linear'],
  ['a flat lookahead adder', [4, 8, 16], [13, 35, 123], 'faster'],
  ['a small circuit with an unlucky size', [4, 8, 16], [2, 4, 3], 'logarithmic'],
  ['a parity tree with a lucky and an unlucky size', [21, 42, 84, 168], [5, 4, 4, 5], 'constant'],
])('the uneven counts of %s follow their law', (_, sizes, counts, law) => {
  expect(fitLaw(sizes.map((size, at) => [size, counts[at]]))).toBe(law);
});

describe('on random logic with six inputs', () => {
  const gate = fc.tuple(fc.constantFrom('&', '|', '^', '& ~'), fc.nat(), fc.nat());
  const netlists = fc.array(gate, { minLength: 8, maxLength: 24 }).map((gates) => {
    const signal = (at) => (at < 6 ? `x[${at}]` : `w[${at - 6}]`);
    const lines = gates.map(
      ([op, left, right], at) =>
        `w[${at}] = ${signal(left % (at + 6))} ${op} ${signal(at + 5 - (right % 4))};`,
    );
    const last = gates.length - 1;
    return circuitOf(`array r { input x[6]; output y, z; wire w[${gates.length}];
      ${lines.join(' ')} y = w[${last}]; z = w[${last - 3}]; }`).netlist;
  });
  const models = fc.constantFrom(FAULT_MODELS.cell, FAULT_MODELS['stuck-at']);
  const everyVector = buildVectors(64, 6, (vector, bit) => (vector >> bit) & 1);

  test('a compacted test detects all that every vector does', () => {
    const property = fc.property(netlists, models, (netlist, model) => {
      const { vectors } = shortTest(netlist, model, () => {});
      const missedBy = (some) => new FaultList(netlist, model).apply(some).undetectedCount;
      expect(missedBy(vectors)).toBe(missedBy(everyVector));
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test('a window never proves a testable fault untestable', () => {
    let proofs = 0;
    const property = fc.property(
      netlists,
      models,
      fc.integer({ min: 2, max: 12 }),
      (netlist, model, size) => {
        const exhaustive = new FaultList(netlist, model).apply(everyVector);
        for (const [site, faults] of new FaultList(netlist, model).undetected()) {
          const isProved = (prover) =>
            faults.filter((fault) => prover.generateTest(site, fault) === 'untestable');
          const proved = withSatAtpg(netlist, false, isProved, windowAround(netlist, site, size));
          expect(exhaustive.undetectedIn(site)).toEqual(expect.arrayContaining(proved));
          proofs += proved.length;
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 25 });
    expect(proofs).toBeGreaterThan(0);
  });
});
