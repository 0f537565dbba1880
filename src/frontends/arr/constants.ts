import { allStatements, childrenOf, type Expr, namesIn, type Statement } from './ast.js';
import type { Top } from './top.js';

function expressionsOf(statement: Statement): readonly Expr[] {
  switch (statement.kind) {
    case 'declaration':
      return statement.sizes;
    case 'assignment':
      return [statement.target, statement.value];
    case 'for':
      return [statement.from, statement.to];
    case 'if':
      return [statement.condition];
    default:
      return [];
  }
}

const BOUNDS: Partial<Record<string, (x: number, y: number) => number>> = {
  '+': (x, y) => x + y,
  '*': (x, y) => x * y,
  '**': (x, y) => x ** y,
};

/**
 * A bound on the fixed numbers that the wiring is written with. A source can change its ways at such a number
 * (`k == 10 * 30`), so sizes that are to stand for all others must reach beyond it.
 */
export function largestConstant({ program, array, parameters, sizeParameters, given }: Top): number {
  const arrays = new Set([array]);
  const fixed = new Map<string, number | undefined>();
  let largest = 1;
  /** Undefined for what varies with the size or in a loop. */
  const boundOf = (expr: Expr): number | undefined => {
    const called = expr.kind === 'call' && program.arrays.get(expr.callee.text);
    if (called) arrays.add(called);
    const operands = childrenOf(expr).map(boundOf);
    let bound: number | undefined;
    if (expr.kind === 'number') bound = Number(expr.value);
    else if (expr.kind === 'reference') bound = fixed.get(expr.name.text);
    else if (operands.every((each) => each !== undefined)) {
      const combine = expr.kind === 'binary' ? BOUNDS[expr.operator] : undefined;
      bound = Math.max(combine?.(operands[0], operands[1]) ?? 1, ...operands);
    }
    largest = Math.max(largest, bound ?? 1);
    return bound;
  };
  for (const each of arrays) {
    fixed.clear();
    for (const { name, value } of each.parameters) {
      if (each !== array) {
        if (value) boundOf(value);
      } else if (!sizeParameters.includes(name.text)) {
        const follows = value && namesIn(value).length > 0 && !Object.hasOwn(given, name.text);
        fixed.set(name.text, follows ? boundOf(value) : Math.abs(parameters[name.text]));
      }
    }
    const statements = allStatements(each.body);
    for (const statement of statements)
      if (statement.kind === 'let') fixed.set(statement.name.text, boundOf(statement.value));
    statements.flatMap(expressionsOf).forEach(boundOf);
  }
  return largest;
}
