import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { WINDOW } from '../../src/atpg/budget.js';
import { dropInWideWindows, dropUnlaunched, dropUntestable } from '../../src/atpg/redundancy.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { loadSolver } from '../../src/sat/solver.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { normalInputs } from '../../src/sim/normal-inputs.js';
import { clockedFaults } from '../../src/sim/sequential/faults.js';
import { range } from '../../src/support/collections.js';
import { build, circuitOf, example } from '../support/helpers.js';
import { rtlCircuit } from '../support/random-rtl.js';
import { everyVector, tick } from '../support/reference.js';

beforeAll(loadSolver);

/** In each stage `g` never matters, except in one, which differs from the others in one way only. */
const stages = (odd, way) => `cell both(x, y) -> (z) { z = x & y; }
  cell either(x, y) -> (z) { z = x | y; }
  array stages() { input a, b, c; test input t; output y[120], w; test output o[120];
    for k in 0..120 {
      g[k] = both(a, b);
      h[k] = either(g[k], ${way === 'wiring' ? `k == ${odd} ? c : a` : 'a'});
      y[k] = h[k]; o[k] = g[k];
    }
    w = ${{ wiring: 'c', output: `g[${odd}]`, reader: `g[${odd}] ^ c` }[way]};
  }`;

test('a proof for one window serves only the windows that are like it', () => {
  const property = fc.property(fc.nat(119), fc.constantFrom('wiring', 'output', 'reader'), (odd, way) => {
    const { netlist } = circuitOf(stages(odd, way));
    const left = dropUntestable(new FaultList(netlist, FAULT_MODELS.cell), true);
    const results = { ...netlist, ports: netlist.ports.filter(({ name }) => name !== 'o') };
    const exhaustive = new FaultList(results, FAULT_MODELS.cell).apply(normalInputs(netlist).vectors);
    expect(left.undetectedCount).toBe(exhaustive.total - exhaustive.undetectedCount);
  });
  fc.assert(property, { seed: 1, numRuns: 12 });
});

test('a proof for normal operation is not taken for one with the test pins, nor the other way round', () => {
  const property = fc.property(
    fc.nat(119),
    fc.constantFrom('cell', 'stuck-at'),
    fc.boolean(),
    (odd, name, first) => {
      const { netlist } = circuitOf(stages(odd, 'reader'));
      const results = { ...netlist, ports: netlist.ports.filter((port) => port.name !== 'o') };
      for (const isNormal of [first, !first, first]) {
        const left = dropUntestable(new FaultList(netlist, FAULT_MODELS[name]), isNormal);
        const seen = new FaultList(isNormal ? results : netlist, FAULT_MODELS[name]);
        expect(left.undetectedCount).toBe(
          seen.total - seen.apply(normalInputs(netlist).vectors).undetectedCount,
        );
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 6 });
});

test('faults that are asked together are untestable only where each one is', () => {
  const { netlist } = circuitOf(example('kogge_stone_adder'), { N: 8 });
  const left = dropUntestable(new FaultList(netlist, FAULT_MODELS.cell), true);
  const exhaustive = new FaultList(netlist, FAULT_MODELS.cell).apply(normalInputs(netlist).vectors);
  expect(exhaustive.undetectedCount).toBeGreaterThan(0);
  expect(left.undetectedCount).toBe(exhaustive.total - exhaustive.undetectedCount);
});

test('wide windows go on with the rows that they refute, and give up on errors that they do not', () => {
  const stages = 1200;
  const { netlist } = circuitOf(`cell both(x, y) -> (z) { z = x & y; } cell either(x, y) -> (z) { z = x | y; }
    array top { input a[${stages}], b[${stages}]; output y[${stages}], z[${stages}];
      for k in 0..${stages} { g[k] = both(a[k], b[k]); h[k] = either(g[k], a[k]); y[k] = h[k]; z[k] = g[k]; }
    }`);
  const faults = new FaultList(netlist, FAULT_MODELS.cell);
  const sites = [...faults.undetected()].length;
  let windows = 0;
  dropInWideWindows(faults, false, () => windows++);
  expect(faults.total - faults.undetectedCount).toBe(stages);
  expect(windows).toBe(sites + WINDOW.tries);
});

test('the harmless faults of a long chain follow from its proof', async () => {
  const harmlessAt = async (N) => (await build(example('radix4_adder'), { parameters: { N } })).report.faults;
  const [short, long] = [await harmlessAt(48), await harmlessAt(1600)];
  expect(long).toMatchObject({ escaped: 0, harmless: short.harmless });
});

test.each(['', 'or posedge rst'])(
  'a delay fault is harmless by its launch just where no two clocks make it act (%s)',
  async (edge) => {
    const { netlist } = await rtlCircuit(`module m(input clk, rst, en, a, output reg y); reg x;
    always @(posedge clk ${edge}) if (rst) {x, y} <= 0; else if (en) {x, y} <= {a & !x, x & !y}; endmodule`);
    const all = clockedFaults(netlist, FAULT_MODELS.transition, false);
    const left = all.copy();
    dropUnlaunched(netlist, left);
    // Without a reset pin, the last input stays 1.
    const lines = everyVector(netlist).filter((line) => edge || line.at(-1));
    const pairs = range(4).flatMap((state) =>
      lines.flatMap((line) => {
        const first = tick(netlist, [state & 1, state >> 1], line);
        return lines.map((next) => [first.rows, tick(netlist, first.next, next).rows]);
      }),
    );
    const logic = all
      .list()
      .filter(({ site }) => site >= 0 && netlist.types[netlist.typeOf[site]].name !== 'reg');
    const acts = ({ site, fault }) =>
      pairs.some(
        ([before, rows]) =>
          fault.launch.includes(before[site]) && fault.effects.some(({ row }) => row === rows[site]),
      );
    expect(logic.map(({ site, fault }) => left.undetectedIn(site).includes(fault))).toEqual(logic.map(acts));
    expect(left.undetectedCount).toBeLessThan(all.undetectedCount);
  },
);
