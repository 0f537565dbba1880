import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Assertion } from '../../ir/family.js';
import type { Port } from '../../ir/netlist.js';
import type { BinaryOperator, Claim, Expr, Reference } from './ast.js';
import { ceilLog2, functionOperands, INTEGER_FUNCTIONS } from './integers.js';

/** Over the ports as unbounded integers, in the order of the netlist. */
type Term = (ports: readonly bigint[]) => bigint;

function floorDivide(x: bigint, y: bigint): bigint {
  if (y === 0n) throw new RangeError('it divides by zero');
  return x / y - (x % y !== 0n && x < 0n !== y < 0n ? 1n : 0n);
}

function power(x: bigint, y: bigint): bigint {
  if (y < 0n) throw new RangeError('an exponent is negative');
  if (ceilLog2(x < 0n ? -x : x) * Number(y) > LIMITS.claimBits) throw new RangeError('a power is too large');
  return x ** y;
}

const OPERATIONS: Record<Exclude<BinaryOperator, '&&' | '||'>, (x: bigint, y: bigint) => bigint | boolean> = {
  '**': power,
  '*': (x, y) => x * y,
  '/': floorDivide,
  '%': (x, y) => x - y * floorDivide(x, y),
  '+': (x, y) => x + y,
  '-': (x, y) => x - y,
  '&': (x, y) => x & y,
  '^': (x, y) => x ^ y,
  '|': (x, y) => x | y,
  '<': (x, y) => x < y,
  '<=': (x, y) => x <= y,
  '>': (x, y) => x > y,
  '>=': (x, y) => x >= y,
  '==': (x, y) => x === y,
  '!=': (x, y) => x !== y,
};

export function compileClaim(
  claim: Claim,
  constants: ReadonlyMap<string, number>,
  ports: readonly Port[],
): Assertion {
  /** A port, a bit or a slice of it: its value and its width. */
  function bitsOf({
    name,
    subscripts,
    member,
    span,
  }: Reference): (values: readonly bigint[]) => [bigint, number] {
    const at = ports.findIndex((port) => port.name === name.text);
    const names = ports.map((port) => port.name);
    if (at < 0) fail('unknown-name', name.span, 'port', name.text, names);
    if (member) fail('misplaced', member.name.span, 'a pin', 'a claim reads only ports');
    if (subscripts.length > 1) fail('wrong-count', span, `'${name.text}'`, 'index', 1, subscripts.length);
    const width = ports[at].nets.length;
    if (subscripts.length === 0) return (values) => [values[at], width];
    const from = term(subscripts[0].from);
    const to = subscripts[0].to && term(subscripts[0].to);
    return (values) => {
      const low = Number(from(values));
      const end = to ? Number(to(values)) : low + 1;
      if (end <= low) return [0n, 0];
      if (low < 0 || end > width) fail('out-of-range', span, name.text, low < 0 ? low : end - 1, width, '');
      return [BigInt.asUintN(end - low, values[at] >> BigInt(low)), end - low];
    };
  }

  function signed(operand: Expr): Term {
    if (operand.kind !== 'reference')
      fail('misplaced', operand.span, 'an expression', 'signed takes a port or a slice of one');
    const bits = bitsOf(operand);
    return (values) => {
      const [value, width] = bits(values);
      return BigInt.asIntN(width, value);
    };
  }

  function term(expr: Expr): Term {
    if (expr.kind === 'number') return () => expr.value;
    if (expr.kind === 'reference') {
      const constant = expr.subscripts.length > 0 || expr.member ? undefined : constants.get(expr.name.text);
      if (constant !== undefined) return () => BigInt(constant);
      const bits = bitsOf(expr);
      return (values) => bits(values)[0];
    }
    const given =
      expr.kind === 'call' ? functionOperands(expr, [...INTEGER_FUNCTIONS, 'signed']) : expr.operands;
    if (expr.kind === 'call' && expr.callee.text === 'signed') return signed(given[0]);
    const operands = given.map(term);
    const [x, y, z] = operands;
    switch (expr.kind) {
      case 'call': {
        if (expr.callee.text === 'clog2') return (values) => BigInt(ceilLog2(x(values)));
        const wantsLeast = expr.callee.text === 'min';
        return (values) =>
          operands.map((each) => each(values)).reduce((a, b) => (a < b === wantsLeast ? a : b));
      }
      case 'choice':
        return (values) => (x(values) ? y(values) : z(values));
      case 'unary':
        if (expr.operator === '~')
          fail('misplaced', expr.span, "'~'", "a claim reads integers without a width; use '!'");
        return expr.operator === '-' ? (values) => -x(values) : (values) => BigInt(!x(values));
      case 'binary': {
        if (expr.operator === '&&') return (values) => BigInt(Boolean(x(values) && y(values)));
        if (expr.operator === '||') return (values) => BigInt(Boolean(x(values) || y(values)));
        const operation = OPERATIONS[expr.operator];
        return (values) => BigInt(operation(x(values), y(values)));
      }
    }
  }

  return { kind: claim.kind, span: claim.condition.span, constants, evaluate: term(claim.condition) };
}
