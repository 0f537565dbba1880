class Exhausted extends Error {}

/** Counts steps, never time, so that an analysis gives up at the same point on every machine. */
export class Budget {
  constructor(private left: number) {}

  spend(steps = 1): void {
    if ((this.left -= steps) < 0) throw new Exhausted();
  }
}

/** Undefined where a budget ran out. */
export function unlessExhausted<T>(run: () => T): T | undefined {
  try {
    return run();
  } catch (thrown) {
    if (thrown instanceof Exhausted) return undefined;
    throw thrown;
  }
}
