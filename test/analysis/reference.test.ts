import { expect, test } from 'vitest';
import { referenceOf } from '../../src/analysis/reference.js';
import { balanced } from '../../src/analysis/synthesis/balance.js';
import { type Graph, graphOf } from '../../src/analysis/synthesis/graph.js';
import { resubstituted } from '../../src/analysis/synthesis/resubstitution.js';
import { loadFamily } from '../../src/commands/input.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { circuitOf, example } from '../support/helpers.js';

function responsesOf({ firstGate, size, left, right, outputs }: Graph, seed: number): number[] {
  const [random, values] = [seededRandom(seed), [0]];
  const valueOf = (edge: number): number => values[edge >> 1] ^ -(edge & 1);
  for (let node = 1; node < size; node++)
    values.push(node < firstGate ? random() : valueOf(left[node]) & valueOf(right[node]));
  return outputs.map(valueOf);
}

test.each(['kogge_stone_adder', 'restoring_divider', 'count_mod3', 'barrel_shifter'])(
  'restructuring keeps the function of %s',
  (name) => {
    const graph = graphOf(circuitOf(example(name)).netlist);
    const smaller = balanced(resubstituted(resubstituted(graph), true));
    expect(smaller.size).toBeLessThanOrEqual(graph.size);
    for (const seed of range(20))
      expect(responsesOf(smaller, 1 + seed)).toEqual(responsesOf(graph, 1 + seed));
  },
);

// Yosys 0.23 and OpenSTA on osu018 gave these. ABC makes the lookahead adder ripple, and the last is scaled from a smaller size.
test.each([
  ['kogge_stone_adder', {}, 3416, 1.751],
  ['arbiter', {}, 516, 0.453],
  ['pipelined_multiplier', {}, 50_875, 2.531],
  ['galois_multiplier', { N: 24 }, 89_076, 13.42],
])('the estimate for synthesis of %s is within a fifth', (name, parameters, area, delay) => {
  const own = referenceOf(loadFamily({ source: example(name), parameters }));
  expect(Math.abs(own.area / area - 1)).toBeLessThan(0.2);
  expect(Math.abs(own.delay / delay - 1)).toBeLessThan(0.2);
});
