/* Instances of a Liberty library's cells in a mapped netlist. */

import { identifier } from '../../backends/verilog/syntax.js';
import { fail } from '../../diagnostics/diagnostic.js';
import { type CellLibrary, levelOfSupply, type LibraryCell } from '../../ir/library.js';
import { groupBy } from '../../support/collections.js';
import type { PartBuilder } from '../gates/builder.js';
import type { Clocked, LibraryClocks } from './library-clocks.js';
import type { Supplies } from './supplies.js';
import { childrenOf, type Node, nodesIn, type Tree, typeOfInstance } from './tree.js';
import type { Bit, YosysCell } from './yosys.js';

export function pinsOfCell(cell: LibraryCell): [inputs: readonly string[], outputs: readonly string[]] {
  if (cell.kind === 'logic') return [cell.type.inputs, cell.type.outputs];
  if (cell.kind === 'clock-gate') return [cell.inputs, [cell.output]];
  return cell.kind === 'flip-flop' || cell.kind === 'latch'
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

/** Placement adds taps and fillers, which are often in no Liberty file. They have no pins, or only supplies. */
export function asFiller(name: string, pins: readonly string[]): LibraryCell | undefined {
  const described = {
    name,
    area: 0,
    isAvoided: true,
    capacitances: new Map(),
    maxLoad: 0,
    powerPins: new Map(),
    arcs: () => [],
  };
  return pins.every((pin) => levelOfSupply(pin) !== undefined)
    ? { ...described, kind: 'empty', what: '' }
    : undefined;
}

/** One with a clock waits in `clocks`. `nodeOf` gives the node of a bit. */
export function addLibraryCell(
  { builder, clocks, supplies }: { builder: PartBuilder; clocks: LibraryClocks; supplies: Supplies },
  cell: LibraryCell,
  { connections }: YosysCell,
  nodeOf: (bit: Bit) => number,
  origin: Clocked<LibraryCell>['origin'],
): void {
  const { span } = origin;
  if (cell.kind === 'unsupported')
    fail(
      'unsupported',
      span,
      `${cell.what}, ${cell.name}`,
      'keep synthesis from using this cell, or leave it outside the module',
    );
  const [inputs, outputs] = pinsOfCell(cell);
  const others = Object.keys(connections).filter((pin) => !inputs.includes(pin) && !outputs.includes(pin));
  const isSupply = (pin: string): boolean => cell.powerPins.has(pin) || levelOfSupply(pin) !== undefined;
  for (const pin of cell.kind === 'empty' ? [] : others) {
    if (pin.startsWith('$'))
      fail(
        'unsupported',
        span,
        `the pins of ${cell.name} connected by position`,
        'a library gives them no order: connect each by its name',
      );
    if (!isSupply(pin)) fail('unknown-member', span, cell.name, 'pin', pin, [...inputs, ...outputs]);
  }
  // An open pin, or an output on a constant, is a node that leads nowhere.
  const nodeAt = (pin: string): number => {
    const bit = connections[pin]?.[0] ?? 'z';
    return bit === 'z' || (typeof bit === 'string' && outputs.includes(pin)) ? builder.node() : nodeOf(bit);
  };
  // An antenna diode has a pin too, which its model must have.
  supplies.addInstance(
    cell,
    others.map((pin) => [pin, isSupply(pin) ? nodeAt(pin) : builder.node()]),
  );
  if (cell.kind === 'logic')
    builder
      .add(cell.type, inputs.map(nodeAt), origin)
      .forEach((node, at) => builder.join(node, nodeAt(outputs[at]), span));
  if (cell.kind === 'clock-gate')
    clocks.clockGates.push({ cell, inputs: inputs.map(nodeAt), stored: nodeAt(cell.output), origin });
  if (cell.kind !== 'flip-flop' && cell.kind !== 'latch') return;
  const stored = builder.node();
  // One of two outputs can be stuck alone.
  const isShared = cell.outputs.filter(({ name }) => connections[name]?.length > 0).length > 1;
  for (const { name, inverts } of cell.outputs) {
    const own = inverts ? builder.gate('not', [stored], { span }) : stored;
    builder.join(isShared && !inverts ? clocks.throughPin(own, name, origin) : own, nodeAt(name), span);
  }
  const instance = { inputs: inputs.map(nodeAt), stored, origin };
  if (cell.kind === 'latch') clocks.latches.push({ cell, ...instance });
  else clocks.flipFlops.push({ cell, ...instance });
}
