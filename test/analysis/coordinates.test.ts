import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadArray } from '../../src/commands/input.js';
import { range } from '../../src/support/collections.js';
import { planeCoordinates } from '../../src/support/lattice.js';
import { seededRandom } from '../../src/support/numbers.js';
import { build, circuitOf, example } from '../support/helpers.js';
import { unrolledVerilog } from '../support/verilog.js';

const fixture = (name) => readFileSync(`test/fixtures/verilog/${name}`, 'utf8');
const costOf = ({ report: { vectors, testInputs, testOutputs, cells } }) => ({
  vectors,
  testInputs,
  testOutputs,
  added: cells.added,
});

test.each([
  ['ripple_adder', 24, 'cell'],
  ['incrementer', 24, 'cell'],
  ['multiplier', 10, 'cell'],
  ['multiplier', 10, 'stuck-at'],
  ['textbook_multiplier', 12, 'cell'],
  ['ripple_multiplier', 10, 'stuck-at'],
  ['nonrestoring_divider', 10, 'stuck-at'],
])(
  '%s at N = %i takes as many %s vectors when it is unrolled, shuffled and renamed',
  async (name, N, faultModel) => {
    const looped = await build(example(name), { parameters: { N }, faultModel });
    const { netlist } = circuitOf(example(name), { N });
    await fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const { report } = await build(unrolledVerilog(netlist, seed), { faultModel });
        expect(report).toMatchObject({
          strategy: 'periodic',
          vectors: looped.report.vectors,
          faults: { escaped: 0 },
        });
      }),
      { seed: 1, numRuns: 1, endOnFailure: true },
    );
  },
);

test.each([
  ['unrolled.arr', 'cell', { vectors: 16, testInputs: 5, added: 0 }],
  ['braun16.v', 'cell', { vectors: 8, testInputs: 8, added: 48 }],
  ['nor16.bench', 'stuck-at', { vectors: 4, testInputs: 5, added: 40 }],
])('%s gets a repeating %s test, which its plan rebuilds', async (path, faultModel, most) => {
  const built = await build(fixture(path), { path, faultModel });
  for (const [name, value] of Object.entries({ ...most, testOutputs: 0 }))
    expect(costOf(built)[name]).toBeLessThanOrEqual(value);
  const { module, faults } = built.report;
  expect(faults.detected).toBe(faults.total);
  const again = await build(fixture(path), { path, plan: built.texts[`${module}.plan.json`] });
  for (const ending of ['.v', '.vec'])
    expect(again.texts[module + ending]).toBe(built.texts[module + ending]);
});

test('flat gates become the same cells in any order, and with their operands swapped', () => {
  const lines = fixture('nor16.bench').split('\n');
  const [ports, gates] = [false, true].map((isGate) => lines.filter((line) => line.includes('=') === isGate));
  const wiringOf = (some) => {
    const { types, typeOf, pins } = loadArray({ source: [...ports, ...some].join('\n'), path: 'm.bench' })
      .requested.netlist;
    return { types: types.map(({ name, gates: own }) => [name, own]), typeOf, pins };
  };
  const swapped = gates
    .toReversed()
    .map((line, at) => (at % 3 ? line : line.replace(/\((\w+), (\w+)\)/, '($2, $1)')));
  expect(wiringOf(swapped)).toEqual(wiringOf(gates));
  expect(
    wiringOf(gates)
      .types.map(([name]) => name)
      .sort(),
  ).toEqual(['and', 'full_adder', 'half_adder']);
});

test('logic with no regularity gets a complete test and no hardware', async () => {
  const random = seededRandom(4);
  const gates = range(300).map((at) => {
    const operand = () => `g${at + 23 - ((random() >>> 0) % 24)}`;
    return `g${at + 24} = ${['NAND', 'XOR', 'NOR', 'XOR'][random() & 3]}(${operand()}, ${operand()})`;
  });
  const ports = range(24).flatMap((at) => [`INPUT(g${at})`, `OUTPUT(g${300 + at})`]);
  const { report } = await build([...ports, ...gates].join('\n'), { faultModel: 'stuck-at' });
  expect(report).toMatchObject({ strategy: 'atpg', testInputs: 0, testOutputs: 0, faults: { escaped: 0 } });
});

test('points in a plane get coordinates that keep their differences, and others get none', () => {
  const steps = fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 3, maxLength: 3 });
  const grid = range(12).map((at) => [at % 4, at >> 2]);
  fc.assert(
    fc.property(steps, steps, ([a, b, c], [d, e, f]) => {
      fc.pre(a * e !== b * d);
      expect(
        planeCoordinates(grid.map(([x, y]) => [7 + a * x + d * y, b * x + e * y, c * x + f * y])),
      ).toEqual(grid);
    }),
    { seed: 1 },
  );
  expect(
    planeCoordinates([
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ]),
  ).toBeUndefined();
});
