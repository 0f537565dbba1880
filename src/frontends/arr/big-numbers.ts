/* The arithmetic of claims, on unbounded integers. Its cost is counted, since a short claim can ask for any amount. */

import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Span } from '../../diagnostics/source.js';
import type { BinaryOperator } from './ast.js';
import { ceilLog2 } from './integers.js';

const SMALL = 1n << 256n;

/** In words of 64 bits; 0 for a number so small that it costs nothing worth counting. */
function wordsIn(value: bigint): number {
  return -SMALL < value && value < SMALL ? 0 : value.toString(16).length / 16;
}

/** An operation throws a RangeError where it has no value. */
export class BigArithmetic {
  private steps = 0;

  constructor(private readonly span: Span) {}

  readonly operations: Record<
    Exclude<BinaryOperator, '&&' | '||'>,
    (x: bigint, y: bigint) => bigint | boolean
  > = {
    '**': (x, y) => this.power(x, y),
    '*': (x, y) => this.multiply(x, y),
    '/': (x, y) => this.divide(x, y),
    '%': (x, y) => x - y * this.divide(x, y),
    '+': (x, y) => this.linear(x + y),
    '-': (x, y) => this.linear(x - y),
    '&': (x, y) => x & y,
    '^': (x, y) => this.linear(x ^ y),
    '|': (x, y) => this.linear(x | y),
    '<': (x, y) => x < y,
    '<=': (x, y) => x <= y,
    '>': (x, y) => x > y,
    '>=': (x, y) => x >= y,
    '==': (x, y) => x === y,
    '!=': (x, y) => x !== y,
  };

  /** A result of `words` words, from operands of which the shorter has `shorter`. */
  private spend(words: number, shorter: number): void {
    if (64 * words > LIMITS.claimBits + 64)
      fail('over-limit', this.span, 'bits in a number of this claim', LIMITS.claimBits);
    this.steps += words * (8 + Math.sqrt(shorter));
    if (this.steps > LIMITS.claimSteps)
      fail('over-limit', this.span, 'steps of arithmetic in this claim', LIMITS.claimSteps);
  }

  private linear(result: bigint): bigint {
    this.spend(wordsIn(result), 0);
    return result;
  }

  private multiply(x: bigint, y: bigint): bigint {
    const words = [x, y].map(wordsIn);
    this.spend(words[0] + words[1], Math.min(...words));
    return x * y;
  }

  private divide(x: bigint, y: bigint): bigint {
    if (y === 0n) throw new RangeError('it divides by zero');
    this.spend(wordsIn(x), wordsIn(y));
    return x / y - (x % y !== 0n && x < 0n !== y < 0n ? 1n : 0n);
  }

  private power(x: bigint, y: bigint): bigint {
    if (y < 0n) throw new RangeError('an exponent is negative');
    if (-1n <= x && x <= 1n) return x ** (y > 2n ? 2n - (y % 2n) : y);
    const words = (ceilLog2(x < 0n ? -x : x) * Number(y)) / 64;
    this.spend(words, x === 2n ? 0 : words);
    return x === 2n ? 1n << y : x ** y;
  }
}
