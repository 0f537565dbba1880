import fc from 'fast-check';
import { expect, test } from 'vitest';
import { uniformBlock } from '../../src/atpg/random.js';
import { unpackVectors } from '../../src/ir/vectors.js';
import { responsesTo } from '../../src/sim/logic.js';
import { normalInputs } from '../../src/sim/normal-inputs.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { randomNetlist } from '../support/faulty.js';
import { circuitOf, example } from '../support/helpers.js';
import { replay } from '../support/reference.js';

function expectReferenceResponses(netlist, vectors) {
  const responses = unpackVectors(responsesTo(netlist, vectors)).map((each) => [...each]);
  expect(responses).toEqual(replay(netlist, [], unpackVectors(vectors)));
}

function expectSameResponses(netlist, seed, count) {
  const random = seededRandom(seed);
  const blocks = range(count).map(() => uniformBlock(netlist, random).blocks[0]);
  expectReferenceResponses(netlist, { count: 32 * count, width: netlist.outputStart[0] - 2, blocks });
}

test('the responses are those of the reference simulator, for any number of blocks', () => {
  const property = fc.property(fc.integer(), fc.integer({ min: 0, max: 9 }), (seed, count) =>
    expectSameResponses(randomNetlist(seed), seed, count),
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('the simulator has every kind of gate, and cells with many signals', () => {
  const lets = range(200).map((at) => `let t${at + 1} = ${at % 2 ? `t${at} ^ s` : `a ? t${at} : b`};`);
  const { netlist } = circuitOf(`
    cell all(s, a, b) -> (m, low, high, rest) {
      let t0 = ~a | b & s; ${lets.join(' ')}
      m = s ? a : b; low = 0; high = 1; rest = t200 ^ t0;
    }
    array top() {
      input x[3]; output y[6];
      c = all(x[0], x[1], x[2]);
      y[0] = c.m; y[1] = c.low; y[2] = c.high; y[3] = c.rest; y[4] = 1; y[5] = x[1];
    }`);
  expect(new Set(netlist.types[0].gates.map(({ kind }) => kind)).size).toBe(7);
  expectSameResponses(netlist, 5, 5);
});

test('a large circuit has the responses of the reference simulator', () => {
  const { netlist } = circuitOf(example('multiplier'), { N: 150 });
  expectReferenceResponses(netlist, normalInputs(netlist, 64).vectors);
});
