/* Verilog's operators on values that are known before any signal is. Only estimates rest on these: Yosys builds the circuit. */

import { leastCommonMultiple } from '../../support/numbers.js';

export interface Value {
  readonly number: number;
  /** A real has none. */
  readonly bits?: number;
  readonly signed: boolean;
  /** 0 for a constant. Otherwise it follows the size or a loop, which may have to rise by so much before it changes. */
  readonly stride: number;
}

export type Shape = Pick<Value, 'bits' | 'signed'>;

const INTEGER: Shape = { bits: 32, signed: true };
export const REAL: Shape = { signed: true };

export function integer(number: number, stride = 0): Value {
  return { number, ...INTEGER, stride };
}

/** As a variable of that shape would hold it. Undefined where no number can. */
export function fitted(
  value: Pick<Value, 'number' | 'stride'> | undefined,
  { bits, signed }: Shape,
): Value | undefined {
  if (!value || !(Math.abs(value.number) <= Number.MAX_SAFE_INTEGER)) return undefined;
  let { number } = value;
  if (bits !== undefined) {
    const count = 2 ** Math.min(bits, 64);
    const least = signed ? -count / 2 : 0;
    number = Math.round(number);
    number -= count * Math.floor((number - least) / count);
  }
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER
    ? { number, bits, signed, stride: value.stride }
    : undefined;
}

export function strideOf(operands: readonly Value[]): number {
  return operands.reduce(
    (all, { stride }) => (all && stride ? leastCommonMultiple(all, stride) : all + stride),
    0,
  );
}

type Operation = (x: number, y: number) => number | boolean;

const bitwise =
  (operation: (x: bigint, y: bigint) => bigint): Operation =>
  (x, y) =>
    Number(operation(BigInt(Math.round(x)), BigInt(Math.round(y))));

/** Their operands are first brought to one shape. */
const BALANCED: Readonly<Record<string, Operation | undefined>> = {
  ADD: (x, y) => x + y,
  SUB: (x, y) => x - y,
  MUL: (x, y) => x * y,
  DIV: (x, y) => x / y,
  MOD: (x, y) => x % y,
  BIT_AND: bitwise((x, y) => x & y),
  BIT_OR: bitwise((x, y) => x | y),
  BIT_XOR: bitwise((x, y) => x ^ y),
  LT: (x, y) => x < y,
  LE: (x, y) => x <= y,
  GT: (x, y) => x > y,
  GE: (x, y) => x >= y,
  EQ: (x, y) => x === y,
  EQX: (x, y) => x === y,
  NE: (x, y) => x !== y,
  NEX: (x, y) => x !== y,
};

/** Their first operand gives the shape. */
const OTHERS: Readonly<Record<string, Operation | undefined>> = {
  POS: (x) => x,
  SELFSZ: (x) => x,
  TO_SIGNED: (x) => x,
  TO_UNSIGNED: (x) => x,
  NEG: (x) => -x,
  BIT_NOT: (x) => -x - 1,
  POW: (x, y) => (y < 0 ? NaN : x ** y),
  SHIFT_LEFT: (x, y) => x * 2 ** y,
  SHIFT_SLEFT: (x, y) => x * 2 ** y,
  SHIFT_RIGHT: (x, y) => (x < 0 ? NaN : Math.floor(x / 2 ** y)),
  SHIFT_SRIGHT: (x, y) => Math.floor(x / 2 ** y),
  $clog2: (x) => (x <= 1 ? 0 : (x - 1).toString(2).length),
  LOGIC_NOT: (x) => x === 0,
  LOGIC_AND: (x, y) => x !== 0 && y !== 0,
  LOGIC_OR: (x, y) => x !== 0 || y !== 0,
  REDUCE_BOOL: (x) => x !== 0,
  REDUCE_OR: (x) => x !== 0,
};

function shapeOf(operator: string, operands: readonly Value[]): Shape {
  if (operator === '$clog2') return INTEGER;
  const shaping = BALANCED[operator] ? operands : operands.slice(0, 1);
  if (shaping.some(({ bits }) => bits === undefined)) return REAL;
  const bits = Math.max(...shaping.map((each) => each.bits!));
  if (operator.startsWith('TO_')) return { bits, signed: operator === 'TO_SIGNED' };
  return { bits, signed: shaping.every(({ signed }) => signed) };
}

/** What a quotient or a remainder by a constant multiplies the stride with. */
function divisorOf(operator: string, [, by]: readonly Value[]): number {
  if (by?.stride !== 0 || by.bits === undefined) return 1;
  if (operator === 'DIV' || operator === 'MOD') return Math.abs(by.number);
  return operator.endsWith('RIGHT') ? 2 ** by.number : 1;
}

/** Undefined for an operator that is not listed here, and for a result that is `x` or too large. */
export function applied(operator: string, operands: readonly Value[]): Value | undefined {
  const operation = BALANCED[operator] ?? OTHERS[operator];
  if (!operation) return undefined;
  const shape = shapeOf(operator, operands);
  const [x = NaN, y = 0] = operands.map(
    (each) => (BALANCED[operator] ? fitted(each, shape) : each)?.number ?? NaN,
  );
  if (Number.isNaN(x + y)) return undefined;
  const result = operation(x, y);
  const stride = Math.min(strideOf(operands) * divisorOf(operator, operands), 2 ** 31);
  if (typeof result === 'boolean') return { number: Number(result), bits: 1, signed: false, stride };
  const number = shape.bits === undefined ? result : Math.trunc(result);
  // An expression takes the width of what it is assigned to, which is mostly an integer.
  const isWidened =
    shape.bits !== undefined && shape.bits < 32 && !operator.startsWith('TO_') && operator !== 'BIT_NOT';
  return fitted({ number, stride }, isWidened ? { ...shape, bits: 32 } : shape);
}
