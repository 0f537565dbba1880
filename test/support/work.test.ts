import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { Allowance, offBudget, spend, withBudget } from '../../src/support/work.js';
import { example } from './helpers.js';

/** How many thousand steps an endless search gets. */
function thousandsIn(allowance) {
  let count = 0;
  allowance.run(() => {
    for (; ; count++) spend(1000);
  });
  return count;
}

test('each search gets its share of what is left, which the effort scales', () => {
  const [low, medium] = ['low', 'medium'].map((effort) =>
    withBudget(effort, 0, () => [0, 1].map(() => thousandsIn(new Allowance(0.5)))),
  );
  expect(low[1] / low[0]).toBeCloseTo(0.5, 2);
  expect(medium[0] / low[0]).toBeCloseTo(8, 2);
});

test('a search that runs out leaves the one around it to go on, and verifying takes nothing', () => {
  withBudget('low', 0, () => {
    const outer = new Allowance(0.5);
    expect(outer.run(() => thousandsIn(new Allowance(0.5)) > 0)).toBe(true);
    expect(outer.run(() => offBudget(() => spend(1e12)) ?? 'done')).toBe('done');
    expect(outer.run(() => spend(1e12) ?? 'done')).toBeUndefined();
  });
});

test('a compile whose searches are given up still has a complete test, and says why', async () => {
  const source = `module m(input clk, rst, start, input [23:0] a, output reg [23:0] s); reg [3:0] step;
    always @(posedge clk) if (rst) step <= 0; else if (step == 0) begin if (start) {s, step} <= {a, 4'd1}; end else {s, step} <= {s + (s >> 1), step + 4'd1};
  endmodule`;
  const { report } = await compile({ source, faultModel: 'stuck-at', effort: 'low', explain: true });
  expect(report.faults.escaped).toBe(0);
  expect(report.candidates.map(({ lost }) => lost).join()).toContain('its share of the work was spent');
  expect((await compile({ source: example('ripple_adder'), effort: 'most' })).diagnostics[0].code).toBe(
    'bad-option',
  );
});
