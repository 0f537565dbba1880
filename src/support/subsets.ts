export function* subsetsOfSize<T>(items: readonly T[], size: number, from = 0): Generator<T[]> {
  if (size === 0) yield [];
  for (let at = from; size > 0 && at + size <= items.length; at++) {
    for (const rest of subsetsOfSize(items, size - 1, at + 1)) yield [items[at], ...rest];
  }
}

/** The subsets of up to `most` items, the smaller first. */
export function* subsetsOf<T>(items: readonly T[], most = items.length): Generator<T[]> {
  for (let size = 0; size <= most; size++) yield* subsetsOfSize(items, size);
}

/** Every way to put `count` of some distinct items in an order. */
export function arrangementsOf<T>(items: readonly T[], count = items.length): T[][] {
  if (count === 0) return [[]];
  return items.flatMap((item, at) =>
    arrangementsOf(items.toSpliced(at, 1), count - 1).map((rest) => [item, ...rest]),
  );
}
