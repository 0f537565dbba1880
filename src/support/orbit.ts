/** A sequence up to its first repeat. From there on it runs through `cycle` for ever. */
export interface Orbit<T> {
  readonly length: number;
  readonly cycle: readonly T[];
}

export function orbit<T>(start: T, step: (item: T) => T, keyOf: (item: T) => unknown): Orbit<T> {
  const items: T[] = [];
  const positions = new Map<unknown, number>();
  for (let item = start; ; item = step(item)) {
    const key = keyOf(item);
    if (positions.has(key)) return { length: items.length, cycle: items.slice(positions.get(key)) };
    positions.set(key, items.push(item) - 1);
  }
}

/** Without repeats and in order, so that equal sets have equal text. */
export function sortedSet(items: Iterable<number>): number[] {
  return [...new Set(items)].sort((x, y) => x - y);
}
