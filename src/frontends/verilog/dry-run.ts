/*
 * Runs the integer part of a source without building anything: its parameters, loops, functions and instances. Yosys needs
 * hours for a million steps of a loop, so this tells beforehand whether it will end, and which limit it would pass.
 */

import { LIMITS } from '../../diagnostics/limits.js';
import { textAt } from '../../diagnostics/source.js';
import type { Parameters } from '../../ir/family.js';
import { leastCommonMultiple } from '../../support/numbers.js';
import { applied, fitted, integer, REAL, type Shape, strideOf, type Value } from './numbers.js';
import type { Sources } from './sources.js';
import {
  childrenOf,
  has,
  type Node,
  nodesIn,
  placeOf,
  portsOf,
  targetsIn,
  type Tree,
  typeOfInstance,
} from './tree.js';

/** A recursion that is this deep and ends is nothing that a circuit is written with. */
const MAX_DEPTH = 200;
/** Of the tree, with each turn of a loop. This takes a few seconds. */
const MAX_NODES = 10_000_000;

export interface Variable {
  value?: Value;
  /** Unless it takes that of its value. */
  readonly shape?: Shape;
  readonly bounds?: readonly [left: number, right: number];
}

/** A limit that the source seems to pass. */
class Excess extends Error {
  constructor(
    readonly src: string,
    readonly what: string,
    readonly most: number,
    /** A loop's counter has come round to a value that it had. */
    readonly isCertain = false,
  ) {
    super(what);
  }
}

export interface Outlook {
  /** The parameters of the top module, in their order. */
  readonly parameters: ReadonlyMap<string, Variable>;
  /** How many nodes Yosys has to elaborate, as far as is known. */
  readonly nodes: number;
  /** The least common multiple of the constants by which an index or a bound divides the size. */
  readonly divisor: number;
  /** The first loop, call or instance whose end could not be worked out. */
  readonly doubtful?: string;
  readonly excess?: Excess;
  /** The arms of conditions that the parameters rule out, wherever they are met. */
  readonly ruledOut: ReadonlySet<Node>;
  /** A parameter that is declared signed, and that Yosys leaves unsigned. */
  readonly signLost?: string;
}

class Scope {
  readonly variables = new Map<string, Variable>();
  readonly routines = new Map<string, Node>();

  constructor(readonly outer?: Scope) {}

  variable(name: string): Variable | undefined {
    return this.variables.get(name) ?? this.outer?.variable(name);
  }

  /** The scope that declares a function or a task. */
  ownerOf(name: string): Scope | undefined {
    return this.routines.has(name) ? this : this.outer?.ownerOf(name);
  }
}

type Overrides = ReadonlyMap<string | number, Value | undefined>;

const extentOf = ([left, right]: readonly number[]): number => Math.abs(left - right) + 1;

class DryRun {
  nodes = 0;
  divisor = 1;
  doubtful?: string;
  signLost?: string;
  readonly top = new Scope();
  /** Whether each arm was ever taken. */
  readonly arms = new Map<Node, boolean>();
  private steps = 0;
  private wires = 0;
  private depth = 0;
  private calls = 0;
  private place = '';
  /** Yosys makes a module once for each list of parameters. */
  private readonly made = new Set<string>();

  constructor(
    private readonly tree: Tree,
    private readonly sources: Sources,
  ) {}

  module(module: Node, overrides: Overrides, scope = new Scope()): void {
    const given = new Map<Node, Value | undefined>();
    childrenOf(module, 'PARAMETER').forEach((node, position) => {
      const key = overrides.has(node.name) ? node.name : position;
      if (overrides.has(key)) given.set(node, overrides.get(key));
    });
    this.block(module.children, scope, given);
  }

  private block(items: readonly Node[], scope: Scope, given?: ReadonlyMap<Node, Value | undefined>): void {
    for (const node of items)
      if (node.type === 'FUNCTION' || node.type === 'TASK') scope.routines.set(node.name, node);
    const isParameter = ({ type }: Node): boolean => type === 'PARAMETER' || type === 'LOCALPARAM';
    for (const node of items.filter(isParameter)) {
      const variable = this.declare(node, scope, node.children[1]);
      const value = given?.has(node) ? given.get(node) : this.value(node.children[0], scope);
      variable.value = node.children[1] ? variable.shape && fitted(value, variable.shape) : value;
      if (has(node, 'signed') && variable.value?.signed === false) this.signLost ??= node.src;
    }
    for (const node of items) if (!isParameter(node)) this.item(node, scope);
  }

  private bounds(range: Node, scope: Scope): Variable['bounds'] {
    const [left, right] = range.children.map((bound) => this.index(bound, scope)?.number);
    if (range.type !== 'RANGE' || left === undefined) return undefined;
    return range.children.length === 1 ? [left - 1, 0] : right === undefined ? undefined : [left, right];
  }

  private declare(node: Node, scope: Scope, range?: Node): Variable {
    const bounds = range && this.bounds(range, scope);
    const isBit = !range && node.type === 'WIRE';
    const shape =
      bounds || isBit ? { bits: extentOf(bounds ?? [0, 0]), signed: has(node, 'signed') } : undefined;
    const variable = { shape: range?.type === 'REALVALUE' ? REAL : shape, bounds };
    scope.variables.set(node.name, variable);
    return variable;
  }

  private item(node: Node, scope: Scope): void {
    const { type, children } = node;
    const [first, second] = children;
    this.count();
    if (type === 'WIRE' || type === 'GENVAR' || type === 'MEMORY') this.wire(node, scope);
    else if (type === 'BLOCK' || type === 'GENBLOCK')
      this.block(children, node.name || type !== 'BLOCK' ? new Scope(scope) : scope);
    else if (type === 'ALWAYS' || type === 'INITIAL') {
      this.block(children, scope);
      this.forget(node, scope);
    } else if (type === 'ASSIGN_EQ') this.assign(first, this.value(second, scope), scope);
    else if (type === 'FOR' || type === 'GENFOR') this.counted(node, scope);
    else if (type === 'WHILE') this.loop(node, scope, () => this.value(first, scope)?.number, [second]);
    else if (type === 'REPEAT') {
      let left = this.value(first, scope)?.number;
      this.loop(node, scope, () => left && Math.max(0, left--), [second]);
    } else if (type === 'GENIF') {
      const holds = this.value(first, scope)?.number;
      if (holds === undefined) this.choose(node, children.slice(1), scope);
      else this.block(this.taken(children.slice(1), holds ? second : children[2]), scope);
    } else if (type === 'CASE' || type === 'GENCASE') this.select(node, scope);
    else if (type === 'CELLARRAY') {
      this.addWires(node, extentOf(this.bounds(first, scope) ?? [0, 0]));
      this.item(second, scope);
    } else if (type === 'CELL') this.instance(node, scope);
    else if (type === 'DEFPARAM') this.doubtful ??= placeOf(node);
    else if (type !== 'FUNCTION' && type !== 'TASK') this.value(node, scope);
  }

  private count(): void {
    if (++this.nodes > MAX_NODES)
      throw new Excess(this.place, 'statements and operands, with loops unrolled', MAX_NODES);
  }

  private addWires(node: Node, bits: number): void {
    if ((this.wires += bits) > LIMITS.flatWires)
      throw new Excess(placeOf(node), 'bits of wires', LIMITS.flatWires);
  }

  private wire(node: Node, scope: Scope): void {
    const [range, words] = childrenOf(node, 'RANGE', 'MULTIRANGE');
    const { bounds } = this.declare(node, scope, range);
    const dimensions = !words ? [] : words.type === 'RANGE' ? [words] : words.children;
    const extents = [bounds, ...dimensions.map((each) => this.bounds(each, scope))].map((each) =>
      extentOf(each ?? [0, 0]),
    );
    if (this.calls === 0)
      this.addWires(
        node,
        extents.reduce((x, y) => x * y),
      );
  }

  private assign(target: Node, value: Value | undefined, scope: Scope): void {
    const variable = scope.variable(target.name);
    if (variable && target.children.length === 0)
      variable.value = variable.shape && fitted(value, variable.shape);
    else {
      this.value(target, scope);
      this.forget(target, scope);
    }
  }

  /** What is assigned under a node has no known value any more. */
  private forget(node: Node, scope: Scope): void {
    for (const each of nodesIn(node)) {
      const variable = each.type === 'IDENTIFIER' && has(each, 'in_lvalue') && scope.variable(each.name);
      if (variable) variable.value = undefined;
    }
  }

  private counted(node: Node, scope: Scope): void {
    const [start, condition, step, body] = node.children;
    this.item(start, scope);
    const counter = scope.variable(start.children[0].name);
    if (counter?.value) counter.value = { ...counter.value, stride: counter.value.stride || 1 };
    const read = new Set([condition, step].flatMap(nodesIn).map(({ name }) => name));
    const isAlone = !targetsIn(body, 'ASSIGN_EQ').some(({ name }) => read.has(name));
    const seen = new Set<number | undefined>();
    const goesOn = (): number | undefined => {
      const holds = this.index(condition, scope)?.number;
      if (holds && isAlone && seen.size === seen.add(counter?.value?.number).size)
        throw new Excess(placeOf(node), 'loop steps', LIMITS.flatGates, this.doubtful === undefined);
      return holds;
    };
    this.loop(node, scope, goesOn, [body, step]);
  }

  private loop(node: Node, scope: Scope, goesOn: () => number | undefined, body: readonly Node[]): void {
    for (let holds; (holds = goesOn()) !== 0;) {
      this.place = placeOf(node);
      if (holds === undefined) {
        this.doubtful ??= this.place;
        return this.choose(node, body.slice(0, 1), scope);
      }
      if (++this.steps > LIMITS.flatGates) throw new Excess(this.place, 'loop steps', LIMITS.flatGates);
      this.block(body, scope);
    }
  }

  private taken(arms: readonly Node[], own?: Node): Node[] {
    for (const arm of arms) this.arms.set(arm, arm === own || this.arms.get(arm) === true);
    return own ? [own] : [];
  }

  /** Where a signal decides, Yosys elaborates every arm. */
  private choose(node: Node, arms: readonly Node[], scope: Scope): void {
    if (node.type.startsWith('GEN')) this.doubtful ??= placeOf(node);
    for (const arm of arms) {
      this.arms.set(arm, true);
      this.item(arm, scope);
      this.forget(arm, scope);
    }
  }

  private select(node: Node, scope: Scope): void {
    const [subject, ...items] = node.children;
    const value = this.value(subject, scope);
    const labelsOf = ({ children }: Node): Node[] => children.slice(0, -1);
    const matches = items.map((item) =>
      labelsOf(item).map((label) => {
        const own = label.type === 'DEFAULT' ? integer(NaN) : this.value(label, scope);
        return value && own && own.number === value.number;
      }),
    );
    const armsOf = (some: readonly (Node | undefined)[]): Node[] =>
      some.flatMap((item) => item?.children.at(-1) ?? []);
    if (matches.flat().includes(undefined)) return this.choose(node, armsOf(items), scope);
    const taken =
      items.find((_, at) => matches[at].includes(true)) ??
      items.find((item) => childrenOf(item, 'DEFAULT')[0]);
    this.block(this.taken(armsOf(items), armsOf([taken])[0]), scope);
  }

  private within<T>(node: Node, run: () => T): T {
    if (++this.depth > MAX_DEPTH) throw new Excess(placeOf(node), 'levels of instances and calls', MAX_DEPTH);
    const result = run();
    this.depth--;
    return result;
  }

  private instance(node: Node, scope: Scope): void {
    for (const pin of childrenOf(node, 'ARGUMENT')) this.value(pin, scope);
    const module = this.tree.get(typeOfInstance(node));
    const overrides = childrenOf(node, 'PARASET').flatMap(({ name, children: [value] }, position) =>
      value ? [[name || position, this.value(value, scope)] as const] : [],
    );
    const key = JSON.stringify([module?.name, overrides]);
    if (!module || this.made.has(key)) return;
    this.place = placeOf(node);
    this.within(node, () => this.module(module, new Map(overrides)));
    this.made.add(key);
  }

  private call(node: Node, operands: readonly (Value | undefined)[], scope: Scope): Value | undefined {
    const owner = scope.ownerOf(node.name);
    if (!owner) {
      this.doubtful ??= placeOf(node);
      return undefined;
    }
    const [routine, inner] = [owner.routines.get(node.name)!, new Scope(owner)];
    const { children } = routine;
    const isBody = ({ type }: Node): boolean =>
      type !== 'WIRE' && type !== 'MEMORY' && !type.includes('PARAM');
    this.calls++;
    this.place = placeOf(node);
    this.block(
      children.filter((each) => !isBody(each)),
      inner,
    );
    portsOf(routine).forEach((port, at) => this.assign({ ...port, children: [] }, operands[at], inner));
    this.within(node, () => this.block(children.filter(isBody), inner));
    this.calls--;
    const result = inner.variables.get(node.name)?.value;
    return result && { ...result, stride: strideOf(operands.filter((each) => each !== undefined)) };
  }

  /** A value that places a wire, or ends a loop. */
  private index(node: Node, scope: Scope): Value | undefined {
    const value = this.value(node, scope);
    if (value?.stride && this.calls === 0)
      this.divisor = Math.min(leastCommonMultiple(this.divisor, value.stride), 2 ** 31);
    return value;
  }

  private value(node: Node, scope: Scope): Value | undefined {
    const { type, name, bits, children } = node;
    this.count();
    if (bits !== undefined)
      return fitted(
        { number: Number(`0b${bits}`), stride: 0 },
        { bits: bits.length, signed: has(node, 'signed') },
      );
    if (type === 'REALVALUE') return this.real(node);
    if (type === 'RANGE' || type === 'PREFIX')
      return void children.forEach((each) => this.index(each, scope));
    if (type === 'IDENTIFIER' && children.length === 0) return scope.variable(name)?.value;
    if (type === 'TERNARY') {
      const holds = this.value(children[0], scope)?.number;
      if (holds !== undefined)
        return this.value(this.taken(children.slice(1), children[holds ? 1 : 2])[0], scope);
      for (const arm of children) this.arms.set(arm, true);
    }
    const operands = children.slice(Number(type === 'TERNARY')).map((child) => this.value(child, scope));
    if (type === 'REPLICATE' && (operands[0]?.number ?? 0) > LIMITS.flatWires)
      this.addWires(node, operands[0]!.number);
    if (type.endsWith('CALL') && !name.startsWith('$')) return this.call(node, operands, scope);
    return operands.every((each) => each !== undefined)
      ? applied(type === 'FCALL' ? name : type, operands)
      : undefined;
  }

  /** The tree has only seven digits of it, and the source all. */
  private real({ src, flags }: Node): Value | undefined {
    const span = this.sources.spanIn(src);
    const [rounded, written] = [
      Number(/real=(\S+)/.exec(flags)?.[1] ?? 0),
      Number(span && textAt(span).replaceAll('_', '')),
    ];
    return fitted(
      { number: Math.abs(written - rounded) <= 1e-6 * rounded ? written : rounded, stride: 0 },
      REAL,
    );
  }
}

/** `sizes` names the parameters that the divisor is about. */
export function dryRun(
  tree: Tree,
  sources: Sources,
  top: string,
  given: Parameters,
  sizes: readonly string[] = [],
): Outlook {
  const [run, module] = [new DryRun(tree, sources), tree.get(top)];
  const overrides = Object.entries(given).map(
    ([name, number]) => [name, integer(number, Number(sizes.includes(name)))] as const,
  );
  let excess: Excess | undefined;
  try {
    if (module) run.module(module, new Map(overrides), run.top);
  } catch (thrown) {
    if (!(thrown instanceof Excess)) throw thrown;
    excess = thrown;
  }
  const declared = module ? childrenOf(module, 'PARAMETER') : [];
  const parameters = new Map(declared.map(({ name }) => [name, run.top.variables.get(name) ?? {}]));
  const { nodes, divisor, doubtful, signLost } = run;
  const ruledOut = new Set(
    [...run.arms].flatMap(([arm, isTaken]) => (isTaken || doubtful !== undefined ? [] : arm)),
  );
  return { parameters, nodes, divisor, doubtful, signLost, excess, ruledOut };
}
