export function range(count: number): number[] {
  // A plain loop is many times faster than Array.from.
  const numbers = [];
  for (let at = 0; at + 1 <= count; at++) numbers.push(at);
  return numbers;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

interface Cache<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function getOrAdd<K, V>(cache: Cache<K, V>, key: K, make: () => V): V {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = make()));
  return value;
}

/** Computes once for each object, and forgets with it. */
export function memoized<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const cache = new WeakMap<K, V>();
  return (key) => getOrAdd(cache, key, () => compute(key));
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) getOrAdd(groups, keyOf(item), (): T[] => []).push(item);
  return groups;
}

/** How often each item occurs. */
export function countsOf<T>(items: Iterable<T>): Map<T, number> {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** The first item with the highest score. */
export function maxBy<T>(items: Iterable<T>, score: (item: T) => number): T | undefined {
  let best: T | undefined;
  let bestScore = -Infinity;
  for (const item of items) {
    const value = score(item);
    if (value > bestScore) [best, bestScore] = [item, value];
  }
  return best;
}

export function isOneToOne(values: readonly number[], image: (value: number) => number): boolean {
  return new Set(values.map(image)).size === values.length;
}

/** Without repeats and in order, so that equal sets have equal text. */
export function sortedSet(items: Iterable<number>): number[] {
  return [...new Set(items)].sort((x, y) => x - y);
}
