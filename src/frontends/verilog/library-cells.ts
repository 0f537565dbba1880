/* Instances of a Liberty library's cells in a mapped netlist. */

import { identifier } from '../../backends/verilog/syntax.js';
import { fail } from '../../diagnostics/diagnostic.js';
import type { Span } from '../../diagnostics/source.js';
import { constantOutput } from '../../ir/cell-type.js';
import type { CellLibrary, FlipFlopCell, LibraryCell } from '../../ir/library.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { REGISTER } from '../../ir/register.js';
import { groupBy } from '../../support/collections.js';
import type { Naming, PartBuilder } from '../gates/builder.js';
import type { Part } from '../gates/parts.js';
import { refusalOf } from './primitives.js';
import { childrenOf, type Node, nodesIn, type Tree, typeOfInstance } from './tree.js';
import type { FlipFlopPins } from './written.js';
import type { Bit, YosysCell } from './yosys.js';

/** A flip-flop of the library, whose clock and reset are known only once the whole netlist is. */
export interface PendingFlipFlop {
  readonly cell: FlipFlopCell;
  readonly inputs: readonly number[];
  readonly stored: number;
  readonly origin: Naming & { readonly span: Span };
}

export function pinsOfCell(cell: LibraryCell): [inputs: readonly string[], outputs: readonly string[]] {
  if (cell.kind === 'logic') return [cell.type.inputs, cell.type.outputs];
  return cell.kind === 'flip-flop'
    ? [cell.controls.inputs.slice(0, -1), cell.outputs.map(({ name }) => name)]
    : [[], []];
}

/** Yosys needs the ports of a cell to unroll an array of it. They would give an order to pins that have none. */
export function stubsFor(used: readonly Node[], tree: Tree, library?: CellLibrary): string {
  const nodes = library ? used.flatMap(nodesIn) : [];
  const inArrays = nodes.flatMap((node) => (node.type === 'CELLARRAY' ? childrenOf(node, 'CELL') : []));
  const instances = groupBy(
    nodes.filter(({ type }) => type === 'CELL'),
    typeOfInstance,
  );
  const stubs = [...new Set(inArrays.map(typeOfInstance))].map((name) => {
    const cell = tree.has(name) ? undefined : library!.cells.get(name)?.();
    const pins = new Set(
      instances.get(name)!.flatMap((each) => childrenOf(each, 'ARGUMENT').map((pin) => pin.name)),
    );
    if (!cell || pins.has('')) return '';
    const [, outputs] = pinsOfCell(cell);
    const ports = [...pins].map((pin) => `${outputs.includes(pin) ? 'output' : 'input'} ${identifier(pin)}`);
    return `(* blackbox *) module ${identifier(name)} (${ports.join()}); endmodule\n`;
  });
  return stubs.join('');
}

/** Adds the instance, unless it is a flip-flop. `nodeOf` gives the node of a bit. */
export function addLibraryCell(
  builder: PartBuilder,
  cell: LibraryCell,
  { connections }: YosysCell,
  nodeOf: (bit: Bit) => number,
  origin: PendingFlipFlop['origin'],
): PendingFlipFlop | undefined {
  const { span } = origin;
  if (cell.kind === 'unsupported')
    fail(
      'unsupported',
      span,
      `${cell.what}, ${cell.name}`,
      'keep synthesis from using this cell, or leave it outside the module',
    );
  if (cell.kind !== 'logic' && cell.kind !== 'flip-flop') return undefined;
  const [inputs, outputs] = pinsOfCell(cell);
  for (const pin of Object.keys(connections)) {
    if (pin.startsWith('$'))
      fail(
        'unsupported',
        span,
        `the pins of ${cell.name} connected by position`,
        'a library gives them no order: connect each by its name',
      );
    if (![...inputs, ...outputs, ...cell.powerPins].includes(pin))
      fail('unknown-member', span, cell.name, 'pin', pin, [...inputs, ...outputs]);
  }
  // An open pin, or an output on a constant, is a node that leads nowhere.
  const nodeAt = (pin: string): number => {
    const bit = connections[pin]?.[0] ?? 'z';
    return bit === 'z' || (typeof bit === 'string' && outputs.includes(pin)) ? builder.node() : nodeOf(bit);
  };
  if (cell.kind === 'logic') {
    builder
      .add(cell.type, inputs.map(nodeAt), origin)
      .forEach((node, at) => builder.join(node, nodeAt(outputs[at]), span));
    return undefined;
  }
  const stored = builder.node();
  for (const { name, inverts } of cell.outputs)
    builder.join(inverts ? builder.gate('not', [stored], { span }) : stored, nodeAt(name), span);
  return { cell, inputs: inputs.map(nodeAt), stored, origin };
}

/** Looks back through buffers, inverters and tie cells. */
export class Tracer {
  private readonly drivers = new Map<number, Part>();
  private seen = 0;

  constructor(private readonly builder: PartBuilder) {}

  /** The node that this one follows, and whether it is its inverse. A constant is never inverted. */
  sourceOf(start: number): { node: number; isInverted: boolean } {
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

export function pinsOfFlipFlop(
  builder: PartBuilder,
  tracer: Tracer,
  { cell, inputs, stored, origin: { span } }: PendingFlipFlop,
): FlipFlopPins {
  const nodes = [...inputs, stored];
  for (const { kind, operands } of cell.controls.gates)
    nodes.push(
      kind === 'zero'
        ? ZERO
        : kind === 'one'
          ? ONE
          : builder.gate(
              kind,
              operands.map((signal) => nodes[signal]),
              { span },
            ),
    );
  const [next, ...controls] = cell.controls.results.map((signal) => nodes[signal]);
  const [clock, clear, preset] = controls.map((node) => tracer.sourceOf(node));
  if (clock.isInverted) fail('unsupported', span, ...refusalOf('$_DFF_N_')!);
  if (clear.node !== ZERO && preset.node !== ZERO) fail('unsupported', span, ...refusalOf('$_DFFSR_')!);
  const { node, isInverted } = clear.node !== ZERO ? clear : preset;
  return {
    clock: clock.node,
    next,
    ...(node !== ZERO && {
      reset: { node, activeHigh: !isInverted },
      cleared: clear.node !== ZERO ? '0' : '1',
    }),
  };
}
