import { getOrAdd } from '../../support/collections.js';
import { allStatements, childrenOf, type Expr, namesIn, type Reference, type Statement } from './ast.js';
import type { Top } from './top.js';

/** `constant + size * N + the sum of loops[v] * v`. */
interface Linear {
  readonly constant: number;
  readonly size: number;
  readonly loops: ReadonlyMap<string, number>;
}

class NotUniform extends Error {}

function combine(x: Linear, y: Linear, factor: number): Linear {
  const loops = new Map(x.loops);
  for (const [name, weight] of y.loops) loops.set(name, (loops.get(name) ?? 0) + factor * weight);
  return {
    constant: x.constant + factor * y.constant,
    size: x.size + factor * y.size,
    loops: new Map([...loops].filter(([, weight]) => weight)),
  };
}

function fixed(constant: number): Linear {
  return { constant, size: 0, loops: new Map() };
}

function demand(condition: unknown): asserts condition {
  if (!condition) throw new NotUniform();
}

const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='];

function readsAlongLoop(statement: Statement, name: string, loopVariables: ReadonlySet<string>): boolean {
  const reads = (expr: Expr): boolean =>
    (expr.kind === 'reference' &&
      expr.name.text === name &&
      namesIn(expr).some((each) => loopVariables.has(each))) ||
    childrenOf(expr).some(reads);
  return statement.kind === 'assignment' && [statement.target, statement.value].some(reads);
}

class UniformityCheck {
  /** The largest distance that any bound, condition or index mentions. */
  offset = 1;
  private readonly statements: Statement[];
  private readonly loopVariables: Set<string>;
  private readonly outputs: Set<string>;
  /** For each wire, the wires that its drivers read. */
  private readonly wires: Map<string, Set<string>>;
  /** The one variable that indexes each subscript of each name. Two would make the diagonal a special place. */
  private readonly axes = new Map<string, string>();

  constructor(private readonly top: Top) {
    this.statements = allStatements(top.array.body);
    const declarations = this.statements.filter((each) => each.kind === 'declaration');
    const named = (role: string): string[] =>
      declarations.filter((each) => each.role === role).map((each) => each.name.text);
    this.loopVariables = new Set(
      this.statements.flatMap((each) => (each.kind === 'for' ? each.variable.text : [])),
    );
    this.outputs = new Set(named('output'));
    this.wires = new Map(named('wire').map((name) => [name, new Set()]));
    // Two blocks could give one name two meanings, which this check does not follow.
    const lets = this.statements.flatMap((each) => (each.kind === 'let' ? each.name.text : []));
    demand(new Set([...lets, ...this.loopVariables]).size === lets.length + this.loopVariables.size);
    demand(this.wires.size === named('wire').length);
  }

  /** How far a connection can reach: each name on its way may shift an index when written and again when read. */
  reach(): number {
    this.block(this.top.array.body);
    const depthOf = (wire: string, open: string[]): number => {
      demand(!open.includes(wire));
      return 1 + Math.max(0, ...[...this.wires.get(wire)!].map((next) => depthOf(next, [...open, wire])));
    };
    return 2 * this.offset * (1 + Math.max(0, ...[...this.wires.keys()].map((wire) => depthOf(wire, []))));
  }

  private block(body: readonly Statement[]): void {
    for (const statement of body) {
      if (statement.kind === 'for') {
        for (const bound of [statement.from, statement.to]) demand(this.position(bound) === undefined);
        this.block(statement.body);
      } else if (statement.kind === 'declaration') {
        // A width that does not keep pace with the size adds unused bits, or runs out, at some size.
        for (const { constant, size, loops } of statement.sizes.map((width) => this.linear(width))) {
          demand(loops.size === 0 && size >= 0);
          const isIndexedByLoop = this.statements.some((each) =>
            readsAlongLoop(each, statement.name.text, this.loopVariables),
          );
          if (size > 0 || isIndexedByLoop) this.offset = Math.max(this.offset, Math.abs(constant));
        }
      } else if (statement.kind === 'if') {
        this.condition(statement.condition);
        this.block([...statement.then, ...statement.otherwise]);
      } else if (statement.kind === 'assignment') {
        const { target, value } = statement;
        demand(value.kind !== 'call' || !this.top.program.arrays.has(value.callee.text));
        // Which bit of a port an error shows on does not matter, so outputs may be indexed freely.
        const isOutput = this.outputs.has(target.name.text);
        this.connection(value, !isOutput);
        if (isOutput) demand(target.subscripts.every(({ from, to }) => !to && this.linear(from)));
        else this.reference(target, true);
        for (const name of namesIn(value))
          if (this.wires.has(name)) this.wires.get(target.name.text)?.add(name);
      }
    }
  }

  private connection(expr: Expr, feedsCell: boolean): void {
    if (expr.kind === 'reference') {
      demand(!this.outputs.has(expr.name.text) && !this.isInteger(expr.name.text));
      return this.reference(expr, feedsCell);
    }
    const children = [...childrenOf(expr)];
    const picks = expr.kind === 'choice' && namesIn(children[0]).every((name) => this.isInteger(name));
    if (picks) this.condition(children.shift()!);
    for (const child of children) this.connection(child, feedsCell || !picks);
  }

  private reference({ name, subscripts }: Reference, feedsCell: boolean): void {
    const declared = this.statements.find(
      (each) => each.kind === 'declaration' && each.name.text === name.text,
    );
    demand(declared?.kind !== 'declaration' || declared.sizes.length === subscripts.length);
    demand(subscripts.every(({ to }) => !to));
    const variables = subscripts.flatMap(({ from }, axis) => {
      const variable = this.position(from);
      if (variable && feedsCell)
        demand(getOrAdd(this.axes, `${name.text} ${axis}`, () => variable) === variable);
      return variable ?? [];
    });
    demand(new Set(variables).size === variables.length);
  }

  /** Accepts `v + c`, `c` and `N + c`, and returns the variable. */
  private position(expr: Expr): string | undefined {
    const { constant, size, loops } = this.linear(expr);
    const [[variable, weight] = []] = loops;
    demand(loops.size === 0 ? size === 0 || size === 1 : loops.size === 1 && weight === 1 && size === 0);
    this.offset = Math.max(this.offset, Math.abs(constant));
    return variable;
  }

  /** Accepts comparisons of one variable with `c` or `N + c`, joined by logic. */
  private condition(expr: Expr): void {
    const isComparison = (each: Expr): boolean =>
      each.kind === 'binary' && COMPARISONS.includes(each.operator);
    const operands = childrenOf(expr);
    const joins =
      (expr.kind === 'binary' || expr.kind === 'unary') && ['&&', '||', '!'].includes(expr.operator);
    if (joins || (isComparison(expr) && operands.every(isComparison)))
      return operands.forEach((each) => this.condition(each));
    const { constant, size, loops } = isComparison(expr)
      ? combine(this.linear(operands[0]), this.linear(operands[1]), -1)
      : this.linear(expr);
    const [weight] = loops.values();
    demand(
      loops.size === 0
        ? Math.abs(size) <= 1
        : loops.size === 1 && Math.abs(weight) === 1 && (size === 0 || size === -weight),
    );
    this.offset = Math.max(this.offset, Math.abs(constant));
  }

  private definitionOf(name: string): Expr | undefined {
    const { array, given } = this.top;
    const local = this.statements.find((each) => each.kind === 'let' && each.name.text === name);
    if (local?.kind === 'let') return local.value;
    return Object.hasOwn(given, name)
      ? undefined
      : array.parameters.find((each) => each.name.text === name)?.value;
  }

  private isInteger(name: string): boolean {
    return (
      this.loopVariables.has(name) ||
      Object.hasOwn(this.top.parameters, name) ||
      this.definitionOf(name) !== undefined
    );
  }

  private linear(expr: Expr): Linear {
    if (expr.kind === 'number') return fixed(Number(expr.value));
    if (expr.kind === 'reference') {
      const name = expr.name.text;
      if (name === this.top.sizeParameters[0]) return { ...fixed(0), size: 1 };
      if (this.loopVariables.has(name)) return { ...fixed(0), loops: new Map([[name, 1]]) };
      const definition = this.definitionOf(name);
      return definition ? this.linear(definition) : fixed(this.top.parameters[name]);
    }
    demand(expr.kind === 'binary' || expr.kind === 'unary');
    const [x, y] = expr.operands.map((operand) => this.linear(operand));
    if (expr.operator === '-') return y ? combine(x, y, -1) : combine(fixed(0), x, -1);
    if (expr.operator === '+') return combine(x, y, 1);
    const [factor, other] = [x, y].toSorted(
      (a, b) => Math.abs(a.size) + a.loops.size - Math.abs(b.size) - b.loops.size,
    );
    demand(expr.operator === '*' && factor.size === 0 && factor.loops.size === 0);
    return combine(fixed(0), other, factor.constant);
  }
}

/**
 * Whether the wiring around a cell can depend on the one size parameter only through the cell's distance from the
 * ends of its loops. If so, returns the greatest distance that one connection or condition spans.
 */
export function uniformReach(top: Top): number | undefined {
  try {
    return top.sizeParameters.length === 1 ? new UniformityCheck(top).reach() : undefined;
  } catch (thrown) {
    if (thrown instanceof NotUniform) return undefined;
    throw thrown;
  }
}
