import { afterEach, describe, expect, test } from 'vitest';
import { packedVectors } from '../../src/atpg/packing.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { compile, grade } from '../../src/index.js';
import { inputCount } from '../../src/ir/netlist.js';
import { packVectors } from '../../src/ir/vectors.js';
import { SCANNED } from '../../src/sim/budget.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { build, circuitOf, icarus, textsOf } from '../support/helpers.js';

/** Random gates round some flip-flops that have no reset. */
function machine(flipFlops, gates, seed) {
  const random = seededRandom(seed);
  const nets = ['a', 'b', 'c', ...range(flipFlops).map((at) => `q${at}`)];
  const pick = (choices) => choices[(random() >>> 8) % choices.length];
  const logic = range(gates).map((at) => {
    const line = `g${at} = ${pick(['AND', 'NOR', 'NAND', 'XOR'])}(${pick(nets)}, ${pick(nets)})`;
    nets.push(`g${at}`);
    return line;
  });
  const registers = range(flipFlops).flatMap((at) => [
    `d${at} = XOR(g${gates - 1 - at}, q${(at + 1) % flipFlops})`,
    `q${at} = DFF(d${at})`,
  ]);
  const ports = ['INPUT(a)', 'INPUT(b)', 'INPUT(c)', ...range(5).map((at) => `OUTPUT(d${at})`)];
  return [...ports, ...logic, ...registers].join('\n');
}

const options = (more = {}) => ({ path: 'm.bench', strategy: 'scan', faultModel: 'stuck-at', ...more });
const USUAL = { ...SCANNED };
afterEach(() => void Object.assign(SCANNED, USUAL));

describe('a generated scan test', () => {
  const source = machine(70, 150, 1);

  test('has a testbench that loops over each shift, and that a wrong design fails', async () => {
    const { texts, report } = await build(source, options());
    // Until the first load is in, some responses are unknown.
    expect(texts['m_tb.v'].match(/^ +check\(\d/gm).length).toBeLessThanOrEqual(71 + report.vectors);
    expect((await icarus(texts)).stdout).toMatch(/^PASS/);
    // The last response of the last shift.
    const wrong = texts['m_tb.v'].replace(
      /(shift\(\d+, (\d+), [^,]*, \d+'h)(\w+)\);\n\n {4}if/,
      (_, head, count, digits) => {
        const at = digits.length - 2 * count + 1;
        return `${head}${digits.slice(0, at)}${(parseInt(digits[at], 16) ^ 1).toString(16)}${digits.slice(at + 1)});\nif`;
      },
    );
    expect((await icarus({ ...texts, 'm_tb.v': wrong })).stdout).toMatch(
      new RegExp(`^MISMATCH clock ${report.clocks}, port d0.*\nFAIL: 1 `),
    );
  });

  test('has a plan with one entry for a shift, which rebuilds the same files', async () => {
    const { texts, report } = await build(source, options());
    const plan = JSON.parse(texts['m.plan.json']);
    expect(plan.test.vectors.length).toBeLessThanOrEqual(2 * report.vectors + 2);
    const again = await build(source, { path: 'm.bench', plan: texts['m.plan.json'] });
    expect({ ...again.texts, 'm.report.json': '' }).toEqual({ ...texts, 'm.report.json': '' });
    expect(again.report.faults).toEqual(report.faults);
    plan.test.vectors[1] = plan.test.vectors[1].split(' ')[0];
    const { diagnostics } = await compile({ source, path: 'm.bench', plan: JSON.stringify(plan) });
    expect(diagnostics).toMatchObject([{ code: 'damaged-file' }]);
  });

  test.each([
    ['stuck-at', false],
    ['cell', false],
    ['stuck-at', true],
  ])(
    'claims no more than plain simulation finds, however long (%s, reset: %s)',
    async (faultModel, testReset) => {
      Object.assign(SCANNED, { short: 100, exact: 0 });
      const result = await compile({ source: machine(9, 40, 2), ...options({ faultModel, testReset }) });
      const { 'm.netlist.json': netlist, 'm.vec': vectors } = textsOf(result);
      const { faults } = (await grade({ netlist, vectors, testReset })).report;
      expect([result.report.faults.escaped, faults.escaped]).toEqual([0, 0]);
      expect(faults.detected).toBeGreaterThanOrEqual(result.report.faults.detected);
    },
  );
});

test('packed vectors each take many faults of wide logic that guesses would never find', () => {
  const { netlist } = circuitOf(`
    cell both(x, y) -> (z) { z = x & y; }
    array a(N = 40) {
      input x[16 * N]; output y[N];
      for i in 0..N {
        for k in 1..16 { g[i][k] = both(k == 1 ? x[16 * i] : g[i][k - 1].z, x[16 * i + k]); }
        y[i] = g[i][15].z;
      }
    }`);
  const faults = new FaultList(netlist, FAULT_MODELS['stuck-at']);
  const vectors = packedVectors(faults, () => {});
  expect(faults.apply(packVectors(vectors, inputCount(netlist))).undetectedCount).toBe(0);
  expect(vectors).toHaveLength(17);
});

test.each([
  ['scan', 'generating vectors for the scan chain', machine(9, 40, 2)],
  ['sequence', 'generating clocks', machine(5, 12, 3)],
  [
    'atpg',
    'generating vectors for single faults',
    machine(9, 40, 2).replace(/^(q\d+) = DFF\((.*)\)/gm, 'INPUT($1)'),
  ],
])('the progress of %s says how many faults are left', async (strategy, activity, source) => {
  const steps = [];
  const { report } = await compile({
    source,
    ...options({ strategy }),
    onProgress: (step) => steps.push(step),
  });
  const counts = steps.flatMap((step) => {
    const [, own, left] = /^(.*), ([\d,]+) faults? left$/.exec(step) ?? [];
    return own === activity ? Number(left.replaceAll(',', '')) : [];
  });
  expect(counts[0]).toBeGreaterThan(report.faults.total / 4);
  expect(counts[0]).toBeLessThanOrEqual(report.faults.total);
  expect(Math.min(...counts)).toBeLessThan(counts[0] / 2);
});

describe('a block with few flip-flops for its logic', () => {
  const source = `module m(input clk, go, input [15:0] a, b, output [15:0] y);
    reg [15:0] x, z;
    always @(posedge clk) if (go) {x, z} <= {x + a, z ^ (b & x)};
    assign y = x * a + z * b + x * z;
  endmodule`;
  const options = { faultModel: 'stuck-at', strategy: 'scan', effort: 'low' };

  test('is loaded in one clock, and its plan rebuilds that', async () => {
    const { report, texts } = await build(source, options);
    expect(report).toMatchObject({ testInputs: 1, testOutputs: 4, faults: { escaped: 0 } });
    expect(report.changes.find(({ kind }) => kind === 'load').count).toBe(32);
    expect(report.vectors).toBeLessThan(200);
    const again = await build(source, { plan: texts['m.plan.json'] });
    expect(again.texts['m.vec']).toBe(texts['m.vec']);
  });
});

test('the gates of a synchronous reset that is asynchronous elsewhere get loads that capture in reset', async () => {
  const source = `module m(input clk, rst_n, en, input [79:0] d, output reg [79:0] q, output reg valid);
    always @(posedge clk or negedge rst_n) if (!rst_n) valid <= 0; else valid <= en;
    always @(posedge clk) if (!rst_n) q <= 0; else if (valid) q <= q ^ d;
  endmodule`;
  const { report } = await build(source, { faultModel: 'stuck-at', strategy: 'scan' });
  expect(report.faults.escaped).toBe(0);
  // Whole loads alone, with no clocks sought for one fault after another.
  expect(report.clocks).toBe((report.vectors + 1) * 82);
});
