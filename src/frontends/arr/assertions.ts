import { fail } from '../../diagnostics/diagnostic.js';
import type { Assertion } from '../../ir/family.js';
import { bitOfIndex, type Port } from '../../ir/netlist.js';
import { type Claim, type Expr, type Name, namesIn, type Reference, type Subscript } from './ast.js';
import { BigArithmetic } from './big-numbers.js';
import { ceilLog2, functionOperands, INTEGER_FUNCTIONS } from './integers.js';

/** Over the ports as unbounded integers, in the order of the netlist. */
type Term = (ports: readonly bigint[]) => bigint;

/** A slice may be empty at a small size. One that runs backwards at this many times the size as well is a mistake. */
const LARGER = 16;

export function compileClaim(
  claim: Claim,
  constants: ReadonlyMap<string, number>,
  ports: readonly Port[],
): Assertion {
  const { operations } = new BigArithmetic(claim.condition.span);
  const isFixed = (expr: Expr): boolean => namesIn(expr).every((name) => constants.has(name));

  function rejectReversed(name: Name, { from, to }: Subscript, width: number): void {
    if (!to || !isFixed(from) || !isFixed(to)) return;
    const boundsAt = (scale: number): number[] => {
      const scaled = new Map([...constants].map(([key, value]) => [key, value * scale]));
      return [from, to].map((bound) => Number(term(bound, scaled)([])));
    };
    try {
      const [high, low] = boundsAt(1);
      if (high <= low || low < 0 || low >= width) return;
      const [largeHigh, largeLow] = boundsAt(LARGER);
      // `y[N..8]`, for the bits above an operand, is rightly empty from N = 8 on.
      const isPastEnd = high >= width && from.kind !== 'number';
      if (largeHigh > largeLow && !isPastEnd)
        fail('reversed-slice', name.span, name.text, high, low, high + 1);
    } catch (thrown) {
      if (!(thrown instanceof RangeError)) throw thrown;
    }
  }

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
    rejectReversed(name, subscripts[0], width);
    const from = term(subscripts[0].from);
    const to = subscripts[0].to && term(subscripts[0].to);
    return (values) => {
      const first = Number(from(values));
      const count = to ? Number(to(values)) - first : 1;
      if (count <= 0) return [0n, 0];
      const ends = [first, first + count - 1].map(
        (index) =>
          bitOfIndex(ports[at], index) ??
          fail('out-of-range', span, name.text, index, width, '', ports[at].range),
      );
      return [BigInt.asUintN(count, values[at] >> BigInt(Math.min(...ends))), count];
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

  /** The terms that read no port. Each is worked out once. */
  const fixed = new WeakSet<Term>();

  function once(evaluate: Term): Term {
    let value: bigint | undefined;
    const kept: Term = (values) => (value ??= evaluate(values));
    fixed.add(kept);
    return kept;
  }

  function term(expr: Expr, known = constants): Term {
    if (expr.kind === 'number') return once(() => expr.value);
    if (expr.kind === 'reference') {
      const constant = expr.subscripts.length > 0 || expr.member ? undefined : known.get(expr.name.text);
      if (constant !== undefined) return once(() => BigInt(constant));
      const bits = bitsOf(expr);
      return (values) => bits(values)[0];
    }
    const given =
      expr.kind === 'call' ? functionOperands(expr, [...INTEGER_FUNCTIONS, 'signed']) : expr.operands;
    if (expr.kind === 'call' && expr.callee.text === 'signed') return signed(given[0]);
    const operands = given.map((operand) => term(operand, known));
    const evaluate = operation(expr, operands);
    return operands.every((operand) => fixed.has(operand)) ? once(evaluate) : evaluate;
  }

  function operation(expr: Exclude<Expr, { kind: 'number' | 'reference' }>, operands: readonly Term[]): Term {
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
        const apply = operations[expr.operator];
        return (values) => BigInt(apply(x(values), y(values)));
      }
    }
  }

  return { kind: claim.kind, span: claim.condition.span, constants, evaluate: term(claim.condition) };
}
