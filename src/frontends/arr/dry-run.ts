/*
 * Runs the integer part of a source without building any cell, to see which branches it takes. A branch is any way in
 * which an operation can turn out: a condition true or false, a loop of no, one or more turns, a quotient of 0, 1 or
 * more, a remainder that wraps, the side that `min` picks. Loops run on intervals, and are bisected only where a
 * branch that is still untaken may lie, so a size of millions costs little more than a size of ten.
 */

import { LIMITS } from '../../diagnostics/limits.js';
import type { Span } from '../../diagnostics/source.js';
import type { Size } from '../../ir/family.js';
import { Budget, unlessExhausted } from '../../support/budget.js';
import { memoized } from '../../support/collections.js';
import {
  type ArrayDecl,
  type BinaryOperator,
  type Call,
  type Expr,
  type Loop,
  type Statement,
  subscriptsOf,
} from './ast.js';
import { INTEGER_FUNCTIONS } from './integers.js';
import {
  type Interval,
  INTERVAL_OPERATIONS,
  intervalOfCall,
  mayBeNonZero,
  mayBeZero,
  not,
  point,
  union,
} from './intervals.js';
import { givenParameters, letsOf, parametersInOrder, type Top } from './top.js';

type Values = Map<string, Interval>;

const CALLS_IN_A_GLANCE = 4;

const intervalOfNumber = memoized(({ value }: Extract<Expr, { kind: 'number' }>) =>
  INTERVAL_OPERATIONS['+'](point(Number(value)), point(0)),
);

/** One bit for each case that holds. */
function cases(...holds: boolean[]): number {
  let mask = 0;
  for (let at = 0; at < holds.length; at++) if (holds[at]) mask |= 1 << at;
  return mask;
}

function magnitudes(x: Interval): number {
  return cases(x[0] < 0, mayBeZero(x), x[0] <= 1 && x[1] >= 1, x[1] > 1);
}

function branchesOf(operator: BinaryOperator, x: Interval, y: Interval, result: Interval): number {
  switch (operator) {
    case '+':
    case '-':
    case '*':
    case '**':
      return 0;
    case '%':
      return cases(x[0] < 0, x[1] >= 0 && x[0] < y[1], x[1] >= y[0]);
    case '&':
    case '|':
    case '^': {
      const { '&': both, '==': equal } = INTERVAL_OPERATIONS;
      const common = both(x, y);
      const tests = [point(0), x, y].map((other) => equal(common, other));
      return cases(...tests.flatMap((test) => [mayBeZero(test), mayBeNonZero(test)]));
    }
    default:
      return magnitudes(result);
  }
}

export class DryRun {
  /** For each place in the source, one bit for each branch taken there. */
  private taken = new Map<Span, number>();
  /** Uses of arrays, by their parameters, that can add nothing to `taken`. */
  private settled = new Set<string>();
  /** While intervals are tried: the uses of arrays entered so far. Branches are then looked for, and not recorded. */
  private trying?: Set<string>;
  private untaken?: Span;
  /** In a glance: how often each call has been followed. */
  private followed?: Map<Call, number>;
  private depth = 0;
  private budget = new Budget(0);

  constructor(private readonly top: Top) {}

  /** Whether some size between these bounds may take a new branch. */
  mayBranch(bounds: readonly Interval[], budget: Budget): boolean {
    this.start(budget);
    return this.tryOut(() => this.enterTop(bounds));
  }

  /**
   * Runs one size, and returns a place where it takes a new branch. Those count as taken if `keep` agrees. A glance takes only
   * the first and the last turn of each loop, and follows each call a few times, so that it comes by every statement.
   */
  run(size: Size, budget: Budget, keep: (span: Span) => boolean, isGlance = false): Span | undefined {
    const before = new Map(this.taken);
    this.start(budget);
    if (isGlance) this.followed = new Map();
    unlessExhausted(() => this.enterTop(size.map(point)));
    const found = this.untaken;
    if (!found || keep(found)) return found;
    [this.taken, this.settled] = [before, new Set()];
    return undefined;
  }

  private start(budget: Budget): void {
    [this.budget, this.untaken, this.trying, this.depth] = [budget, undefined, undefined, 0];
    this.followed = undefined;
  }

  private tryOut(step: () => void): boolean {
    const [found, entered] = [this.untaken, new Set<string>()];
    [this.trying, this.untaken] = [entered, undefined];
    try {
      step();
      if (!this.untaken) for (const key of entered) this.settled.add(key);
      return this.untaken !== undefined;
    } finally {
      [this.trying, this.untaken] = [undefined, found];
    }
  }

  private note(span: Span, branches: number): void {
    const known = this.taken.get(span) ?? 0;
    if (!(branches & ~known)) return;
    this.untaken ??= span;
    if (!this.trying) this.taken.set(span, known | branches);
  }

  private enterTop(bounds: readonly Interval[]): void {
    const { array, given, sizeParameters } = this.top;
    const values: Values = new Map(Object.entries(given).map(([name, value]) => [name, point(value)]));
    sizeParameters.forEach((name, at) => values.set(name, bounds[at]));
    this.enter(array, values);
  }

  private enter(array: ArrayDecl, values: Values): void {
    const key = `${array.name.text} ${[...values].join(' ')}`;
    if (this.settled.has(key) || this.trying?.has(key) || this.depth > LIMITS.arrayDepth) return;
    this.trying?.add(key);
    for (const { name, value } of parametersInOrder(array)) {
      if (!values.has(name.text)) values.set(name.text, (value && this.value(value, values)) ?? point(0));
    }
    this.depth++;
    this.block(array.body, values);
    this.depth--;
    if (!this.trying && !this.followed) this.settled.add(key);
  }

  private block(body: readonly Statement[], values: Values): void {
    const lets = letsOf(body);
    for (const { name, value } of lets) values.set(name.text, this.integer(value, values));
    for (const statement of body) {
      if (this.trying && this.untaken) break;
      if (statement.kind === 'declaration') for (const size of statement.sizes) this.value(size, values);
      else if (statement.kind === 'for') this.loop(statement, values);
      else if (statement.kind === 'assignment') {
        this.value(statement.target, values);
        this.value(statement.value, values);
      } else if (statement.kind === 'if') {
        const condition = this.condition(statement.condition, values)!;
        if (mayBeNonZero(condition)) this.block(statement.then, values);
        if (mayBeZero(condition)) this.block(statement.otherwise, values);
      }
    }
    for (const { name } of lets) values.delete(name.text);
  }

  private loop({ variable, from, to, body }: Loop, values: Values): void {
    const [first, end] = [from, to].map((bound) => this.integer(bound, values));
    const turns = INTERVAL_OPERATIONS['-'](end, first);
    this.note(variable.span, magnitudes([Math.max(0, turns[0]), Math.max(0, turns[1])]));
    const turn = (low: number, high: number): void => {
      values.set(variable.text, [low, high]);
      this.block(body, values);
    };
    const bisect = (low: number, high: number): void => {
      if (this.trying || low === high) return turn(low, high);
      if (!this.tryOut(() => turn(low, high))) return;
      const middle = Math.floor(low / 2 + high / 2);
      bisect(low, middle);
      bisect(middle + 1, high);
    };
    if (turns[1] > 0 && this.followed) for (const each of new Set([first[0], end[1] - 1])) turn(each, each);
    else if (turns[1] > 0) bisect(first[0], end[1] - 1);
    values.delete(variable.text);
  }

  /** A branch that no size built so far takes may hold mistakes, so a signal here is no error. */
  private integer(expr: Expr, values: Values): Interval {
    return this.value(expr, values) ?? point(0);
  }

  private condition(expr: Expr, values: Values): Interval | undefined {
    const value = this.value(expr, values);
    if (value) this.note(expr.span, cases(mayBeZero(value), mayBeNonZero(value)) << 8);
    return value;
  }

  /** Undefined for a signal. */
  private value(expr: Expr, values: Values): Interval | undefined {
    this.budget.spend();
    switch (expr.kind) {
      case 'number':
        return intervalOfNumber(expr);
      case 'reference':
        for (const subscript of subscriptsOf(expr)) this.value(subscript, values);
        return values.get(expr.name.text);
      case 'call':
        return this.call(expr, values);
      case 'choice': {
        const { operands } = expr;
        const condition = this.condition(operands[0], values);
        if (condition && !mayBeZero(condition)) return this.value(operands[1], values);
        if (condition && !mayBeNonZero(condition)) return this.value(operands[2], values);
        const [x, y] = [this.value(operands[1], values), this.value(operands[2], values)];
        return condition && x && y && union(x, y);
      }
      case 'unary': {
        const x = this.value(expr.operands[0], values);
        if (!x || expr.operator === '~') return undefined;
        if (expr.operator === '-') return INTERVAL_OPERATIONS['-'](point(0), x);
        this.note(expr.span, magnitudes(not(x)));
        return not(x);
      }
      case 'binary': {
        const { operator, operands } = expr;
        const x = this.value(operands[0], values);
        const isSettled =
          x && ((operator === '&&' && !mayBeNonZero(x)) || (operator === '||' && !mayBeZero(x)));
        const y = isSettled ? x : this.value(operands[1], values);
        const result = x && y && INTERVAL_OPERATIONS[operator](x, y);
        if (result) this.note(expr.span, branchesOf(operator, x, y, result));
        return result;
      }
    }
  }

  private call(call: Call, values: Values): Interval | undefined {
    const { text } = call.callee;
    const operands = call.args.map(({ value }) => this.value(value, values));
    const array = this.top.program.arrays.get(text);
    const times = this.followed?.get(call) ?? 0;
    if (array && times < CALLS_IN_A_GLANCE) {
      this.followed?.set(call, times + 1);
      const given = [...givenParameters(call, array)];
      this.enter(array, new Map(given.map(([name, value]) => [name, this.integer(value, values)])));
    }
    if (!INTEGER_FUNCTIONS.includes(text) || !operands.every((each) => each !== undefined)) return undefined;
    const result = intervalOfCall(text, operands);
    if (text === 'clog2') return result;
    const mayDiffer = operands.map((operand) => mayBeNonZero(INTERVAL_OPERATIONS['!='](operand, result)));
    this.note(call.span, cases(...mayDiffer));
    return result;
  }
}
