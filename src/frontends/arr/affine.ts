/* The integers of a source as straight lines in its size and its loops, for the arguments about all sizes. */

import { type Interval, INTERVAL_OPERATIONS, isPoint, point } from './intervals.js';

export interface Affine {
  /** By variable. None is 0. */
  readonly slopes: ReadonlyMap<string, number>;
  readonly remainder: Interval;
}

export const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='];

/** Slopes are ratios of small numbers, so rounding errors lie far below this. */
export const isSlope = (value: number): boolean => Math.abs(value) >= 1e-9;

export function affine(remainder: Interval, slopes: readonly [string, number][] = []): Affine {
  return { remainder, slopes: new Map(slopes.filter(([, slope]) => isSlope(slope))) };
}

export const slopeOf = ({ slopes }: Affine, variable: string): number => slopes.get(variable) ?? 0;
export const isBounded = ({ slopes }: Affine): boolean => slopes.size === 0;
export const isFixed = (form: Affine): boolean => isBounded(form) && isPoint(form.remainder);
export const offsetOf = ({ remainder }: Affine): number => Math.max(...remainder.map(Math.abs));

export function added(x: Affine, y: Affine, sign: 1 | -1): Affine {
  const variables = [...new Set([...x.slopes.keys(), ...y.slopes.keys()])];
  return affine(
    INTERVAL_OPERATIONS[sign > 0 ? '+' : '-'](x.remainder, y.remainder),
    variables.map((each) => [each, slopeOf(x, each) + sign * slopeOf(y, each)]),
  );
}

export function scaled({ slopes, remainder }: Affine, by: number): Affine {
  return affine(
    INTERVAL_OPERATIONS['*'](remainder, point(by)),
    Array.from(slopes, ([variable, slope]) => [variable, slope * by]),
  );
}

/** By a positive number, rounded down. */
export function divided({ slopes, remainder: [low, high] }: Affine, by: number): Affine {
  return affine(
    [Math.floor((low - by + 1) / by), Math.ceil(high / by)],
    Array.from(slopes, ([variable, slope]) => [variable, slope / by]),
  );
}
