import { fail } from '../../diagnostics/diagnostic.js';
import { modulo } from '../../support/numbers.js';
import { type BinaryOperator, type Call, childrenOf, type Expr } from './ast.js';
import type { Frame } from './frame.js';
import { operandsOf } from './names.js';
import type { Scope } from './scope.js';

/** All that an integer can read. */
export type Integers = Pick<Frame, 'values' | 'parameters'>;
export type Integer = (frame: Integers) => number;

export const INTEGER_FUNCTIONS = ['min', 'max', 'clog2'];

/** Whether an expression reads no signal, and so has a value at compile time. */
export function isCompileTime(expr: Expr, scope: Scope): boolean {
  if (expr.kind === 'reference') return scope.lookUp(expr.name).kind === 'integer';
  if (expr.kind === 'call' && !INTEGER_FUNCTIONS.includes(expr.callee.text)) return false;
  if (expr.kind === 'unary' && expr.operator === '~') return false;
  return childrenOf(expr).every((child) => isCompileTime(child, scope));
}

function binary(
  operator: BinaryOperator,
  x: Integer,
  y: Integer,
  reject: (frame: Integers, what: string) => never,
): Integer {
  const exact = (frame: Integers, value: number): number =>
    Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value + 0 : reject(frame, 'this number is too large');
  const divisor = (frame: Integers): number => y(frame) || reject(frame, 'division by zero');
  const exponent = (frame: Integers): number =>
    y(frame) >= 0 ? y(frame) : reject(frame, 'the exponent is negative');
  const operations: Record<BinaryOperator, Integer> = {
    '+': (frame) => exact(frame, x(frame) + y(frame)),
    '-': (frame) => exact(frame, x(frame) - y(frame)),
    '*': (frame) => exact(frame, x(frame) * y(frame)),
    '**': (frame) => exact(frame, Math.round(x(frame) ** exponent(frame))),
    '/': (frame) => Math.floor(x(frame) / divisor(frame)) + 0,
    '%': (frame) => modulo(x(frame), divisor(frame)),
    '&': (frame) => Number(BigInt(x(frame)) & BigInt(y(frame))),
    '^': (frame) => Number(BigInt(x(frame)) ^ BigInt(y(frame))),
    '|': (frame) => Number(BigInt(x(frame)) | BigInt(y(frame))),
    '<': (frame) => (x(frame) < y(frame) ? 1 : 0),
    '<=': (frame) => (x(frame) <= y(frame) ? 1 : 0),
    '>': (frame) => (x(frame) > y(frame) ? 1 : 0),
    '>=': (frame) => (x(frame) >= y(frame) ? 1 : 0),
    '==': (frame) => (x(frame) === y(frame) ? 1 : 0),
    '!=': (frame) => (x(frame) !== y(frame) ? 1 : 0),
    '&&': (frame) => (x(frame) && y(frame) ? 1 : 0),
    '||': (frame) => (x(frame) || y(frame) ? 1 : 0),
  };
  return operations[operator];
}

export function ceilLog2(value: bigint): number {
  return value <= 1n ? 0 : (value - 1n).toString(2).length;
}

/** Checks a call of one of `functions`. `min` and `max` take two or more arguments, the others one. */
export function functionOperands(call: Call, functions: string[]): Expr[] {
  const { text, span } = call.callee;
  if (!functions.includes(text)) fail('unknown-name', span, 'function', text, functions);
  return operandsOf(call, text === 'min' || text === 'max' ? Math.max(2, call.args.length) : 1);
}

export function compileInteger(expr: Expr, scope: Scope): Integer {
  const reject = (frame: Integers, what: string): never =>
    fail('arithmetic', expr.span, what, scope.when(frame));
  if (expr.kind === 'number') {
    const value = Number(expr.value);
    return Number.isSafeInteger(value) ? () => value : (frame) => reject(frame, 'this number is too large');
  }
  if (expr.kind === 'reference') {
    const { kind, slot } = scope.lookUp(expr.name);
    if (kind !== 'integer') {
      fail(
        'misplaced',
        expr.span,
        `the signal '${expr.name.text}'`,
        'this needs an integer known at compile time',
      );
    }
    if (expr.member || expr.subscripts.length > 0) {
      fail('misplaced', expr.span, 'an index or a pin', `'${expr.name.text}' is an integer`);
    }
    return (frame) => frame.values[slot];
  }
  const given = expr.kind === 'call' ? functionOperands(expr, INTEGER_FUNCTIONS) : expr.operands;
  const operands = given.map((operand) => compileInteger(operand, scope));
  const [x, y, z] = operands;
  switch (expr.kind) {
    case 'call': {
      if (expr.callee.text === 'clog2') return (frame) => ceilLog2(BigInt(x(frame)));
      const pick = expr.callee.text === 'min' ? Math.min : Math.max;
      return (frame) => operands.map((operand) => operand(frame)).reduce((a, b) => pick(a, b));
    }
    case 'choice':
      return (frame) => (x(frame) ? y(frame) : z(frame));
    case 'binary':
      return binary(expr.operator, x, y, reject);
    case 'unary':
      if (expr.operator === '~') fail('misplaced', expr.span, "'~'", "negate a condition with '!'");
      return expr.operator === '-' ? (frame) => 0 - x(frame) : (frame) => (x(frame) ? 0 : 1);
  }
}

/** A loop value or an instance index, which the netlist keeps in 32 bits. */
export function compileIndex(expr: Expr, scope: Scope): Integer {
  const integer = compileInteger(expr, scope);
  return (frame) => {
    const value = integer(frame);
    return value === (value | 0)
      ? value | 0
      : fail('arithmetic', expr.span, `${value} is too large`, scope.when(frame));
  };
}
