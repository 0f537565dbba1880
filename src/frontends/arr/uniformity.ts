import { getOrAdd } from '../../support/collections.js';
import { ifAllHolds, insist } from '../../support/insist.js';
import { added, type Affine, affine, COMPARISONS, isFixed, offsetOf, scaled, slopeOf } from './affine.js';
import { allStatements, childrenOf, type Expr, namesIn, type Reference, type Statement } from './ast.js';
import { point } from './intervals.js';
import type { Top } from './top.js';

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
  private readonly size: string;
  private readonly statements: Statement[];
  private readonly loopVariables: Set<string>;
  private readonly outputs: Set<string>;
  /** For each wire, the wires that its drivers read. */
  private readonly wires: Map<string, Set<string>>;
  /** The one variable that indexes each subscript of each name. Two would make the diagonal a special place. */
  private readonly axes = new Map<string, string>();

  constructor(private readonly top: Top) {
    [this.size] = top.sizeParameters;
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
    insist(new Set([...lets, ...this.loopVariables]).size === lets.length + this.loopVariables.size);
    insist(this.wires.size === named('wire').length);
  }

  /** How far a connection can reach: each name on its way may shift an index when written and again when read. */
  reach(): number {
    this.block(this.top.array.body);
    const depthOf = (wire: string, open: string[]): number => {
      insist(!open.includes(wire));
      return 1 + Math.max(0, ...[...this.wires.get(wire)!].map((next) => depthOf(next, [...open, wire])));
    };
    return 2 * this.offset * (1 + Math.max(0, ...[...this.wires.keys()].map((wire) => depthOf(wire, []))));
  }

  private block(body: readonly Statement[]): void {
    for (const statement of body) {
      if (statement.kind === 'for') {
        for (const bound of [statement.from, statement.to]) insist(this.position(bound) === undefined);
        this.block(statement.body);
      } else if (statement.kind === 'declaration') {
        // A width that does not keep pace with the size adds unused bits, or runs out, at some size.
        for (const width of statement.sizes.map((each) => this.linear(each))) {
          const grows = slopeOf(width, this.size) > 0;
          insist(width.slopes.size === Number(grows));
          const isIndexedByLoop = this.statements.some((each) =>
            readsAlongLoop(each, statement.name.text, this.loopVariables),
          );
          if (grows || isIndexedByLoop) this.offset = Math.max(this.offset, offsetOf(width));
        }
      } else if (statement.kind === 'if') {
        this.condition(statement.condition);
        this.block([...statement.then, ...statement.otherwise]);
      } else if (statement.kind === 'assignment') {
        const { target, value } = statement;
        insist(value.kind !== 'call' || !this.top.program.arrays.has(value.callee.text));
        // Which bit of a port an error shows on does not matter, so outputs may be indexed freely.
        const isOutput = this.outputs.has(target.name.text);
        this.connection(value, !isOutput);
        if (isOutput) insist(target.subscripts.every(({ from, to }) => !to && this.linear(from)));
        else this.reference(target, true);
        for (const name of namesIn(value))
          if (this.wires.has(name)) this.wires.get(target.name.text)?.add(name);
      }
    }
  }

  private connection(expr: Expr, feedsCell: boolean): void {
    if (expr.kind === 'reference') {
      insist(!this.outputs.has(expr.name.text) && !this.isInteger(expr.name.text));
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
    insist(declared?.kind !== 'declaration' || declared.sizes.length === subscripts.length);
    insist(subscripts.every(({ to }) => !to));
    const variables = subscripts.flatMap(({ from }, axis) => {
      const variable = this.position(from);
      if (variable && feedsCell)
        insist(getOrAdd(this.axes, `${name.text} ${axis}`, () => variable) === variable);
      return variable ?? [];
    });
    insist(new Set(variables).size === variables.length);
  }

  /** Accepts `v + c`, `c` and `N + c`, and returns the variable. */
  private position(expr: Expr): string | undefined {
    const form = this.linear(expr);
    const [[variable, slope = 1] = []] = form.slopes;
    insist(form.slopes.size <= 1 && slope === 1);
    this.offset = Math.max(this.offset, offsetOf(form));
    return variable === this.size ? undefined : variable;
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
    const form = isComparison(expr)
      ? added(this.linear(operands[0]), this.linear(operands[1]), -1)
      : this.linear(expr);
    const [slope = 1, ...others] = form.slopes.values();
    insist(Math.abs(slope) === 1);
    insist(
      others.length === 0 || (others.length === 1 && others[0] === -slope && form.slopes.has(this.size)),
    );
    this.offset = Math.max(this.offset, offsetOf(form));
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

  private linear(expr: Expr): Affine {
    if (expr.kind === 'number') return affine(point(Number(expr.value)));
    if (expr.kind === 'reference') {
      const name = expr.name.text;
      if (name === this.size || this.loopVariables.has(name)) return affine(point(0), [[name, 1]]);
      const definition = this.definitionOf(name);
      return definition ? this.linear(definition) : affine(point(this.top.parameters[name]));
    }
    insist(expr.kind === 'binary' || expr.kind === 'unary');
    const [x, y] = expr.operands.map((operand) => this.linear(operand));
    if (expr.operator === '-') return y ? added(x, y, -1) : scaled(x, -1);
    if (expr.operator === '+') return added(x, y, 1);
    insist(expr.operator === '*' && (isFixed(x) || isFixed(y)));
    return isFixed(x) ? scaled(y, x.remainder[0]) : scaled(x, y.remainder[0]);
  }
}

/**
 * Whether the wiring around a cell can depend on the one size parameter only through the cell's distance from the
 * ends of its loops. If so, returns the greatest distance that one connection or condition spans.
 */
export function uniformReach(top: Top): number | undefined {
  return top.sizeParameters.length === 1 ? ifAllHolds(() => new UniformityCheck(top).reach()) : undefined;
}
