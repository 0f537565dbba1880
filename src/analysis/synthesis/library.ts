/* The gates of osu018 that ABC maps to, and every way in which one computes a function of up to four signals. */

import { getOrAdd, range } from '../../support/collections.js';

/** Its area, the picofarads on a pin, and its nanoseconds with no load. */
export interface LibraryGate {
  readonly area: number;
  readonly pin: number;
  readonly delay: number;
}

/** Nanoseconds for each picofarad, with what the slower edge costs the next gate. The gates hardly differ in it. */
export const DRIVE = 1.86;

export const INVERTER: LibraryGate = { area: 16, pin: 0.009, delay: 0.025 };

type Logic = (a: number, b: number, c: number, d: number) => number;

const GATES: readonly [inputs: number, Logic, area: number, pin: number, delay: number][] = [
  [2, (a, b) => ~(a & b), 24, 0.0125, 0.032],
  [2, (a, b) => ~(a | b), 24, 0.0145, 0.037],
  [2, (a, b) => a & b, 32, 0.013, 0.061],
  [2, (a, b) => a | b, 32, 0.0145, 0.066],
  [2, (a, b) => a ^ b, 56, 0.032, 0.077],
  [2, (a, b) => ~(a ^ b), 56, 0.032, 0.077],
  [3, (a, b, c) => ~(a & b & c), 36, 0.016, 0.043],
  [3, (a, b, c) => ~(a | b | c), 64, 0.02, 0.055],
  [3, (a, b, c) => ~((a & b) | c), 32, 0.017, 0.041],
  [3, (a, b, c) => ~((a | b) & c), 23, 0.016, 0.042],
  [3, (a, b, c) => ~((a & b) | (~a & c)), 48, 0.018, 0.064],
  [4, (a, b, c, d) => ~((a & b) | (c & d)), 40, 0.018, 0.051],
  [4, (a, b, c, d) => ~((a | b) & (c | d)), 40, 0.018, 0.053],
];

/** The truth table of each of four signals. */
export const VARIABLES = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
export const ALL_ROWS = 0xffff;

export interface Match extends LibraryGate {
  /** A bit for each signal that it takes inverted. */
  readonly inverted: number;
}

function orders(items: readonly number[]): number[][] {
  return items.length === 0
    ? [[]]
    : items.flatMap((first) =>
        orders(items.filter((item) => item !== first)).map((rest) => [first, ...rest]),
      );
}

function allMatches(): Map<number, Match[]> {
  const matches = new Map<number, Match[]>();
  for (const [inputs, logic, area, pin, delay] of GATES)
    for (const order of orders(range(inputs)))
      for (const inverted of range(1 << inputs)) {
        const [a, b, c, d] = order.map((signal) => VARIABLES[signal] ^ -((inverted >> signal) & 1));
        const own = getOrAdd(matches, (inputs << 16) | (logic(a, b, c, d) & ALL_ROWS), (): Match[] => []);
        if (!own.some((each) => each.inverted === inverted)) own.push({ area, pin, delay, inverted });
      }
  return matches;
}

let known: Map<number, Match[]> | undefined;

export function matchesOf(signals: number, table: number): readonly Match[] {
  return (known ??= allMatches()).get((signals << 16) | table) ?? [];
}
