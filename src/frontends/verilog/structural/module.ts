/* Reads one module at given parameters: its declarations, assignments, instances and generate blocks. */

import { LIMITS } from '../../../diagnostics/limits.js';
import { range } from '../../../support/collections.js';
import { insist } from '../../../support/insist.js';
import type { Bit, YosysModule } from '../yosys.js';
import { Contents, type Member, Scope, TooLarge, type Wire } from './contents.js';
import { asBits, asInteger, Expressions, fitted, isTrue, MAX_WIDTH, type Value } from './expressions.js';
import type { Tokens } from './tokens.js';

/** The gate between the inputs of each primitive. One that starts with `n` or `xn` inverts. */
const PRIMITIVE_GATES = new Map(
  Object.entries({ and: 'AND', nand: 'AND', or: 'OR', nor: 'OR', xor: 'XOR', xnor: 'XOR', buf: '', not: '' }),
);

/** The values that an instance gives to parameters, by name or by position. */
export type Overrides = ReadonlyMap<string | number, number>;

/** The name that a module has at some parameters, and its ports unless it is a cell of a library. */
export type Derive = (name: string, overrides: Overrides) => { type: string; ports?: YosysModule['ports'] };

type Bounds = readonly [left: number, right: number];

/** From the right, as the bits of a connection go. */
function indicesOf([left, right]: Bounds): number[] {
  return range(Math.abs(left - right) + 1).map((step) => (left > right ? right + step : right - step));
}

export class ModuleReader {
  private readonly contents: Contents;
  private readonly expressions: Expressions;
  private readonly parameters = new Map<string, number>();
  private overridden = 0;
  private hasSizedPorts = false;
  private loopSteps = 0;

  constructor(
    private readonly tokens: Tokens,
    private readonly overrides: Overrides,
    private readonly derive: Derive,
    mostBits: number = LIMITS.flatWires,
  ) {
    this.contents = new Contents(mostBits);
    this.expressions = new Expressions(tokens, this.contents);
  }

  private get scope(): Scope {
    return this.expressions.scope;
  }

  /** From after the module's name. */
  read(attributes: YosysModule['attributes']): YosysModule {
    const { tokens } = this;
    if (tokens.skips('#')) {
      tokens.pass('(');
      this.declareParameters(')');
    }
    tokens.pass('(');
    let declare: (() => string) | undefined;
    const ports = tokens.list(() => (declare = this.declarer() ?? declare)?.() ?? tokens.name(), ')');
    tokens.pass(';');
    while (tokens.current !== 'endmodule') this.item();
    insist(this.overridden === this.overrides.size);
    const values = [...this.parameters].sort(([x], [y]) => (x < y ? -1 : 1));
    const contents = this.contents.finish(ports);
    // Nothing compares a netlist with what Yosys makes of it.
    insist(!(tokens.source.isNetlist && this.contents.hasOperators && this.contents.mayBeSimplified()));
    return {
      attributes: { ...attributes, dynports: this.hasSizedPorts ? '1' : undefined },
      parameter_default_values: Object.fromEntries(
        values.map(([name, value]) => [name, (value >>> 0).toString(2).padStart(32, '0')]),
      ),
      ...contents,
    };
  }

  private item(): void {
    const { tokens, expressions } = this;
    const declare = this.declarer();
    if (declare) tokens.list(declare, ';');
    else if (tokens.skips('assign')) tokens.list(() => this.assign(asBits(expressions.value())), ';');
    else if (['parameter', 'localparam'].includes(tokens.current)) this.declareParameters(';');
    else if (tokens.skips('genvar')) tokens.list(() => tokens.name(), ';');
    else if (tokens.skips('for')) this.loop();
    else if (tokens.skips('if')) this.choice();
    else if (PRIMITIVE_GATES.has(tokens.current)) {
      const word = tokens.take();
      tokens.list(() => this.primitive(word), ';');
    } else if (!tokens.skips('generate') && !tokens.skips('endgenerate')) this.instances();
  }

  private declareParameters(close: string): void {
    const { tokens, parameters, overrides } = this;
    let isLocal = false;
    tokens.list(() => {
      isLocal = tokens.skips('localparam') || (!tokens.skips('parameter') && isLocal);
      if (!tokens.skips('integer')) tokens.skips('int');
      const name = tokens.name();
      tokens.pass('=');
      const usual = this.expressions.integer();
      const given = isLocal ? undefined : (overrides.get(name) ?? overrides.get(parameters.size));
      if (given !== undefined) this.overridden++;
      this.scope.declare(name, given ?? usual);
      insist(isLocal || this.scope.prefix === '');
      if (!isLocal) parameters.set(name, given ?? usual);
    }, close);
  }

  /** Where a declaration starts here: reads its kind and range, and returns what reads each of its names. */
  private declarer(): (() => string) | undefined {
    const { tokens, scope, expressions } = this;
    const direction = (['input', 'output'] as const).find((each) => tokens.skips(each));
    const kind = ['wire', 'logic'].find((each) => tokens.skips(each));
    if (!kind && !direction) return undefined;
    const signed = Number(tokens.skips('signed'));
    const before = expressions.integersRead;
    const bounds = this.bounds();
    this.hasSizedPorts ||= direction !== undefined && expressions.integersRead > before;
    const [left, right] = bounds ?? [0, 0];
    const shape = { offset: Math.min(left, right), upto: Number(left < right), signed };
    const width = Math.abs(left - right) + 1;
    return () => {
      const attributes = { src: tokens.place(), single_bit_vector: bounds && width === 1 ? '1' : undefined };
      const name = tokens.name();
      const add = (suffix: string): Wire =>
        this.contents.addWire(scope.prefix + name + suffix, width, { ...shape, attributes });
      if (tokens.current === '[' && !direction) {
        scope.declare(name, this.words(add, width));
        return name;
      }
      // A port may be declared again as a wire.
      const wire = (scope.members.get(name) ?? scope.declare(name, add(''))) as Wire;
      insist(wire.offset === shape.offset && wire.upto === shape.upto && wire.signed === signed);
      insist(wire.bits.length === width && (!direction || !wire.direction));
      wire.direction ??= direction;
      if (kind === 'wire' && !direction && tokens.current === '=') this.assign(wire.bits);
      return name;
    };
  }

  /** An array of wires. Yosys counts the words of several dimensions from 0, as if they were one. */
  private words(add: (suffix: string) => Wire, width: number): Member {
    const dimensions: number[][] = [];
    for (let bounds; (bounds = this.bounds());) dimensions.push(indicesOf(bounds).sort((x, y) => x - y));
    this.contents.requireRoom(dimensions.reduce((bits, { length }) => bits * length, width));
    let count = 0;
    const from = (depth: number, index: number): Member =>
      depth === dimensions.length
        ? add(`[${depth === 1 ? index : count++}]`)
        : new Map(dimensions[depth].map((each) => [each, from(depth + 1, each)]));
    return from(0, 0);
  }

  private bounds(): Bounds | undefined {
    const { tokens, expressions } = this;
    if (!tokens.skips('[')) return undefined;
    const left = expressions.integer();
    tokens.pass(':');
    const right = expressions.integer();
    tokens.pass(']');
    insist(Math.abs(left - right) < MAX_WIDTH);
    return [left, right];
  }

  private assign(targets: readonly Bit[]): void {
    this.tokens.pass('=');
    this.contents.assign(targets, fitted(this.expressions.value(), targets.length));
  }

  private primitive(word: string): void {
    const { tokens, contents } = this;
    const src = tokens.place();
    if (tokens.current !== '(') tokens.name();
    tokens.pass('(');
    const [output, ...inputs] = tokens.list(() => fitted(asBits(this.expressions.value()), 1)[0], ')');
    const kind = PRIMITIVE_GATES.get(word)!;
    insist(kind ? inputs.length > 1 : inputs.length === 1);
    const value = inputs.reduce((x, y) => contents.addGate(kind, src, x, y));
    contents.assign([output], [/^x?n/.test(word) ? contents.addGate('NOT', src, value) : value]);
  }

  /** A list in parentheses, all by name or all by position. An open pin has no value. */
  private arguments(): Map<string | number, Value | undefined> {
    const { tokens } = this;
    tokens.pass('(');
    const given = new Map<string | number, Value | undefined>();
    const byName = tokens.current === '.';
    const argument = (): void => {
      const key = byName && tokens.skips('.') ? tokens.name() : given.size;
      if (byName) tokens.pass('(');
      insist(!given.has(key) && byName === (typeof key === 'string'));
      given.set(key, [')', ','].includes(tokens.current) ? undefined : this.expressions.value());
      if (byName) tokens.pass(')');
    };
    if (!tokens.skips(')')) tokens.list(argument, ')');
    return given;
  }

  private instances(): void {
    const { tokens } = this;
    const module = tokens.name();
    const overrides = [...(tokens.skips('#') ? this.arguments() : [])];
    const { type, ports } = this.derive(
      module,
      new Map(overrides.map(([key, value]) => [key, asInteger(value ?? NaN)])),
    );
    tokens.list(() => {
      const [src, name, bounds] = [tokens.place(), this.scope.prefix + tokens.name(), this.bounds()];
      const names = bounds ? indicesOf(bounds).map((index) => `${name}[${index}]`) : [name];
      const pins = [...this.arguments()].map(([key, value]): [string, (copy: number) => Bit[]] => {
        const pin = typeof key === 'string' ? key : Object.keys(ports ?? {})[key];
        insist(ports ? Object.hasOwn(ports, pin) : pin !== undefined && !bounds);
        if (value === undefined) return [pin, () => []];
        const width = ports?.[pin].bits.length ?? asBits(value).length;
        // Each copy in an array of instances takes its own part of a wider connection.
        const isShared = !bounds || asBits(value).length === width;
        const bits = fitted(value, isShared ? width : width * names.length);
        return [pin, (copy) => (isShared ? [...bits] : bits.slice(copy * width, (copy + 1) * width))];
      });
      names.forEach((each, copy) =>
        this.contents.addCell(each, type, src, Object.fromEntries(pins.map(([pin, of]) => [pin, of(copy)]))),
      );
    }, ';');
  }

  /** From after `for`. */
  private loop(): void {
    const { tokens, expressions, scope } = this;
    const unnamed = `genblk${++scope.constructs}`;
    tokens.pass('(');
    tokens.skips('genvar');
    const variable = tokens.name();
    tokens.pass('=');
    let value = scope.declare(variable, expressions.integer());
    tokens.pass(';');
    const head = tokens.start;
    const blocks = new Map<number, Member>();
    for (; ; tokens.goTo(head)) {
      if (++this.loopSteps > LIMITS.flatGates) throw new TooLarge('loop steps');
      scope.members.set(variable, value);
      const goesOn = isTrue(expressions.value());
      tokens.pass(';');
      const next = this.step(variable, value);
      tokens.pass(')');
      if (!goesOn) break;
      this.block((label) => {
        const inner = new Scope(`${scope.prefix}${label ?? unnamed}[${value}].`, scope);
        if (label && blocks.size === 0) scope.declare(label, blocks);
        insist(!blocks.has(value));
        blocks.set(value, inner);
        return inner;
      });
      value = next;
    }
    scope.members.delete(variable);
    this.passItem();
  }

  private step(variable: string, value: number): number {
    const { tokens, expressions } = this;
    insist(tokens.name() === variable);
    const operator = tokens.take();
    if (operator === '=') return expressions.integer();
    insist(/^(\+[+=]|-[-=])$/.test(operator));
    const amount = operator[1] === '=' ? expressions.integer() : 1;
    return asInteger(operator[0] === '+' ? value + amount : value - amount);
  }

  /** From after `if`. */
  private choice(): void {
    const { tokens, scope } = this;
    const unnamed = `genblk${++scope.constructs}`;
    tokens.pass('(');
    const holds = isTrue(this.expressions.value());
    tokens.pass(')');
    const open = (label?: string): Scope => {
      const inner = new Scope(`${scope.prefix}${label ?? unnamed}.`, scope);
      return label ? scope.declare(label, inner) : inner;
    };
    const arm = (isTaken: boolean): void => (isTaken ? this.block(open) : this.passItem());
    arm(holds);
    if (tokens.skips('else')) arm(!holds);
  }

  private block(open: (label?: string) => Scope): void {
    const { tokens, expressions, scope } = this;
    const isCompound = tokens.skips('begin');
    expressions.scope = open(isCompound && tokens.skips(':') ? tokens.name() : undefined);
    if (!isCompound) this.item();
    while (isCompound && !tokens.skips('end')) this.item();
    if (isCompound && tokens.skips(':')) tokens.name();
    expressions.scope = scope;
  }

  /** Goes past an item that is not generated. */
  private passItem(): void {
    const { tokens } = this;
    const first = tokens.current;
    if (tokens.skips('begin')) {
      tokens.passNested('begin', 'end');
      if (tokens.skips(':')) tokens.name();
    } else if (tokens.skips('if') || tokens.skips('for')) {
      tokens.pass('(');
      tokens.passNested('(', ')');
      this.passItem();
      if (first === 'if' && tokens.skips('else')) this.passItem();
    } else {
      // Any other keyword could start an item that goes on after a semicolon.
      if (first !== 'assign' && first !== 'wire' && !PRIMITIVE_GATES.has(first)) tokens.name();
      tokens.passNested('', ';');
    }
  }
}
