/* The gates, operators and flip-flops that Yosys elaborated, on the nodes of a PartBuilder, before any becomes a part. */

import type { Span } from '../../diagnostics/source.js';
import type { RegisterWord } from '../../ir/netlist.js';
import type { Instance, Operator, Register } from '../../ir/structure.js';
import type { Naming, PartBuilder } from '../gates/builder.js';

/** An instance while it is being filled. */
export interface OpenInstance extends Instance {
  readonly registers: Register[];
  readonly operators: Operator[];
  readonly instances: OpenInstance[];
}

export interface WrittenGate {
  /** Of Yosys. */
  readonly type: string;
  /** The pins A, B and S, as far as it has them. */
  readonly inputs: readonly number[];
  readonly outputs: readonly [number];
  readonly origin: Naming;
}

export interface WrittenOperator {
  readonly type: string;
  readonly name: string;
  readonly a: readonly number[];
  readonly b: readonly number[];
  readonly outputs: readonly number[];
  readonly isSigned: boolean;
  readonly span: Span;
  readonly within: OpenInstance;
}

/** The pins of a flip-flop in the terms of the IR. */
export interface FlipFlopPins {
  readonly clock: number;
  readonly next: number;
  readonly reset?: { readonly node: number; readonly activeHigh: boolean };
  /** The value after a reset. */
  readonly cleared?: string;
}

export interface WrittenFlipFlop extends FlipFlopPins {
  readonly output: number;
  readonly initial?: string;
  readonly origin: Naming & { readonly span: Span };
  /** The variable that it is a bit of. */
  readonly word?: RegisterWord;
  readonly within: OpenInstance;
}

export const MUX = '$_MUX_';

/** Finds the gate behind a node. Make it once all instances are open. */
export class Gates {
  private readonly drivers = new Map<number, WrittenGate>();

  constructor(
    readonly builder: PartBuilder,
    readonly all: WrittenGate[],
  ) {
    for (const gate of all) this.drivers.set(builder.root(gate.outputs[0]), gate);
  }

  driving(node: number): WrittenGate | undefined {
    return this.drivers.get(this.builder.root(node));
  }

  /** The node that this one follows through buffers and inverters, and the value of this one while that is 1. */
  sourceOf(start: number): { node: number; level: number } {
    let [node, level] = [start, 1];
    for (let steps = 0; steps < this.all.length; steps++) {
      const gate = this.driving(node);
      if (gate?.inputs.length !== 1) break;
      [node, level] = [gate.inputs[0], level ^ Number(gate.type === '$_NOT_')];
    }
    return { node: this.builder.root(node), level };
  }

  /** Adds a multiplexer, and returns its output. */
  mux(select: number, high: number, low: number, span: Span): number {
    return this.add(MUX, [low, high, select], span);
  }

  add(type: string, inputs: readonly number[], span: Span): number {
    const output = this.builder.node();
    const gate: WrittenGate = { type, inputs, outputs: [output], origin: { span } };
    this.all.push(gate);
    this.drivers.set(output, gate);
    return output;
  }
}
