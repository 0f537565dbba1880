import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shortestOrder } from '../../src/atpg/ordering.js';

const VECTORS = 4;
const meets = (order, pairings) =>
  pairings.every(({ from, to }) =>
    order.some((vector, at) => from.includes(order[at - 1]) && to.includes(vector)),
  );

function* sequences(length) {
  for (let code = 0; code < VECTORS ** length; code++)
    yield Array.from({ length }, (_, at) => Math.floor(code / VECTORS ** at) % VECTORS);
}

test('the order meets every pairing, and no shorter one does', () => {
  const pairing = fc
    .tuple(fc.shuffledSubarray([0, 1, 2, 3], { minLength: 2 }), fc.nat(2))
    .map(([some, cut]) => [some, 1 + (cut % (some.length - 1))])
    .map(([some, cut]) => ({ from: some.slice(0, cut), to: some.slice(cut) }));
  fc.assert(
    fc.property(fc.array(pairing, { minLength: 1, maxLength: 6 }), (pairings) => {
      const order = shortestOrder(pairings, VECTORS, []);
      expect(meets(order, pairings)).toBe(true);
      expect([...sequences(order.length - 1)].some((shorter) => meets(shorter, pairings))).toBe(false);
    }),
    { seed: 2, numRuns: 15 },
  );
});

test('it goes on from a given vector, and holds those that are needed', () => {
  expect(shortestOrder([{ from: [2], to: [0] }], VECTORS, [3], 2)).toEqual([0, 3]);
});
