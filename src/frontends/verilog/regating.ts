/*
 * The IR has one clock and one asynchronous reset, each from a pin. A clock gate becomes an enable, and a synchronised reset
 * becomes the pin's own with a synchronous one behind it. Each flip-flop then has the same value as before in every clock.
 */

import type { Span } from '../../diagnostics/source.js';
import { ONE } from '../../ir/netlist.js';
import type { Regated } from '../../ir/structure.js';
import { getOrAdd } from '../../support/collections.js';
import { ClockGates } from './clock-gates.js';
import type { Latch } from './latches.js';
import type { Gates, WrittenFlipFlop } from './written.js';

export class Regating {
  /** The gated clocks and their latches, which nothing reads any more. */
  readonly absorbed = new Set<number>();
  private readonly counts = new Map<number, Regated & Record<'gates' | 'data', number[]>>();
  private readonly clockGates: ClockGates;
  private readonly flipFlops: Map<number, WrittenFlipFlop>;

  constructor(
    private readonly gates: Gates,
    latches: readonly Latch[],
    flipFlops: readonly WrittenFlipFlop[],
    pins: () => ReadonlySet<number>,
  ) {
    this.clockGates = new ClockGates(gates, latches, pins);
    this.flipFlops = new Map(flipFlops.map((each) => [gates.builder.root(each.output), each]));
  }

  get regated(): Regated[] {
    return [...this.counts.values()];
  }

  fromPins(flipFlop: WrittenFlipFlop): WrittenFlipFlop {
    return this.withResetFromPin(this.withClockFromPin(flipFlop, new Set()));
  }

  private count(
    kind: Regated['kind'],
    node: number,
    span: Span,
    [control, gate, data]: number[],
    trustsPins?: boolean,
  ): void {
    const entry = getOrAdd(this.counts, node, () => ({
      kind,
      span,
      control,
      gates: [],
      data: [],
      trustsPins,
    }));
    entry.gates.push(gate);
    entry.data.push(data);
  }

  private withClockFromPin(flipFlop: WrittenFlipFlop, passed: Set<number>): WrittenFlipFlop {
    const { gates } = this;
    const { node: gated, level } = gates.sourceOf(flipFlop.clock);
    if (!level || passed.has(gated)) return flipFlop;
    const gate = this.clockGates.at(gated);
    if (!gate) return { ...flipFlop, clock: gated };
    const { clock, enable, inner, span, trustsPins } = gate;
    for (const node of [gated, ...inner]) this.absorbed.add(node);
    const choices = [flipFlop.output, flipFlop.next];
    const next = gates.mux(
      enable.node,
      choices[enable.level],
      choices[1 - enable.level],
      flipFlop.origin.span,
    );
    this.count('clock-gate', gated, span, [enable.node, next, flipFlop.next], trustsPins);
    return this.withClockFromPin({ ...flipFlop, clock, next }, passed.add(gated));
  }

  private plainReset({ reset }: WrittenFlipFlop): WrittenFlipFlop['reset'] {
    const source = reset && this.gates.sourceOf(reset.node);
    return source && { node: source.node, activeHigh: source.level === Number(reset.activeHigh) };
  }

  /** A synchroniser is a shift register that takes in a constant, so its end changes only once after a reset. */
  private isSynchroniser(last: WrittenFlipFlop, active: number): boolean {
    const wanted = JSON.stringify(this.plainReset(last));
    for (let [stage, value, steps] = [last, active, 0]; steps <= this.flipFlops.size; steps++) {
      if (stage.cleared !== String(value) || JSON.stringify(this.plainReset(stage)) !== wanted) return false;
      const { node, level } = this.gates.sourceOf(stage.next);
      value ^= level ^ 1;
      if (node <= ONE) return node !== value;
      if (!this.flipFlops.has(node)) return false;
      stage = this.flipFlops.get(node)!;
    }
    return false;
  }

  private withResetFromPin(flipFlop: WrittenFlipFlop): WrittenFlipFlop {
    const reset = this.plainReset(flipFlop);
    const last = reset && this.flipFlops.get(reset.node);
    if (!last || !this.isSynchroniser(last, Number(reset.activeHigh))) return { ...flipFlop, reset };
    const choices = [flipFlop.next, Number(flipFlop.cleared)];
    const [low, high] = reset.activeHigh ? choices : choices.reverse();
    const next = this.gates.mux(reset.node, high, low, flipFlop.origin.span);
    this.count('reset-synchroniser', reset.node, last.origin.span, [reset.node, next, flipFlop.next]);
    return { ...flipFlop, reset: this.plainReset(last), next };
  }
}
