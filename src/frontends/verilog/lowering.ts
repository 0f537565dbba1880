/*
 * Turns what the designer wrote into parts. Each gate and operator is built after those that it reads, so that it knows its
 * constant operands. Lowering 1 builds each as it comes, and keeps no structure.
 */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Span } from '../../diagnostics/source.js';
import { REGISTER } from '../../ir/register.js';
import type { Lowering, Regated } from '../../ir/structure.js';
import { getOrAdd, groupBy } from '../../support/collections.js';
import type { PartBuilder } from '../gates/builder.js';
import { inOrder, type TypeTable } from '../gates/parts.js';
import { type Implementation, Operators } from './arithmetic.js';
import { branchesOf, constantOf } from './branches.js';
import type { Latch } from './latches.js';
import { PRIMITIVES } from './primitives.js';
import { Regating } from './regating.js';
import {
  type FlipFlopPins,
  Gates,
  type WrittenFlipFlop,
  type WrittenGate,
  type WrittenOperator,
} from './written.js';

/** In the order of the registers among the parts. */
export interface FlipFlop extends Pick<FlipFlopPins, 'clock' | 'reset'> {
  readonly startsAtZero: boolean;
  readonly span: Span;
}

export class Lowerer {
  readonly flipFlops: FlipFlop[] = [];
  /** Nodes that are to stay between cells. */
  readonly boundaries = new Set<number>();
  /** Nodes whose work other gates have taken over. */
  absorbed: ReadonlySet<number> = new Set();
  regated: readonly Regated[] = [];
  /** Of the operators that have taken in others. */
  readonly merged = new Map<Span, readonly string[]>();
  private readonly written = {
    gates: [] as WrittenGate[],
    operators: [] as WrittenOperator[],
    flipFlops: [] as WrittenFlipFlop[],
  };
  private readonly operators: Operators;
  private readonly built = new Map<string, number>();

  constructor(
    private readonly builder: PartBuilder,
    types: TypeTable,
    private readonly lowering: Lowering,
    implementation: Implementation,
  ) {
    this.operators = new Operators(builder, types, lowering, implementation);
  }

  addGate(gate: WrittenGate): void {
    if (this.lowering === 1) this.buildGate(gate);
    else if (this.written.gates.push(gate) > 2 * LIMITS.flatGates)
      fail('over-limit', gate.origin.span ?? this.builder.span, 'gates and instances', LIMITS.flatGates);
  }

  addOperator(operator: WrittenOperator): void {
    if (this.lowering === 1) this.buildOperator(operator);
    else this.written.operators.push(operator);
  }

  addFlipFlop(flipFlop: WrittenFlipFlop): void {
    if (this.lowering === 1) this.buildFlipFlop({ ...flipFlop, word: undefined });
    else this.written.flipFlops.push(flipFlop);
  }

  /** Call once every instance is open. `results` are the nodes of the top's ports. */
  finish(latches: readonly Latch[], results: readonly number[]): void {
    const { builder, written } = this;
    const gates = new Gates(builder, written.gates);
    const regating = new Regating(gates, latches, written.flipFlops, () => this.pinsAmong(results, latches));
    const flipFlops = this.withoutConstants(
      written.flipFlops.map((each) => regating.fromPins(each)),
      gates,
    );
    [this.absorbed, this.regated] = [regating.absorbed, regating.regated];
    for (const [name, bits] of groupBy(flipFlops, ({ word }) => word?.name)) {
      if (name === undefined) continue;
      const [{ within, origin }] = bits;
      const branches = branchesOf(bits, gates, this.boundaries);
      within.registers.push({ name, bits: bits.map(({ output }) => output), ...branches, span: origin.span });
    }
    // Among registers, a product is tested as it would be alone.
    for (const { type, a, b, outputs } of flipFlops.length > 0 ? written.operators : [])
      if (type === '$mul') for (const node of [...a, ...b, ...outputs]) this.boundaries.add(node);
    this.operators.expect(written.operators, () => [
      ...results,
      ...[...written.gates, ...builder.parts].flatMap(({ inputs }) => inputs),
      ...flipFlops.flatMap(({ next, clock, reset }) => [next, clock, reset?.node ?? next]),
      ...latches.flatMap(({ input, enable }) => [input, enable]),
    ]);
    const roots = (nodes: readonly number[]): number[] => nodes.map((node) => builder.root(node));
    const steps = [...written.gates, ...written.operators].map((each) => ({
      each,
      inputs: roots('inputs' in each ? each.inputs : [...each.a, ...each.b]),
      outputs: roots(each.outputs),
    }));
    // A second driver of a node hides the first from that order.
    const ordered = new Set([
      ...inOrder(
        steps,
        steps.flatMap(({ outputs }) => outputs),
      ),
      ...steps,
    ]);
    mapAll(ordered, ({ each }) => ('inputs' in each ? this.buildGate(each) : this.buildOperator(each)));
    mapAll(flipFlops, (each) => this.buildFlipFlop(each));
  }

  /** A register is cleared to 0, so one that starts at 1 holds the inverse of its value. */
  buildFlipFlop(flipFlop: WrittenFlipFlop): void {
    const { builder } = this;
    const { clock, next, reset, initial, cleared = initial, origin, output, word } = flipFlop;
    const { span } = origin;
    if (initial && initial !== cleared)
      fail(
        'unsupported',
        span,
        'an initial value that differs from the value after a reset',
        'make the two the same',
      );
    this.flipFlops.push({ clock, reset, startsAtZero: initial !== undefined, span });
    const isInverted = cleared === '1';
    const stored = (node: number): number => (isInverted ? builder.gate('not', [node], { span }) : node);
    const naming = { ...origin, word: word && isInverted ? { ...word, isInverted } : word };
    builder.join(output, stored(builder.add(REGISTER, [stored(next)], naming)[0]), span);
    if (word && isInverted) this.boundaries.add(output).add(next);
  }

  /** Those of some nodes that nothing drives. */
  private pinsAmong(nodes: readonly number[], latches: readonly Latch[]): Set<number> {
    const { builder, written } = this;
    const driven = [
      ...[...written.gates, ...written.operators, ...builder.parts].flatMap(({ outputs }) => outputs),
      ...[...written.flipFlops, ...latches].map(({ output }) => output),
    ];
    const pins = new Set(nodes.map((node) => builder.root(node)));
    for (const node of driven) pins.delete(builder.root(node));
    return pins;
  }

  /** Synthesis would remove them too, and no test could show that their resets work. */
  private withoutConstants(flipFlops: WrittenFlipFlop[], gates: Gates): WrittenFlipFlop[] {
    for (let before = Infinity; flipFlops.length < before;) {
      before = flipFlops.length;
      flipFlops = flipFlops.filter((each) => {
        const value = constantOf(each, gates);
        if (value !== undefined) this.builder.join(each.output, value, each.origin.span);
        return value === undefined;
      });
    }
    return flipFlops;
  }

  private buildGate({ type, inputs, outputs: [output], origin }: WrittenGate): void {
    const [{ builder }, [a, b, s]] = [this, inputs];
    const build = (): number =>
      PRIMITIVES.get(type)!((kind, ...operands) => builder.gate(kind, operands, origin), a, b, s);
    // RTL repeats its conditions from branch to branch, and synthesis builds each once.
    const isShared = this.written.flipFlops.length > 0 && origin.name === undefined;
    const key = isShared && `${type} ${inputs.map((node) => builder.root(node)).join()}`;
    builder.join(output, key ? getOrAdd(this.built, key, build) : build(), origin.span);
  }

  private buildOperator(written: WrittenOperator): void {
    const [{ outputs, span, within }, built] = [written, this.operators.build(written)];
    if (!built) return;
    const { merged, ...own } = built;
    if (merged.length > 1) this.merged.set(span, merged);
    outputs.forEach((node, bit) => this.builder.join(node, own.result[bit], span));
    within.operators.push({ ...own, span });
  }
}
