import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fail } from '../../src/diagnostics/diagnostic.js';
import { flat } from '../../src/ir/elements/flatten.js';
import { designTest } from '../../src/search/list.js';
import { foldedOrPlain } from '../../src/search/unfolding.js';
import { foldStrategy } from '../../src/strategies/fold/strategy.js';
import { agreesInNormalOperation } from '../../src/verify/proofs/equivalence.js';
import { assess, buildAt } from '../../src/verify/simulate/trial.js';
import { falselyDetected, foldedFamily, goalsIn, implementationOf } from '../support/folded.js';
import { arrayOf, randomArray } from '../support/random-array.js';

const SETTINGS = { seed: 27, numRuns: 6, endOnFailure: true };

test('what the fold says of an array of random elements, the simulation of its plain cells bears out at every size', async () => {
  let complete = 0;
  const models = fc.constantFrom('stuck-at', 'stuck-at', 'cell', 'transition');
  await fc.assert(
    fc.asyncProperty(randomArray, models, async (source, model) => {
      const [family, goals] = [await foldedFamily(source), goalsIn(model)];
      const recipe = foldStrategy.propose(family, goals).next().value;
      const sizes = [2, 3, 4, 5].map((size) => buildAt(family.at([size]), recipe, goals));
      for (const built of sizes) expect(falselyDetected(built, goals)).toEqual([]);
      const { test: own, edited } = sizes[0];
      const at = () => ({ ...own, edits: [...own.edits, implementationOf(edited.netlist)] });
      expect(falselyDetected(buildAt(family.at([2]), { at }, goals), goals)).toEqual([]);
      const isComplete = sizes.slice(1).every((built) => assess(built, goals, 'harmful'));
      complete += Number(isComplete);
      expect(
        agreesInNormalOperation(family.source.flat().requested.netlist, flat(sizes[1].edited.netlist)),
      ).toBe(true);
    }),
    SETTINGS,
  );
  expect(complete).toBeGreaterThanOrEqual(SETTINGS.numRuns / 2);
});

test('where a link runs back, the scan test is complete at odd and even sizes', async () => {
  const source = arrayOf({
    way: 'back',
    update: '{s_in[2:0], ^(s_in & {k, a_in})}',
    reset: 'synchronous',
    hasEnable: true,
    isGated: true,
    edge: "4'd9",
  });
  const [family, goals] = [await foldedFamily(source), goalsIn('stuck-at')];
  const recipe = foldStrategy.propose(family, goals).next().value;
  for (const size of [3, 4, 5, 6])
    expect(assess(buildAt(family.at([size]), recipe, goals), goals, 'most').faults.escaped).toBe(0);
});

test.each([
  ['weight_stationary', { N: 3, W: 4, SUM: 12 }, false],
  ['fir', { TAPS: 3, W: 2, SUM: 5 }, true],
])('%s gets every delay fault launched', async (name, parameters, isScanned) => {
  const source = readFileSync(`examples/accelerators/${name}.v`, 'utf8');
  const family = await foldedFamily(source, { parameters });
  const goals = goalsIn('transition');
  const built = buildAt(family.requested, foldStrategy.propose(family, goals).next().value, goals);
  expect(built.test.edits.some(({ kind }) => kind === 'within')).toBe(isScanned);
  expect(assess(built, goals, 'most').faults.escaped).toBe(0);
  expect(falselyDetected(built, goals)).toEqual([]);
});

const taps = (update) => `module tap (input clk, rst_n, input [2:0] k, x, s_in, output reg [2:0] s);
    always @(posedge clk or negedge rst_n) if (!rst_n) s <= 0; else s <= ${update};
  endmodule
  module taps #(parameter N = 3) (input clk, rst_n, input [2:0] x, output [2:0] y);
    wire [2:0] s[0:N];
    assign s[0] = 0, y = s[N];
    genvar t;
    for (t = 0; t < N; t = t + 1) begin : line
      wire [2:0] k = 3 * t + 1;
      tap u (clk, rst_n, k, x, s[t], s[t+1]);
    end
  endmodule`;

test('elements that get different constants have a test for those constants, and no claim', async () => {
  const [family, goals] = [await foldedFamily(taps('s_in + k * x')), goalsIn('stuck-at')];
  const design = designTest(family, goals);
  expect([design.faults.escaped, design.sizes.ground]).toEqual([0, 'none']);
  expect(falselyDetected(buildAt(family.requested, design.recipe, goals), goals)).toEqual([]);
});

test('of a folded design with escapes and a plain one, that with fewer is kept', async () => {
  const family = await foldedFamily(taps('(s_in & x) ^ (s + k)'));
  const chosen = (further) =>
    foldedOrPlain(family, goalsIn('stuck-at'), (own) => {
      const design = designTest(own, { ...goalsIn('stuck-at'), effort: 'low' });
      const escaped = design.cost.escaped + (own === family ? 0 : further);
      return { build: { design: { ...design, cost: { ...design.cost, escaped } } } };
    }).build.design;
  const [plain, folded] = [chosen(0), chosen(10_000)];
  expect([plain.faults.escaped, plain.strategy.name === 'fold']).toEqual([0, false]);
  expect([folded.faults.escaped > 0, folded.strategy.name]).toEqual([true, 'fold']);
});

test('a folded design with escapes is kept where the plain cells are refused', async () => {
  const [family, goals] = [await foldedFamily(taps('(s_in & x) ^ (s + k)')), goalsIn('stuck-at')];
  const { build } = foldedOrPlain(family, goals, (own) =>
    own === family ? { build: { design: designTest(own, goals) } } : fail('no-signature', own.source.span),
  );
  expect(build.design.strategy.name).toBe('fold');
});
