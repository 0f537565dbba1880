/*
 * Expressions of integers, and of bits. The operands of an operator must be of one kind and one width, so that none of
 * Verilog's rules for extension and sign comes into play.
 */

import { range } from '../../../support/collections.js';
import { insist } from '../../../support/insist.js';
import type { Bit } from '../yosys.js';
import { type Contents, type Member, Scope, type Wire } from './contents.js';
import type { Tokens } from './tokens.js';

export const MAX_WIDTH = 1 << 16;

/** Bits come least significant first. Only the `low` bits are known of a choice between bits and an integer. */
export type Value = number | boolean | Bit[] | { readonly low: Bit[] };

interface Operator {
  readonly onIntegers?: (x: number, y: number) => number | boolean;
  readonly gate?: string;
}

/** The loosest first. A result that is no integer of 32 bits is refused. */
const LEVELS: readonly Record<string, Operator>[] = [
  { '||': { gate: 'OR' } },
  { '&&': { gate: 'AND' } },
  { '|': { onIntegers: (x, y) => x | y, gate: 'OR' } },
  { '^': { onIntegers: (x, y) => x ^ y, gate: 'XOR' }, '~^': { gate: 'XNOR' }, '^~': { gate: 'XNOR' } },
  { '&': { onIntegers: (x, y) => x & y, gate: 'AND' } },
  { '==': { onIntegers: (x, y) => x === y }, '!=': { onIntegers: (x, y) => x !== y } },
  {
    '<': { onIntegers: (x, y) => x < y },
    '<=': { onIntegers: (x, y) => x <= y },
    '>': { onIntegers: (x, y) => x > y },
    '>=': { onIntegers: (x, y) => x >= y },
  },
  {
    '<<': { onIntegers: (x, y) => (y < 0 ? NaN : x * 2 ** y) },
    '>>': { onIntegers: (x, y) => (x < 0 || y < 0 ? NaN : Math.floor(x / 2 ** y)) },
  },
  { '+': { onIntegers: (x, y) => x + y }, '-': { onIntegers: (x, y) => x - y } },
  {
    '*': { onIntegers: (x, y) => x * y },
    '/': { onIntegers: (x, y) => Math.trunc(x / y) },
    '%': { onIntegers: (x, y) => x % y },
  },
  { '**': { onIntegers: (x, y) => (y < 0 ? NaN : x ** y) } },
];
const OPERATORS = new Map(
  LEVELS.flatMap((operators, level) =>
    Object.entries(operators).map(([text, operator]) => [text, { ...operator, level }] as const),
  ),
);

export function asInteger(value: Value): number {
  insist(typeof value === 'number' && value === (value | 0));
  return value | 0;
}

export function asBits(value: Value): Bit[] {
  insist(Array.isArray(value));
  return value;
}

export function isTrue(value: Value): boolean {
  insist(typeof value !== 'object');
  return Boolean(value);
}

/** As the value of a wire or a port of that width. */
export function fitted(value: Value, width: number): Bit[] {
  if (typeof value === 'number') {
    insist(value >= 0);
    return range(width).map((bit) => (bit < 31 && (value >> bit) & 1 ? '1' : '0'));
  }
  insist(typeof value === 'object');
  const bits = Array.isArray(value) ? value : value.low;
  insist(bits.length === width);
  return bits;
}

function literal(token: string): Value {
  if (/^\d{1,9}$/.test(token)) return Number(token);
  const [, size, digits] = /^(\d+)'(b[01]+|d\d+|h[\da-f]+)$/i.exec(token.replaceAll('_', '')) ?? [];
  const width = Number(size);
  insist(width > 0 && width <= MAX_WIDTH);
  const binary = BigInt(`0${digits.replace(/^d/i, '').replace(/^h/i, 'x')}`).toString(2);
  insist(binary.length <= width);
  return [...binary.padStart(width, '0')].reverse();
}

export class Expressions {
  scope = new Scope();
  /** How often a parameter or a loop value has been read. */
  integersRead = 0;
  /** In the arm of a `?:` that its constant condition rules out, where a select may lie outside its wire. */
  private isRuledOut = false;

  constructor(
    private readonly tokens: Tokens,
    private readonly contents: Contents,
  ) {}

  integer(): number {
    return asInteger(this.value());
  }

  value(): Value {
    const { tokens } = this;
    const { start } = tokens;
    const condition = this.binary(0);
    if (!tokens.skips('?')) return condition;
    const taken = typeof condition === 'object' ? undefined : isTrue(condition);
    const high = this.arm(taken === false);
    tokens.pass(':');
    const low = this.arm(taken === true);
    if (typeof high === 'number' && typeof low === 'number') return isTrue(condition) ? high : low;
    const sized = [high, low].find((arm) => typeof arm === 'object');
    insist(sized);
    const { length } = Array.isArray(sized) ? sized : sized.low;
    const [ones, zeros] = [fitted(high, length), fitted(low, length)];
    let bits = taken ? ones : zeros;
    if (taken === undefined) {
      const [select] = fitted(asBits(condition), 1);
      bits = ones.map((one, at) =>
        this.contents.addOperator('MUX', tokens.place(start), zeros[at], one, select),
      );
    }
    return Array.isArray(high) && Array.isArray(low) ? bits : { low: bits };
  }

  private arm(isRuledOut: boolean): Value {
    const before = this.isRuledOut;
    this.isRuledOut ||= isRuledOut;
    const value = this.value();
    this.isRuledOut = before;
    return value;
  }

  private binary(level: number): Value {
    const { tokens } = this;
    const { start } = tokens;
    let value = this.unary();
    for (let operator; (operator = OPERATORS.get(tokens.current)) && operator.level >= level;) {
      const text = tokens.take();
      const [left, right, { onIntegers, gate }] = [value, this.binary(operator.level + 1), operator];
      const isLogical = text === '&&' || text === '||';
      if (Array.isArray(left)) {
        insist(gate && (!isLogical || left.length === 1));
        const [others, src] = [fitted(asBits(right), left.length), tokens.place(start)];
        value = left.map((bit, at) => this.contents.addOperator(gate, src, bit, others[at]));
      } else if (isLogical) {
        const truths = [isTrue(left), isTrue(right)];
        value = text === '&&' ? !truths.includes(false) : truths.includes(true);
      } else {
        insist(onIntegers);
        const result = onIntegers(asInteger(left), asInteger(right));
        value = typeof result === 'number' ? asInteger(result) : result;
      }
    }
    return value;
  }

  private unary(): Value {
    const { tokens } = this;
    const { start, current } = tokens;
    if (tokens.skips('-')) return asInteger(-asInteger(this.unary()));
    if (!tokens.skips('~') && !tokens.skips('!')) return this.primary();
    const value = this.unary();
    if (current === '!' && typeof value !== 'object') return !value;
    insist(current === '~' || asBits(value).length === 1);
    const src = tokens.place(start);
    return asBits(value).map((bit) => this.contents.addOperator('NOT', src, bit));
  }

  private primary(): Value {
    const { tokens } = this;
    if (/^\d/.test(tokens.current)) return literal(tokens.take());
    if (tokens.skips('{')) return this.concatenation();
    const isLogarithm = tokens.skips('$clog2');
    if (!tokens.skips('(')) {
      insist(!isLogarithm);
      return this.reference();
    }
    const value = this.value();
    tokens.pass(')');
    if (!isLogarithm) return value;
    insist(asInteger(value) > 0);
    return 32 - Math.clz32(asInteger(value) - 1);
  }

  /** From after the brace. */
  private concatenation(): Bit[] {
    const { tokens } = this;
    const items = [this.value()];
    if (tokens.skips('{')) {
      const [count, bits] = [asInteger(items[0]), this.concatenation()];
      tokens.pass('}');
      insist(count >= 0 && count * bits.length <= MAX_WIDTH);
      return range(count).flatMap(() => bits);
    }
    while (tokens.skips(',')) items.push(this.value());
    tokens.pass('}');
    return items.reverse().flatMap(asBits);
  }

  private reference(): Value {
    const { tokens } = this;
    let member = this.scope.find(tokens.name());
    while (member instanceof Map || member instanceof Scope) member = this.within(member);
    insist(member !== undefined);
    if (typeof member !== 'number') return tokens.skips('[') ? this.select(member) : [...member.bits];
    this.integersRead++;
    return member;
  }

  private within(member: Scope | Map<number, Member>): Member | undefined {
    const { tokens } = this;
    if (member instanceof Scope) {
      tokens.pass('.');
      return member.members.get(tokens.name());
    }
    tokens.pass('[');
    const index = this.integer();
    tokens.pass(']');
    // The words of an array are alike, so any of them gives the width.
    const [first] = member.values();
    return member.get(index) ?? (this.isRuledOut && !(first instanceof Scope) ? first : undefined);
  }

  /** From after the bracket. */
  private select({ offset = 0, upto, bits }: Wire): Bit[] {
    const { tokens } = this;
    const first = this.integer();
    const step = tokens.skips('+:') ? 1 : tokens.skips('-:') ? -1 : 0;
    const second = step !== 0 || tokens.skips(':') ? this.integer() : first;
    tokens.pass(']');
    insist(step === 0 || second > 0);
    const ends = [first, step === 0 ? second : first + step * (second - 1)].map((index) =>
      upto ? bits.length - 1 - (index - offset) : index - offset,
    );
    const [high, low] = step === 0 ? ends : ends.sort((x, y) => y - x);
    insist(low <= high && high - low < MAX_WIDTH);
    if (this.isRuledOut) return range(high - low + 1).map(() => '0');
    insist(low >= 0 && high < bits.length);
    return bits.slice(low, high + 1);
  }
}
