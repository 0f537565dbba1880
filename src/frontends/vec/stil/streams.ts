/* The scan data of one call. Each `#` takes the next character of its signal, and a `Shift` repeats until all are used. */

import type { Token } from './syntax.js';

export class Streams {
  private readonly next = new Map<number, number>();

  /** By the position of each signal. */
  constructor(private readonly data: ReadonlyMap<number, readonly Token[]>) {}

  /** Undefined where the signal has no data, or none for this cycle. A `%` does not use its character up. */
  take(signal: number, usesUp: boolean): Token | undefined {
    const at = this.next.get(signal) ?? 0;
    if (usesUp) this.next.set(signal, at + 1);
    return this.data.get(signal)?.[at];
  }

  /**
   * The turns of a `Shift`, given how many characters a signal takes in each and after the last. A shorter input starts late, so
   * that its bits end up in the chain. A shorter output ends early.
   */
  turns(
    inEach: (signal: number) => number,
    after: (signal: number) => number,
    isInput: (signal: number) => boolean,
  ): number {
    const shifted = [...this.data].filter(([signal]) => inEach(signal) > 0);
    const left = shifted.map(([signal, { length }]) => length - (this.next.get(signal) ?? 0) - after(signal));
    const turns = Math.max(0, ...shifted.map(([signal], at) => Math.ceil(left[at] / inEach(signal))));
    shifted.forEach(([signal], at) => {
      if (isInput(signal) && left[at] > 0)
        this.next.set(signal, (this.next.get(signal) ?? 0) + left[at] - turns * inEach(signal));
    });
    return turns;
  }
}
