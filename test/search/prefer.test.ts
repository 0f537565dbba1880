import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hoped } from '../../src/search/rule/cost.js';
import { prefer } from '../../src/search/rule/prefer.js';

const USUAL = { optimize: 'vectors' };
const LOG = { growth: 'logarithmic', vectors: 30 };
const UNCLAIMED = { growth: 'unknown' };
const SCAN = { vectors: 5, clocks: 300, area: 0.3 };

// The winner comes first.
test.each([
  [{ ...UNCLAIMED, vectors: 900, area: 2 }, { escaped: 1 }, {}, /escape/],
  [{ vectors: 64, area: 0.2, mostVectors: 16 }, LOG, {}, /may grow/],
  [{ vectors: 12, area: 0.5, mostVectors: 16 }, LOG, {}, /may grow/],
  [LOG, { vectors: 16, area: 0.5, mostVectors: 16 }, {}, /both area and vectors/],
  [{ vectors: 16, area: 0.5, mostVectors: 16 }, LOG, { strict: true }, /may grow/],
  [{ vectors: 16, area: 0.5, mostVectors: 16 }, { growth: 'linear' }, {}, /may grow/],
  [{ ...SCAN, chainArea: 0.04 }, UNCLAIMED, {}, /may grow/],
  [UNCLAIMED, { ...SCAN, chainArea: 0.2 }, {}, /scan chain/],
  [{ ...SCAN, chainArea: 0.2 }, UNCLAIMED, { strict: true }, /may grow/],
  [{ vectors: 12, area: 0.2 }, { vectors: 4, area: 0.26 }, {}, /limit on area/],
  [{ vectors: 12, area: 0.7 }, { vectors: 4, area: 1 }, {}, /limit on area/],
  [{ vectors: 4, area: 1 }, { vectors: 12, area: 0.8 }, {}, /longer/],
  [{ vectors: 4, area: 1 }, { vectors: 13 }, {}, /longer/],
  [{ vectors: 4, area: 1 }, { vectors: 5 }, { atAnyArea: true }, /longer/],
  [{ vectors: 4, area: 0.25 }, { vectors: 5 }, {}, /longer/],
  [{ ...UNCLAIMED, vectors: 24 }, { ...UNCLAIMED, vectors: 4, area: Infinity }, {}, /limit on area/],
  [{ vectors: 20, pins: 1, area: 0.2 }, { vectors: 5, pins: 2, area: 0.1 }, { optimize: 'pins' }, /pins/],
  [{ vectors: 20, area: 0.1, pins: 5 }, { vectors: 5, area: 0.2 }, { optimize: 'area' }, /area/],
  [{ ...UNCLAIMED, vectors: 50 }, { ...UNCLAIMED, vectors: 5, clocks: 300 }, {}, /longer/],
  [{ clocks: 9 }, { clocks: 10 }, {}, /clocks/],
  [{ area: 0.1, pins: 8 }, { area: 0.2 }, {}, /area/],
  [{ pins: 1, delay: 0.5 }, { pins: 2 }, {}, /pins/],
  [{}, { delay: 0.1 }, {}, /delay/],
  [LOG, { delay: 0.1 }, { delayLimit: 0.05 }, /too slow/],
  [{ delay: 0.1 }, LOG, { delayLimit: 0.2 }, /may grow/],
  [{ delay: 0.1 }, LOG, { delayLimit: 0, strict: true }, /may grow/],
  [{ vectors: 30, delay: 0.1 }, { delay: 0.5 }, { delayLimit: 0 }, /too slow/],
  [{ delay: 0.51 }, { vectors: 30, delay: 0.5 }, { delayLimit: 0 }, /longer/],
  [{ delay: 0.5 }, { escaped: 1 }, { delayLimit: 0 }, /escape/],
  [{}, { changesCircuit: true }, {}, /no gain/],
])('%j beats %j under %j', (first, second, wishes, why) => {
  const [winner, loser] = [first, second].map(hoped);
  for (const pair of [
    [winner, loser],
    [loser, winner],
  ])
    expect(prefer(...pair, { ...USUAL, ...wishes })).toEqual({
      winner,
      loser,
      why: expect.stringMatching(why),
    });
});

const costs = fc
  .record({
    escaped: fc.nat(1),
    growth: fc.constantFrom('constant', 'logarithmic', 'unknown'),
    vectors: fc.constantFrom(4, 12, 30),
    mostVectors: fc.constantFrom(12, 16),
    pins: fc.nat(2),
    area: fc.constantFrom(0, 0.2, 0.3, 1, Infinity),
    chainArea: fc.constantFrom(0, 0.1),
  })
  .map(hoped);
const wishes = fc.record({
  optimize: fc.constantFrom('vectors', 'pins', 'area'),
  strict: fc.boolean(),
  atAnyArea: fc.boolean(),
});

test('the order of two costs decides only a tie, and nothing is traded for escapes or for a strict claim', () => {
  fc.assert(
    fc.property(costs, costs, wishes, (a, b, own) => {
      const [one, other] = [prefer(a, b, own), prefer(b, a, own)];
      expect(one.winner === other.winner).toBe(one.why !== 'an earlier one is as good');
      expect(one.winner.escaped).toBeLessThanOrEqual(one.loser.escaped);
      if (own.strict && a.escaped === b.escaped && one.loser.growth === 'constant')
        expect(one.winner.growth).toBe('constant');
    }),
    { seed: 1, numRuns: 2000 },
  );
});
