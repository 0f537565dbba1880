/** A sequence up to its first repeat. From there on it runs through `cycle` for ever. */
export interface Orbit<T> {
  readonly items: readonly T[];
  readonly cycle: readonly T[];
}

export function orbit<T>(start: T, step: (item: T) => T, keyOf: (item: T) => unknown): Orbit<T> {
  const items: T[] = [];
  const positions = new Map<unknown, number>();
  for (let item = start; ; item = step(item)) {
    const key = keyOf(item);
    if (positions.has(key)) return { items, cycle: items.slice(positions.get(key)) };
    positions.set(key, items.push(item) - 1);
  }
}
