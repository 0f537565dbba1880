/*
 * Recognises a clock gate: an AND of a clock and a latch that is open while that clock is low. The latch may have a reset, and a test
 * enable may join behind it. Either could make an edge while the clock is high, so no flip-flop may turn the gate on that way.
 */

import type { Span } from '../../diagnostics/source.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { getOrAdd } from '../../support/collections.js';
import type { LooseKind } from '../gates/parts.js';
import type { Latch } from './latches.js';
import { PRIMITIVES } from './primitives.js';
import type { Gates, WrittenGate } from './written.js';

/** Of the logic before a latch's enable or a test enable, and of the signals that may open a latch. */
const MOST = { nodes: 64, openers: 4 };
const UNKNOWN = -1;

/** A node, and its value at which something holds. */
type Source = ReturnType<Gates['sourceOf']>;

export interface ClockGate {
  readonly clock: number;
  /** Says before an edge whether it passes. */
  readonly enable: Source;
  /** The latch, and the gate behind it. */
  readonly inner: readonly number[];
  readonly span: Span;
  readonly trustsPins: boolean;
}

function evaluated(kind: LooseKind, ...operands: number[]): number {
  const [x, y, z] = operands;
  if (kind === 'mux') return x === ZERO ? z : x === ONE || y === z ? y : UNKNOWN;
  if (kind === 'and' && operands.includes(ZERO)) return ZERO;
  if (kind === 'or' && operands.includes(ONE)) return ONE;
  if (operands.includes(UNKNOWN)) return UNKNOWN;
  return kind === 'not' ? x ^ 1 : kind === 'xor' ? x ^ y : x;
}

export class ClockGates {
  private readonly latches: Map<number, Latch>;
  private readonly known = new Map<number, ClockGate | null>();
  private pins?: ReadonlySet<number>;

  /** `findPins` gives the inputs of the top module. */
  constructor(
    private readonly gates: Gates,
    latches: readonly Latch[],
    private readonly findPins: () => ReadonlySet<number>,
  ) {
    this.latches = new Map(latches.map((each) => [gates.builder.root(each.output), each]));
  }

  at(gated: number): ClockGate | null {
    return getOrAdd(this.known, gated, () => {
      const gate = this.gates.driving(gated);
      const [x, y] = gate?.type === '$_AND_' ? gate.inputs.map((node) => this.gates.sourceOf(node)) : [];
      return (x && (this.between(x, y) ?? this.between(y, x))) ?? null;
    });
  }

  private between(clock: Source, other: Source): ClockGate | undefined {
    const { gates } = this;
    if (!clock.level) return undefined;
    const gate = gates.driving(other.node);
    if (gate?.type !== '$_OR_' || !other.level) return this.ofLatch(clock.node, other);
    for (const [at, input] of gate.inputs.entries()) {
      const [own, bypass] = [this.ofLatch(clock.node, gates.sourceOf(input)), gate.inputs[1 - at]];
      if (!own || !this.arePins(this.leavesOf(bypass, clock.node), clock.node)) continue;
      const { node, level } = own.enable;
      const either = gates.add(level ? '$_OR_' : '$_ORNOT_', [bypass, node], own.span);
      return {
        ...own,
        enable: { node: either, level: 1 },
        inner: [...own.inner, other.node],
        trustsPins: true,
      };
    }
    return undefined;
  }

  private ofLatch(clock: number, held: Source): ClockGate | undefined {
    const latch = this.latches.get(held.node);
    const others = latch && this.leavesOf(latch.enable, clock)?.filter((node) => node !== clock);
    if (!latch || !others || others.length > MOST.openers) return undefined;
    const closed = latch.level ^ 1;
    let [closes, trustsPins] = [false, false];
    for (let row = 0; row < 1 << others.length; row++) {
      const under = (level: number, node: number): number =>
        this.valueOf(
          node,
          new Map([[clock, level], ...others.map((own, at) => [own, (row >> at) & 1] as const)]),
        );
      if (under(ZERO, latch.enable) !== latch.level) return undefined;
      if (under(ONE, latch.enable) === closed) closes = true;
      else {
        // This is its reset, which must give it a constant.
        const value = under(ONE, latch.input);
        trustsPins ||= value === held.level;
        if (value === UNKNOWN || (trustsPins && !this.arePins(others, clock))) return undefined;
      }
    }
    const enable = { node: latch.input, level: held.level };
    return closes ? { clock, enable, inner: [held.node], span: latch.span, trustsPins } : undefined;
  }

  private arePins(nodes: readonly number[] | undefined, clock: number): boolean {
    const pins = (this.pins ??= this.findPins());
    return nodes?.every((node) => node !== clock && pins.has(node)) ?? false;
  }

  /** The nodes that its gates read, constants aside, and none behind the clock. Undefined where it has too many gates. */
  private leavesOf(start: number, clock: number): number[] | undefined {
    const { gates } = this;
    const driving = (node: number): WrittenGate | undefined =>
      node === clock ? undefined : gates.driving(node);
    const nodes = new Set([gates.builder.value(start)]);
    for (const node of nodes) {
      for (const input of driving(node)?.inputs ?? []) nodes.add(gates.builder.value(input));
      if (nodes.size > MOST.nodes) return undefined;
    }
    return [...nodes].filter((node) => node > ONE && !driving(node));
  }

  /** It adds to `values` what it works out. */
  private valueOf(start: number, values: Map<number, number>, depth = 0): number {
    const node = this.gates.builder.value(start);
    const gate = this.gates.driving(node);
    if (node <= ONE || values.has(node) || !gate || depth > MOST.nodes)
      return values.get(node) ?? (node <= ONE ? node : UNKNOWN);
    // A loop of gates reads as unknown.
    values.set(node, UNKNOWN);
    const [a, b, s] = gate.inputs.map((input) => this.valueOf(input, values, depth + 1));
    values.set(node, PRIMITIVES.get(gate.type)!(evaluated, a, b, s));
    return values.get(node)!;
  }
}
