/*
 * The clocks of a mapped netlist, which are known only once the whole netlist is. A clock tree is followed back to its pin, a clock
 * gate becomes an enable, and a lock-up latch, which is open whenever a clock's values are read, a wire.
 */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import type { Span } from '../../diagnostics/source.js';
import { type CellLogic, type CellType, coneOf, constantOutput } from '../../ir/cell-type.js';
import type { ClockGateCell, FlipFlopCell, LatchCell } from '../../ir/library.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { REGISTER } from '../../ir/register.js';
import { getOrAdd } from '../../support/collections.js';
import { freeName } from '../../support/text.js';
import type { Naming, PartBuilder } from '../gates/builder.js';
import type { Part, TypeTable } from '../gates/parts.js';
import { refusalOf } from './primitives.js';
import type { FlipFlopPins } from './written.js';

/** An instance of a cell with a clock. `stored` is what it holds, or the clock that it gives. */
export interface Clocked<Cell> {
  readonly cell: Cell;
  readonly inputs: readonly number[];
  readonly stored: number;
  readonly origin: Naming & { readonly span: Span };
}

/** A node, and its value while a chain shifts. */
export interface ScanEnable {
  readonly node: number;
  readonly level: number;
}

interface Source {
  readonly node: number;
  readonly isInverted: boolean;
}

/** A cell for one output of another, with only the pins that this reads. */
function partOf(whole: CellLogic, name: string, output: string): { logic: CellLogic; pins: number[] } {
  const used = coneOf(whole, 1);
  const kept = [...used.keys()].filter((signal) => used[signal]);
  const pins = kept.filter((signal) => signal < whole.inputs.length);
  const gates = kept.slice(pins.length).map((signal) => {
    const { kind, operands } = whole.gates[signal - whole.inputs.length];
    return { kind, operands: operands.map((own) => kept.indexOf(own)) };
  });
  const inputs = pins.map((pin) => whole.inputs[pin]);
  const [outputs, results] = [[freeName(output, inputs)], [kept.indexOf(whole.results[0])]];
  return { pins, logic: { name, inputs, outputs, gates, results, faultsOnPins: true } };
}

export class LibraryClocks {
  readonly flipFlops: Clocked<FlipFlopCell>[] = [];
  readonly latches: Clocked<LatchCell>[] = [];
  readonly clockGates: Clocked<ClockGateCell>[] = [];
  private readonly drivers = new Map<number, Part>();
  private gates?: Map<number, Clocked<ClockGateCell>>;
  private readonly enables = new Map<Clocked<ClockGateCell>, number>();
  private readonly roots = new Set<number>();
  private seen = 0;

  /** Without `types`, as before lowering 4, the logic of a flip-flop is loose gates. */
  constructor(
    private readonly builder: PartBuilder,
    private readonly types?: TypeTable,
  ) {}

  /** A wire with pins of its own, which can be stuck apart from the rest of its net. */
  throughPin(node: number, pin: string, origin: Clocked<unknown>['origin']): number {
    const logic: CellLogic = {
      name: 'pin',
      inputs: [freeName('inner', [pin])],
      outputs: [pin],
      gates: [],
      results: [0],
      faultsOnPins: true,
    };
    return this.types
      ? this.builder.add(this.types.get(logic), [node], { ...origin, name: `${origin.name}_${pin}` })[0]
      : node;
  }

  /** Call it first. */
  openLatches(): void {
    const { builder } = this;
    for (const { cell, inputs, stored, origin } of this.latches) {
      const [data] = this.controlsOf(cell.controls, [...inputs, stored], origin.span);
      builder.join(stored, this.throughPin(data, cell.outputs[0].name, origin), origin.span);
    }
  }

  pinsOf(flipFlop: Clocked<FlipFlopCell>): FlipFlopPins {
    const {
      cell,
      inputs,
      stored,
      origin: { span },
    } = flipFlop;
    const [data, ...controls] = this.controlsOf(cell.controls, [...inputs, stored], span);
    const [clear, preset] = controls.slice(1).map((node) => this.sourceOf(node));
    const { clock, gates } = this.clockBehind(controls[0]);
    if (clock.isInverted) fail('unsupported', span, ...refusalOf('$_DFF_N_')!);
    if (clear.node !== ZERO && preset.node !== ZERO) fail('unsupported', span, ...refusalOf('$_DFFSR_')!);
    const { node, isInverted } = clear.node !== ZERO ? clear : preset;
    this.roots.add(clock.node);
    return {
      clock: clock.node,
      next: gates.reduce(
        (next, gate) => this.builder.gate('mux', [this.enableOf(gate), next, stored], { span }),
        this.nextOf(flipFlop) ?? data,
      ),
      ...(node !== ZERO && {
        reset: { node, activeHigh: !isInverted },
        cleared: clear.node !== ZERO ? '0' : '1',
      }),
    };
  }

  /** Call it after `pinsOf`. */
  requireLockUps(): void {
    mapAll(this.latches, ({ cell, inputs, stored, origin: { span } }) => {
      const [, enable, ...resets] = this.controlsOf(cell.controls, [...inputs, stored], span);
      const { clock } = this.clockBehind(enable);
      if (
        !clock.isInverted ||
        !this.roots.has(clock.node) ||
        resets.some((node) => this.sourceOf(node).node !== ZERO)
      )
        fail(
          'unsupported',
          span,
          `a latch, ${cell.name}`,
          "only a lock-up latch is taken, which is open while the flip-flops' clock is low",
        );
    });
  }

  /** What the scan enable of each scan flip-flop follows, and then the test enable of each clock gate. */
  scanEnables(): ScanEnable[] {
    const of = (node: number, level: number): ScanEnable => {
      const source = this.sourceOf(node);
      return { node: source.node, level: level ^ Number(source.isInverted) };
    };
    const own = this.flipFlops.flatMap(({ cell: { scanEnable }, inputs }) =>
      scanEnable ? of(inputs[scanEnable.pin], scanEnable.level) : [],
    );
    const ofGates = this.clockGates.flatMap(({ cell: { testPin }, inputs }) =>
      testPin < 0 ? [] : of(inputs[testPin], 1),
    );
    return own.some(({ node }) => node > ONE) ? [...own, ...ofGates].filter(({ node }) => node > ONE) : [];
  }

  /** A pin such as a scan enable reaches several gates, and one fault on it reaches them all. So those gates are one cell. */
  private nextOf({ cell, inputs, stored, origin }: Clocked<FlipFlopCell>): number | undefined {
    const { logic, pins } = partOf(cell.controls, `${cell.name}_next`, 'next');
    if (!this.types || pins.length < 2) return undefined;
    const nodes = pins.map((pin) => inputs[pin] ?? stored);
    return this.builder.add(this.types.get(logic), nodes, { ...origin, name: `${origin.name}_next` })[0];
  }

  private enableOf(gate: Clocked<ClockGateCell>): number {
    const { cell, inputs, origin } = gate;
    return getOrAdd(this.enables, gate, () => {
      const either = inputs.slice(1).reduce((x, y) => this.builder.gate('or', [x, y], { span: origin.span }));
      return inputs.length > 2 ? either : this.throughPin(either, cell.inputs[1], origin);
    });
  }

  private clockBehind(start: number): { clock: Source; gates: Clocked<ClockGateCell>[] } {
    const byOutput = (this.gates ??= new Map(
      this.clockGates.map((each) => [this.builder.value(each.stored), each]),
    ));
    const gates: Clocked<ClockGateCell>[] = [];
    const { isInverted, ...first } = this.sourceOf(start);
    let clock = { ...first, isInverted: false };
    // A gate behind an inverter would pass the falling edges.
    for (
      let gate;
      !clock.isInverted && (gate = byOutput.get(clock.node)) && !gates.includes(gate);
      clock = this.sourceOf(gate.inputs[0])
    )
      gates.push(gate);
    return { clock: { ...clock, isInverted: isInverted || clock.isInverted }, gates };
  }

  /** The outputs of `controls`, as loose gates on these nodes. */
  private controlsOf({ gates, results }: CellType, inputs: readonly number[], span: Span): number[] {
    const nodes = [...inputs];
    for (const { kind, operands } of gates) {
      const read = operands.map((signal) => nodes[signal]);
      nodes.push(kind === 'zero' ? ZERO : kind === 'one' ? ONE : this.builder.gate(kind, read, { span }));
    }
    return results.map((signal) => nodes[signal]);
  }

  /** The node that this one follows through buffers, inverters and tie cells. A constant is never inverted. */
  private sourceOf(start: number): Source {
    const { builder, drivers } = this;
    for (; this.seen < builder.parts.length; this.seen++)
      for (const node of builder.parts[this.seen].outputs)
        drivers.set(builder.value(node), builder.parts[this.seen]);
    let [node, inversions] = [builder.value(start), 0];
    for (
      let steps = 0, part = drivers.get(node);
      part && steps < drivers.size;
      steps++, part = drivers.get(node)
    ) {
      const { type, inputs, outputs } = part;
      if (type === REGISTER || inputs.length > 1) break;
      const output = outputs.findIndex((each) => builder.value(each) === node);
      inversions ^= (type.table[0] >> output) & 1;
      node = constantOutput(type, output) === undefined ? builder.value(inputs[0]) : ZERO;
    }
    return node <= ONE
      ? { node: node ^ inversions, isInverted: false }
      : { node, isInverted: inversions === 1 };
  }
}
