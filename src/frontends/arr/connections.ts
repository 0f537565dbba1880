import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Span } from '../../diagnostics/source.js';
import { type CellType, cellType } from '../../ir/cell-type.js';
import { GateBuilder } from '../../ir/gates.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { REGISTER } from '../../ir/register.js';
import { getOrAdd, range } from '../../support/collections.js';
import type { Call, Expr } from './ast.js';
import type { Frame, Maker } from './frame.js';
import { compileInteger, isCompileTime } from './integers.js';
import { addLogic, type LogicOperator, logicStep } from './logic.js';
import { operandsOf } from './names.js';
import { compileReference, type Nodes } from './references.js';
import type { Scope } from './scope.js';

export interface ConnectionContext {
  readonly scope: Scope;
  /** What is being driven, for messages. */
  readonly target: string;
  /** Names the cell that logic in the connection becomes. */
  readonly maker: (span: Span) => Maker;
  /** Names its flip-flops. Undefined where the program has a `reg` of its own. */
  readonly registerMaker?: (span: Span) => Maker;
}

/** Logic in postfix order; a number is a pin of the cell. */
type Postfix = (LogicOperator | number)[];
type Logic = (frame: Frame, steps: Postfix, pins: number[]) => void;

const OPERAND_COUNT: Record<LogicOperator, number> = {
  zero: 0,
  one: 0,
  not: 1,
  and: 2,
  or: 2,
  xor: 2,
  mux: 3,
  maj: 3,
};

const unnamedTypes = new Map<string, CellType>();

function unnamedType(steps: Postfix, pins: number): CellType {
  return getOrAdd(unnamedTypes, steps.join(), () => {
    const gates = new GateBuilder(pins);
    const stack: number[] = [];
    for (const step of steps) {
      stack.push(typeof step === 'number' ? step : addLogic(gates, step, stack.splice(-OPERAND_COUNT[step])));
    }
    const name = [...new Set(steps.filter((step) => typeof step === 'string'))].join('_');
    const inputs = range(pins).map((pin) => `in${pin}`);
    return cellType({ name, inputs, outputs: ['out'], gates: gates.gates, results: stack });
  });
}

function isCompileTimeChoice(expr: Expr, scope: Scope): expr is Extract<Expr, { kind: 'choice' }> {
  return expr.kind === 'choice' && isCompileTime(expr.operands[0], scope);
}

function isRegisterCall(expr: Expr, context: ConnectionContext): boolean {
  return expr.kind === 'call' && expr.callee.text === REGISTER.name && context.registerMaker !== undefined;
}

/** One flip-flop for each bit. Those of a bus have the bit as a last index. */
function compileRegister(call: Call, context: ConnectionContext): Nodes {
  const operand = compileNodes(operandsOf(call, 1)[0], context);
  const maker = context.registerMaker!(call.span);
  const busMaker = { ...maker, part: { ...maker.part, indices: maker.part.indices + 1 } };
  const add = (frame: Frame, node: number, made: Maker, ...bit: number[]): number => {
    const { draft } = frame;
    const cell = frame.addCell(made, REGISTER, [...frame.loopValues(made), ...bit]);
    draft.pins.data[draft.pinStart.data[cell]] = node;
    return draft.firstOutput.data[cell];
  };
  return (frame) => {
    const nodes = operand(frame);
    return typeof nodes === 'number'
      ? add(frame, nodes, maker)
      : nodes.map((node, bit) => add(frame, node, busMaker, bit));
  };
}

function compileLogic(expr: Expr, context: ConnectionContext): Logic {
  const { scope } = context;
  if (isCompileTimeChoice(expr, scope)) {
    const condition = compileInteger(expr.operands[0], scope);
    const [then, otherwise] = expr.operands.slice(1).map((side) => compileLogic(side, context));
    return (frame, steps, pins) => (condition(frame) ? then : otherwise)(frame, steps, pins);
  }
  if (expr.kind === 'reference' || isRegisterCall(expr, context) || isCompileTime(expr, scope)) {
    const bit = compileBit(expr, context);
    return (frame, steps, pins) => {
      const node = bit(frame);
      steps.push(pins.includes(node) ? pins.indexOf(node) : pins.push(node) - 1);
    };
  }
  const step = logicStep(expr);
  const operands = step.operands.map((operand) => compileLogic(operand, context));
  return (frame, steps, pins) => {
    for (const operand of operands) operand(frame, steps, pins);
    steps.push(step.operator);
  };
}

function compileUnnamedCell(expr: Expr, context: ConnectionContext): Nodes {
  const logic = compileLogic(expr, context);
  const maker = context.maker(expr.span);
  return (frame) => {
    const steps: Postfix = [];
    const pins: number[] = [];
    logic(frame, steps, pins);
    if (pins.length > LIMITS.cellInputs)
      fail('over-limit', expr.span, 'inputs on one cell', LIMITS.cellInputs);
    const { draft } = frame;
    const cell = frame.addCell(maker, unnamedType(steps, pins.length), frame.loopValues(maker));
    draft.pins.data.set(pins, draft.pinStart.data[cell]);
    return draft.firstOutput.data[cell];
  };
}

function compileNodes(expr: Expr, context: ConnectionContext): Nodes {
  const { scope } = context;
  if (isCompileTimeChoice(expr, scope)) {
    const condition = compileInteger(expr.operands[0], scope);
    const [then, otherwise] = expr.operands.slice(1).map((side) => compileNodes(side, context));
    return (frame) => (condition(frame) ? then(frame) : otherwise(frame));
  }
  if (isCompileTime(expr, scope)) {
    const integer = compileInteger(expr, scope);
    return (frame) => {
      const value = integer(frame);
      if (value === 0 || value === 1) return value ? ONE : ZERO;
      return fail(
        'misplaced',
        expr.span,
        `the number ${value}`,
        `a signal is 0 or 1, and this is not${scope.when(frame)}`,
      );
    };
  }
  if (expr.kind === 'call' && isRegisterCall(expr, context)) return compileRegister(expr, context);
  return expr.kind === 'reference' ? compileReference(expr, scope) : compileUnnamedCell(expr, context);
}

/** A connection whose width is known only when it is made. A lone 0 fills any width. */
export function compileBus(
  expr: Expr,
  context: ConnectionContext,
): (frame: Frame, width: number) => number[] {
  const nodes = compileNodes(expr, context);
  return (frame, width) => {
    const value = nodes(frame);
    const bits =
      value === ZERO ? new Array<number>(width).fill(ZERO) : typeof value === 'number' ? [value] : value;
    if (bits.length === width) return bits;
    return fail('width-mismatch', expr.span, context.target, width, bits.length, context.scope.when(frame));
  };
}

export function compileBit(expr: Expr, context: ConnectionContext): (frame: Frame) => number {
  const nodes = compileNodes(expr, context);
  return (frame) => {
    const value = nodes(frame);
    if (typeof value === 'number') return value;
    if (value.length === 1) return value[0];
    return fail('width-mismatch', expr.span, context.target, 1, value.length, context.scope.when(frame));
  };
}
