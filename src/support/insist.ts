/* An analysis insists on what it needs, however deep in its work, and has no answer where something does not hold. */

class DoesNotHold extends Error {}

export function insist(condition: unknown): asserts condition {
  if (!condition) throw new DoesNotHold();
}

/** Undefined where `run` insisted on something in vain. */
export function ifAllHolds<T>(run: () => T): T | undefined {
  try {
    return run();
  } catch (thrown) {
    if (thrown instanceof DoesNotHold) return undefined;
    throw thrown;
  }
}
