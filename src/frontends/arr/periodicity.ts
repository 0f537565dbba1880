/*
 * Shows that a source describes a chain whose wiring repeats, by reading every bound, condition, index and width as a
 * quasi-affine function: a straight line in the size and in the position along the one long loop, plus a bounded
 * remainder that repeats. If each comparison changes its answer only near an end of that loop, then a size far enough
 * out differs from the one a period before it only by one more stage.
 */

import type { Periodicity } from '../../ir/family.js';
import { getOrAdd } from '../../support/collections.js';
import { ifAllHolds, insist } from '../../support/insist.js';
import { leastCommonMultiple } from '../../support/numbers.js';
import {
  added,
  type Affine,
  affine,
  COMPARISONS,
  divided,
  isBounded,
  isFixed,
  isSlope,
  offsetOf,
  scaled,
  slopeOf,
} from './affine.js';
import type { ArrayDecl, BinaryOperator, Call, Expr, Loop, Selector, Statement } from './ast.js';
import { ceilLog2, INTEGER_FUNCTIONS } from './integers.js';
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

/** Its slopes are those in the size: at the `start`, or first turn, of the long loop, and at its `end`. */
interface Form extends Affine {
  /** After how many steps of the size, and of the long loop, the remainder repeats. 0 where it does not depend on that. */
  readonly sizePeriod: number;
  readonly loopPeriod: number;
}

type Forms = Map<string, Form>;

/** No chain is read at sizes, or with periods, beyond these. */
const MAX_REACH = 1000;
const MAX_PERIOD = 256;

const endsOf = (form: Form): number[] => [slopeOf(form, 'start'), slopeOf(form, 'end')];

const sloping = (start: number, end: number, remainder: Interval): Affine =>
  affine(remainder, Object.entries({ start, end }));

function gentlestSlope(form: Form): number {
  const [start, end] = endsOf(form);
  return Math.min(...[start, end, end - start].filter(isSlope).map(Math.abs));
}

/** A form that repeats when all of `sources` do, with periods `factor` times as long. */
function derived(line: Affine, sources: readonly Form[], factor = 1): Form {
  const period = (periods: number[]): number =>
    periods.some(Boolean) ? factor * periods.filter(Boolean).reduce(leastCommonMultiple) : 0;
  if (isFixed(line)) return { ...line, sizePeriod: 0, loopPeriod: 0 };
  const sizePeriod = period(sources.map((each) => each.sizePeriod));
  const loopPeriod = period(sources.map((each) => each.loopPeriod));
  insist(Math.max(sizePeriod, loopPeriod) <= MAX_PERIOD);
  return { ...line, sizePeriod, loopPeriod };
}

const bounded = (remainder: Interval, sources: readonly Form[] = [], factor = 1): Form =>
  derived(affine(remainder), sources, factor);

const plus = (x: Form, y: Form, sign: 1 | -1): Form => derived(added(x, y, sign), [x, y]);

class PeriodicityCheck {
  /** In units of the size: how far from the ends anything irregular can lie. */
  private reach = 1;
  private sizePeriod = 1;
  private loopPeriod = 1;
  private loopStep = 1;
  /** The indices and widths of each name. */
  private readonly subscripts = new Map<string, Form[]>();
  /** Wires and inner arrays that grow. A connection may be shifted in each. */
  private hops = 1;
  private inLongLoop = false;
  private readonly open: ArrayDecl[] = [];

  constructor(private readonly top: Top) {}

  run(): Periodicity {
    const { array, given, sizeParameters } = this.top;
    const forms: Forms = new Map(Object.entries(given).map(([name, value]) => [name, bounded(point(value))]));
    forms.set(sizeParameters[0], { ...sloping(1, 1, point(0)), sizePeriod: 1, loopPeriod: 0 });
    this.enter(array, forms);
    const gentlest = (some: readonly Form[]): number => Math.min(...some.map(gentlestSlope));
    const ofAll = gentlest([...this.subscripts.values()].flat());
    for (const [name, own] of this.subscripts) {
      // The width of a pin or of an inner array's port is not among its forms.
      if (own.every(isBounded) && !(name.includes('.') && this.hops > 1)) continue;
      for (const form of own)
        this.reach = Math.max(this.reach, offsetOf(form) / (isBounded(form) ? ofAll : gentlest(own)));
    }
    const period = leastCommonMultiple(this.sizePeriod, this.loopPeriod * this.loopStep);
    const from = Math.ceil(2 * this.hops * this.reach);
    insist(from <= MAX_REACH && period <= MAX_PERIOD);
    return { from, period, loopStep: this.loopStep };
  }

  private enter(array: ArrayDecl, forms: Forms): void {
    insist(!this.open.includes(array));
    this.open.push(array);
    for (const { name, value } of parametersInOrder(array)) {
      insist(forms.has(name.text) || value);
      if (!forms.has(name.text)) forms.set(name.text, this.integer(value!, forms));
    }
    this.block(array.body, forms);
    this.open.pop();
  }

  private block(body: readonly Statement[], outer: Forms): void {
    const forms = new Map(outer);
    for (const { name, value } of letsOf(body)) forms.set(name.text, this.integer(value, forms));
    for (const statement of body) {
      if (statement.kind === 'for') this.loop(statement, forms);
      else if (statement.kind === 'declaration') {
        const widths = this.subscripted(statement.name.text, statement.sizes, forms);
        // A wire inside the long loop belongs to one turn of it.
        insist(!this.inLongLoop || widths.every(isBounded));
        if (statement.role === 'wire' && !widths.every(isBounded)) this.hops++;
      } else if (statement.kind === 'assignment') {
        this.form(statement.target, forms);
        this.form(statement.value, forms);
      } else if (statement.kind === 'if') {
        const { remainder } = this.holds(this.integer(statement.condition, forms));
        if (mayBeNonZero(remainder)) this.block(statement.then, forms);
        if (mayBeZero(remainder)) this.block(statement.otherwise, forms);
      }
    }
  }

  private loop({ variable, from, to, body }: Loop, forms: Forms): void {
    const [first, end] = [from, to].map((bound) => this.integer(bound, forms));
    const turns = plus(end, first, -1);
    const inner = (form: Form): void => this.block(body, new Map(forms).set(variable.text, form));
    if (isBounded(turns)) {
      const remainder: Interval = [first.remainder[0], end.remainder[1] - 1];
      if (turns.remainder[1] > 0) inner(derived({ ...first, remainder }, [first, end]));
      return;
    }
    insist(!this.inLongLoop && slopeOf(turns, 'start') > 0);
    this.sign(turns);
    this.loopStep = leastCommonMultiple(this.loopStep, turns.sizePeriod);
    this.inLongLoop = true;
    const line = sloping(
      slopeOf(first, 'start'),
      slopeOf(end, 'start'),
      union(first.remainder, end.remainder),
    );
    inner({ ...line, sizePeriod: 0, loopPeriod: 1 });
    this.inLongLoop = false;
  }

  private subscripted(name: string, exprs: readonly Expr[], forms: Forms): Form[] {
    const own = exprs.map((expr) => this.integer(expr, forms));
    getOrAdd(this.subscripts, `${this.open.at(-1)!.name.text} ${name}`, (): Form[] => []).push(...own);
    return own;
  }

  /** The sign that a form has away from the ends, or 0 for a bounded one. It must not change on the way. */
  private sign(form: Form): number {
    if (isBounded(form)) return 0;
    const [start, end] = endsOf(form);
    insist(start * end >= 0);
    this.reach = Math.max(this.reach, (offsetOf(form) + 1) / gentlestSlope(form));
    return Math.sign(start + end);
  }

  /** Whether a form is other than 0. */
  private holds(form: Form): Form {
    return bounded(this.sign(form) === 0 ? not(not(form.remainder)) : [0, 1], [form]);
  }

  private integer(expr: Expr, forms: Forms): Form {
    const form = this.form(expr, forms);
    insist(form);
    return form;
  }

  /** Undefined for a signal. */
  private form(expr: Expr, forms: Forms): Form | undefined {
    const form = this.evaluate(expr, forms);
    this.sizePeriod = leastCommonMultiple(this.sizePeriod, form?.sizePeriod || 1);
    this.loopPeriod = leastCommonMultiple(this.loopPeriod, form?.loopPeriod || 1);
    return form;
  }

  private evaluate(expr: Expr, forms: Forms): Form | undefined {
    if (expr.kind === 'number') return bounded(point(Number(expr.value)));
    if (expr.kind === 'call') return this.call(expr, forms);
    if (expr.kind === 'reference') {
      const { name, member } = expr;
      const ends = ({ subscripts }: Selector): Expr[] =>
        subscripts.flatMap(({ from, to }) => (to ? [from, to] : from));
      this.subscripted(name.text, ends(expr), forms);
      if (member) this.subscripted(`${name.text}.${member.name.text}`, ends(member), forms);
      return forms.get(name.text);
    }
    if (expr.kind === 'choice') return this.choice(expr.operands, forms);
    const [x, y] = expr.operands.map((operand) => this.form(operand, forms));
    if (expr.kind === 'binary') return x && y && this.binary(expr.operator, x, y);
    if (!x || expr.operator === '~') return undefined;
    return expr.operator === '-'
      ? plus(bounded(point(0)), x, -1)
      : bounded(not(this.holds(x).remainder), [x]);
  }

  private choice([test, ...sides]: readonly Expr[], forms: Forms): Form | undefined {
    const given = this.form(test, forms);
    const condition = given && this.holds(given);
    const open = condition && isFixed(condition) ? [sides[1 - condition.remainder[0]]] : sides;
    const [x, y = x] = open.map((side) => this.form(side, forms));
    if (!condition || !x || !y) return undefined;
    insist(isBounded(plus(x, y, -1)));
    return derived({ ...x, remainder: union(x.remainder, y.remainder) }, [condition, x, y]);
  }

  private binary(operator: BinaryOperator, x: Form, y: Form): Form {
    if (operator === '+' || operator === '-') return plus(x, y, operator === '+' ? 1 : -1);
    if (operator === '&&' || operator === '||') [x, y] = [this.holds(x), this.holds(y)];
    if (isBounded(x) && isBounded(y))
      return bounded(INTERVAL_OPERATIONS[operator](x.remainder, y.remainder), [x, y]);
    if (COMPARISONS.includes(operator)) {
      this.sign(plus(x, y, -1));
      return bounded([0, 1], [x, y]);
    }
    if ((operator === '*' || operator === '&') && isFixed(x)) [x, y] = [y, x];
    insist(isFixed(y));
    const [by] = y.remainder;
    if (operator === '*') return derived(scaled(x, by), [x]);
    insist(by > 0);
    if (operator === '%') return bounded([0, by - 1], [x], by);
    if (operator === '&') return bounded([0, by], [x], 2 ** ceilLog2(BigInt(by + 1)));
    insist(operator === '/');
    return derived(divided(x, by), [x], by);
  }

  private call(call: Call, forms: Forms): Form | undefined {
    const { text } = call.callee;
    const operands = call.args.map(({ value }) => this.form(value, forms));
    const array = this.top.program.arrays.get(text);
    if (array) {
      const given = [...givenParameters(call, array)].map(
        ([name, value]) => [name, this.integer(value, forms)] as const,
      );
      // With bounded parameters it is one of a few fixed blocks, whatever it holds.
      if (given.every(([, form]) => isBounded(form))) return undefined;
      insist(!this.inLongLoop);
      this.hops++;
      this.enter(array, new Map(given));
    }
    if (!INTEGER_FUNCTIONS.includes(text) || !operands.every((each) => each !== undefined)) return undefined;
    const remainders = operands.map(({ remainder }) => remainder);
    if (operands.every(isBounded)) return bounded(intervalOfCall(text, remainders), operands);
    insist(text !== 'clog2');
    return operands.reduce((x, y) => {
      const { slopes } = this.sign(plus(x, y, -1)) < 0 === (text === 'min') ? x : y;
      return derived({ slopes, remainder: union(x.remainder, y.remainder) }, [x, y]);
    });
  }
}

/** Undefined where the source has several sizes, a loop within a long loop, or anything that is not quasi-affine. */
export function periodicityOf(top: Top): Periodicity | undefined {
  return top.sizeParameters.length === 1 ? ifAllHolds(() => new PeriodicityCheck(top).run()) : undefined;
}
