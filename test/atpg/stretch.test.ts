import { expect, test } from 'vitest';
import { shortTest } from '../../src/atpg/short-test.js';
import { stretched } from '../../src/atpg/stretch.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { inputCount } from '../../src/ir/netlist.js';
import { emptyVectors } from '../../src/ir/vectors.js';
import { circuitOf, example } from '../support/helpers.js';

const model = FAULT_MODELS['stuck-at'];
const adder = (N) => circuitOf(example('kogge_stone_adder'), { N }).netlist;
const testOf = (netlist, start = emptyVectors(0, inputCount(netlist))) =>
  shortTest(netlist, model, () => {}, { start }).vectors;

test.each([64, 63])('the test of a prefix adder of 32 bits needs few more vectors at %i', (N) => {
  const [half, whole] = [adder(32), adder(N)];
  const small = testOf(half);
  const start = stretched(half, small, whole, model);
  expect(start.count).toBe(small.count);
  expect(testOf(whole, start).count).toBeLessThanOrEqual(small.count + 4);
});

test('a test that leaves many faults is not reused', () => {
  const half = adder(32);
  expect(stretched(half, emptyVectors(4, inputCount(half)), adder(64), model)).toBeUndefined();
});
