/*
 * The language's integer operations on intervals (Moore). Each result holds every value that the operation can take,
 * and is exact where its operands are single numbers.
 */

import { modulo } from '../../support/numbers.js';
import type { BinaryOperator } from './ast.js';
import { ceilLog2 } from './integers.js';

/** Both ends belong to it. */
export type Interval = readonly [low: number, high: number];

const LARGEST = Number.MAX_SAFE_INTEGER;
const ANY: Interval = [-LARGEST, LARGEST];

export function point(value: number): Interval {
  return [value, value];
}

export function isPoint(x: Interval): boolean {
  return x[0] === x[1];
}

const clamped = (value: number): number => Math.max(-LARGEST, Math.min(LARGEST, value)) + 0;

function hull(a: number, b: number, c = a, d = a): Interval {
  return [clamped(Math.min(a, b, c, d)), clamped(Math.max(a, b, c, d))];
}

export function union(x: Interval, y: Interval): Interval {
  return hull(x[0], x[1], y[0], y[1]);
}

export function mayBeZero(x: Interval): boolean {
  return x[0] <= 0 && x[1] >= 0;
}

export function mayBeNonZero(x: Interval): boolean {
  return x[0] !== 0 || x[1] !== 0;
}

function truth(mayHold: boolean, mayFail: boolean): Interval {
  return [mayFail ? 0 : 1, mayHold ? 1 : 0];
}

function atCorners(
  [a, b]: Interval,
  [c, d]: Interval,
  operation: (x: number, y: number) => number,
): Interval {
  return hull(operation(a, c), operation(a, d), operation(b, c), operation(b, d));
}

function remainder(x: Interval, y: Interval): Interval {
  if (mayBeZero(y)) return ANY;
  if (isPoint(y) && Math.floor(x[0] / y[0]) === Math.floor(x[1] / y[0]))
    return hull(modulo(x[0], y[0]), modulo(x[1], y[0]));
  if (x[0] >= 0 && x[1] < y[0]) return x;
  return y[0] > 0 ? [0, y[1] - 1] : [y[0] + 1, 0];
}

function bitwise(x: Interval, y: Interval, operation: (x: bigint, y: bigint) => bigint): Interval {
  if (isPoint(x) && isPoint(y)) return point(Number(operation(BigInt(x[0]), BigInt(y[0]))));
  return x[0] < 0 || y[0] < 0 ? ANY : hull(0, x[1] + y[1]);
}

function bitwiseAnd(x: Interval, y: Interval): Interval {
  const masks = [x, y].filter(([low]) => low >= 0);
  if ((isPoint(x) && isPoint(y)) || masks.length === 0) return bitwise(x, y, (a, b) => a & b);
  return [0, Math.min(...masks.map(([, high]) => high))];
}

function power(x: Interval, y: Interval): Interval {
  const exponent = hull(Math.max(0, y[0]), Math.max(0, y[1]));
  const isMonotone = x[0] >= 0 || (isPoint(x) && isPoint(y));
  return isMonotone ? atCorners(x, exponent, (a, b) => Math.round(a ** b)) : ANY;
}

function equal(x: Interval, y: Interval): Interval {
  return truth(x[0] <= y[1] && y[0] <= x[1], !(isPoint(x) && isPoint(y) && x[0] === y[0]));
}

export function not(x: Interval): Interval {
  return truth(mayBeZero(x), mayBeNonZero(x));
}

export const INTERVAL_OPERATIONS: Readonly<Record<BinaryOperator, (x: Interval, y: Interval) => Interval>> = {
  '+': (x, y) => hull(x[0] + y[0], x[1] + y[1]),
  '-': (x, y) => hull(x[0] - y[1], x[1] - y[0]),
  '*': (x, y) => atCorners(x, y, (a, b) => a * b),
  '/': (x, y) => (mayBeZero(y) ? ANY : atCorners(x, y, (a, b) => Math.floor(a / b))),
  '%': remainder,
  '**': power,
  '&': bitwiseAnd,
  '|': (x, y) => bitwise(x, y, (a, b) => a | b),
  '^': (x, y) => bitwise(x, y, (a, b) => a ^ b),
  '<': (x, y) => truth(x[0] < y[1], x[1] >= y[0]),
  '<=': (x, y) => truth(x[0] <= y[1], x[1] > y[0]),
  '>': (x, y) => truth(x[1] > y[0], x[0] <= y[1]),
  '>=': (x, y) => truth(x[1] >= y[0], x[0] < y[1]),
  '==': equal,
  '!=': (x, y) => not(equal(x, y)),
  '&&': (x, y) => truth(mayBeNonZero(x) && mayBeNonZero(y), mayBeZero(x) || mayBeZero(y)),
  '||': (x, y) => truth(mayBeNonZero(x) || mayBeNonZero(y), mayBeZero(x) && mayBeZero(y)),
};

/** `min`, `max` or `clog2`. */
export function intervalOfCall(name: string, operands: readonly Interval[]): Interval {
  const [lows, highs] = [0, 1].map((end) => operands.map((each) => each[end]));
  if (name === 'clog2') return [ceilLog2(BigInt(lows[0])), ceilLog2(BigInt(highs[0]))];
  const pick = name === 'min' ? Math.min : Math.max;
  return [pick(...lows), pick(...highs)];
}
