import { expect, test } from 'vitest';
import { goalsOf } from '../../src/commands/compile.js';
import { compile, map } from '../../src/index.js';
import { loadFamily } from '../../src/commands/input.js';
import { designTest } from '../../src/search/list.js';
import { certify } from '../../src/verify/certify.js';
import { liberty } from '../support/flow-tools.js';
import { build, icarus, textsOf } from '../support/helpers.js';
import { comparedWithSource } from '../support/source-comparison.js';

const STUCK = { faultModel: 'stuck-at' };
const COUNTER = "module count(input clk, output reg [1:0] n); always @(posedge clk) n <= n + 2'd1; endmodule";

test('the added reset is an edit, with a pin and an area', async () => {
  const { report, texts } = await build(COUNTER, STUCK);
  expect(JSON.parse(texts['count.plan.json']).test.edits).toMatchObject([{ kind: 'reset' }]);
  expect(report).toMatchObject({
    testInputs: 1,
    changes: [{ kind: 'reset', count: 2 }],
    area: { added: 6.7 },
  });
  const codeWith = async (options) =>
    (await compile({ source: COUNTER, ...STUCK, ...options })).diagnostics[0].code;
  expect(await codeWith({ maxTestInputs: 0 })).toBe('needs-reset');
  expect(await codeWith({ plan: texts['count.plan.json'], maxTestInputs: 0 })).toBe('plan-misfit');
  expect(await codeWith({ plan: texts['count.plan.json'], dft: 'none' })).toBe('plan-misfit');
});

test('the verifier refuses a test that uses a reset without the edit, and the edit where there is a reset', async () => {
  await build(COUNTER, STUCK);
  const [family, goals] = [loadFamily({ source: COUNTER }), goalsOf(STUCK)];
  const { recipe, test: own } = designTest(family, goals);
  expect(certify(family, { ...recipe, at: () => ({ ...own, edits: [] }) }, goals).failure).toBe(
    'it uses a reset that the registers lack',
  );
  const other = loadFamily({
    source:
      'module m(input c, r, d, output reg q); always @(posedge c or posedge r) if (r) q <= 0; else q <= d; endmodule',
  });
  expect(certify(other, { ...recipe, at: () => own }, goals).failure).toBe(
    'it adds a reset, and no register lacks one',
  );
});

test('a design with that reset maps', async () => {
  const { texts } = await build(COUNTER, STUCK);
  const result = await map({ netlist: texts['count.netlist.json'], vectors: texts['count.vec'], liberty });
  expect(result.report).toMatchObject({
    testInputs: 1,
    faults: { escaped: 0 },
    mapping: { cells: { DFFSR: 2 } },
  });
  expect((await icarus(textsOf(result))).exitCode).toBe(0);
});

test('a synchronous clear takes the place of an added reset, and so does a scan chain', async () => {
  const source =
    "module count(input clk, clear, output reg [1:0] n); always @(posedge clk) n <= clear ? 2'd0 : n + 2'd1; endmodule";
  for (const built of [
    await build(source, { ...STUCK, dft: 'none' }),
    await build(COUNTER, { ...STUCK, strategy: 'scan' }),
  ]) {
    expect([built.report.faults.escaped, built.report.changes.some(({ kind }) => kind === 'reset')]).toEqual([
      0,
      false,
    ]);
    expect((await icarus(built.texts)).exitCode).toBe(0);
  }
});

test('a multiply-accumulator with a synchronous clear gets a scan chain within its pins', async () => {
  const source =
    'module mac #(parameter W = 3) (input clk, clear, input [W-1:0] a, b, output reg [4*W-1:0] s); always @(posedge clk) s <= clear ? 0 : s + a * b; endmodule';
  const built = await build(source, { ...STUCK, maxTestInputs: 2, strategy: 'scan' });
  expect(built.report).toMatchObject({ strategy: 'scan', testInputs: 2, faults: { escaped: 0 } });
  expect((await comparedWithSource(built)).line).toMatch(/^PASS/);
});

test('registers on no loop get none, even where their clocks are generated', async () => {
  const source =
    'module m(input c, input [1:0] a, output y); reg [1:0] p, q, r; always @(posedge c) {p, q, r} <= {a, p, q}; assign y = &a ^ |r ^ (^q & p[0]); endmodule';
  const { report } = await build(source, { ...STUCK, dft: 'none', strategy: 'sequence' });
  expect(report).toMatchObject({ strategy: 'sequence', testInputs: 0, faults: { escaped: 0 } });
});
