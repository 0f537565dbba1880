/** A recursive function, written so that it yields each inner call and gets its result back. */
export type Recursion<T> = Generator<Recursion<T>, T, T>;

/** Runs one on the heap, so that its depth has no limit. An error ends all calls, innermost first. */
export function runRecursion<T>(first: Recursion<T>): T {
  const calls = [first];
  let result: T | undefined;
  try {
    while (calls.length > 0) {
      const step = calls.at(-1)!.next(result!);
      if (!step.done) calls.push(step.value);
      else [result] = [step.value, calls.pop()];
    }
    return result!;
  } finally {
    for (const call of calls.reverse()) call.return(result!);
  }
}
