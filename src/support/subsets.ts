function* ofSize<T>(items: readonly T[], size: number, from: number): Generator<T[]> {
  if (size === 0) yield [];
  for (let at = from; size > 0 && at + size <= items.length; at++) {
    for (const rest of ofSize(items, size - 1, at + 1)) yield [items[at], ...rest];
  }
}

/** The subsets of up to `most` items, the smaller first. */
export function* subsetsOf<T>(items: readonly T[], most = items.length): Generator<T[]> {
  for (let size = 0; size <= most; size++) yield* ofSize(items, size, 0);
}
