import { fail } from '../../diagnostics/diagnostic.js';
import type { GateKind } from '../../ir/cell-type.js';
import type { GateBuilder } from '../../ir/gates.js';
import { REGISTER } from '../../ir/register.js';
import type { Expr } from './ast.js';
import { operandsOf } from './names.js';

export type LogicOperator = GateKind | 'maj';

export interface LogicStep {
  readonly operator: LogicOperator;
  readonly operands: readonly Expr[];
}

const GATE_OF: Partial<Record<string, GateKind>> = { '~': 'not', '&': 'and', '|': 'or', '^': 'xor' };
const LOGIC_ADVICE = 'logic is written with 0, 1, ~, &, ^, |, c ? x : y and maj(x, y, z)';
const REGISTER_ADVICE = 'a cell is combinational; flip-flops and instances go in the array';

/** Reads the outermost operation of a one-bit expression that is not a reference. */
export function logicStep(expr: Exclude<Expr, { kind: 'reference' }>): LogicStep {
  switch (expr.kind) {
    case 'number':
      if (expr.value > 1n) fail('misplaced', expr.span, `the number ${expr.value}`, LOGIC_ADVICE);
      return { operator: expr.value ? 'one' : 'zero', operands: [] };
    case 'choice':
      return { operator: 'mux', operands: expr.operands };
    case 'call':
      if (expr.callee.text !== 'maj') {
        const advice = expr.callee.text === REGISTER.name ? REGISTER_ADVICE : LOGIC_ADVICE;
        fail('misplaced', expr.callee.span, `'${expr.callee.text}(...)'`, advice);
      }
      return { operator: 'maj', operands: operandsOf(expr, 3) };
    default:
      return {
        operator: GATE_OF[expr.operator] ?? fail('misplaced', expr.span, `'${expr.operator}'`, LOGIC_ADVICE),
        operands: expr.operands,
      };
  }
}

export function addLogic(gates: GateBuilder, operator: LogicOperator, operands: number[]): number {
  const [x, y, z] = operands;
  return operator === 'maj' ? gates.majority(x, y, z) : gates.add(operator, ...operands);
}
