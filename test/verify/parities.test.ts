import { expect, test } from 'vitest';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { outputPorts, totalWidth } from '../../src/ir/netlist.js';
import { buildVectors } from '../../src/ir/vectors.js';
import { behindParities } from '../../src/verify/parities.js';
import { build, circuitOf, icarus } from '../support/helpers.js';

/** One gate feeds the outputs 0 and `twin`, and every other output has a gate of its own. */
function paritiesWith(twin) {
  const { netlist } = circuitOf(`cell flip(x) -> (y) { y = ~x; }
    array twins() {
      input a[16]; output y[16];
      for k in 0..16 { if k != ${twin} { f[k] = flip(a[k]); } y[k] = f[k == ${twin} ? 0 : k].y; }
    }`);
  const lines = buildVectors(2, 16, (line) => line);
  const behind = behindParities(netlist, FAULT_MODELS['stuck-at'], lines, 4, netlist.origins[0].span);
  return behind && totalWidth(outputPorts(behind));
}

test('a wrapper takes more parities where errors cancel in few, and none where they always do', () => {
  expect([1, 4, 8].map(paritiesWith)).toEqual([4, 8, undefined]);
});

test('parities shorten a long table, a plan keeps them, and a plan without them compares every response', async () => {
  const source = 'module m (input [9:0] a, b, output [19:0] p); assign p = a * b; endmodule';
  const { report, texts } = await build(source, {
    faultModel: 'stuck-at',
    bist: true,
    dft: 'none',
    architecture: 'tree+prefix',
  });
  expect(report.selfTest.parities).toBeLessThanOrEqual(8);
  expect((await icarus({ ...texts, 'm_tb.v': '' })).stdout).toMatch(/^PASS: self-test/);
  const plan = JSON.parse(texts['m.plan.json']);
  const [kept, whole] = [plan, { ...plan, parities: undefined }].map((each) => ({
    plan: JSON.stringify(each),
    bist: true,
  }));
  expect((await build(source, kept)).texts['m_bist.v']).toBe(texts['m_bist.v']);
  const { selfTest } = (await build(source, whole)).report;
  expect(selfTest.parities).toBeUndefined();
  expect(report.selfTest.area).toBeLessThan(0.9 * selfTest.area);
});
