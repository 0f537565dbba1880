import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pieceOf, TextBuffer } from '../../src/backends/text-buffer.js';
import { IntList } from '../../src/support/int-list.js';
import { RecentCache } from '../../src/support/recent-cache.js';
import { TupleIds } from '../../src/support/tuple-ids.js';
import { WorkList } from '../../src/support/work-list.js';

const SEEDED = { seed: 1 };

test('a work list gives up its lowest item, whatever was added and taken before', () => {
  const steps = fc.array(fc.option(fc.nat(199)), { maxLength: 80, size: 'max' });
  fc.assert(
    fc.property(steps, (items) => {
      const [list, plain] = [new WorkList(200), new Set()];
      for (const item of items) {
        if (item !== null) [list, plain].forEach((each) => each.add(item));
        else if (plain.size > 0) {
          const lowest = Math.min(...plain);
          plain.delete(lowest);
          expect(list.takeLowest()).toBe(lowest);
        }
        expect(list.size).toBe(plain.size);
      }
    }),
    SEEDED,
  );
});

test('a list of integers keeps them as it grows large', () => {
  const list = new IntList();
  for (let at = 0; at < 100_000; at++) list.append([0, 2 * at, 2 * at + 1, 0], 1, 3);
  expect(list.toArray()).toHaveLength(200_000);
  expect(list.toArray().every((value, at) => value === at)).toBe(true);
});

test('a text buffer spells what joined strings would', () => {
  const numbers = fc.oneof(fc.nat(12_000), fc.nat(), fc.constantFrom(0, 9999, 10_000, 100_000_000));
  const texts = fc.oneof(fc.string({ unit: 'grapheme' }), fc.constant('long'.repeat(40_000)));
  fc.assert(
    fc.property(fc.array(fc.oneof(numbers, texts)), (parts) => {
      const text = new TextBuffer();
      for (const part of parts) {
        const start = text.length;
        if (typeof part === 'number') text.addNumber(part);
        else text.add(pieceOf(part));
        text.repeat(start, text.length - start);
      }
      expect(text.take()).toBe(parts.map((part) => `${part}${part}`).join(''));
    }),
    SEEDED,
  );
});

test('tuples are numbered in the order of their first use, whatever came before them', () => {
  const tuples = fc.array(fc.array(fc.integer({ min: -1, max: 2 }), { maxLength: 3 }), { size: 'large' });
  fc.assert(
    fc.property(tuples, (all) => {
      const [ids, distinct] = [new TupleIds(), [...new Set(all.map(String))]];
      for (const tuple of all) {
        const id = ids.idOf(Int32Array.of(...tuple, 7), tuple.length);
        expect([id, [...ids.tuple(id)]]).toEqual([distinct.indexOf(String(tuple)), tuple]);
      }
    }),
    SEEDED,
  );
});

test('a cache that is full drops what was used longest ago', () => {
  const cache = new RecentCache(10);
  for (const key of ['a', 'b', 'b', 'c']) cache.set(key, key, 3);
  cache.get('a');
  cache.set('d', 'd', 4);
  expect(['a', 'b', 'c', 'd'].map((key) => cache.get(key))).toEqual(['a', undefined, 'c', 'd']);
});
