/*
 * Circuits that stand in for a netlist while a test is sought or checked. None is ever written out: hardware goes in
 * through apply-edits.ts alone.
 */

import { memoized, range } from '../support/collections.js';
import { NetlistBuilder } from './builder.js';
import { type Edit, EditMismatch, type Wires } from './edits.js';
import type { Family } from './family.js';
import { verified } from './invariants.js';
import {
  cellsOfPins,
  driversOf,
  FIRST_INPUT,
  inputCount,
  inputPorts,
  type Netlist,
  ONE,
  originOfCell,
  outputPorts,
  pinsOf,
  placeOf,
  type Port,
  portsWithTestPins,
  testPortNames,
  typeOfCell,
  ZERO,
} from './netlist.js';
import { hasFeedback, isRegister, registersOf } from './register.js';

export interface View {
  readonly netlist: Netlist;
  /** The view's net for each net of the original. */
  readonly netOf: Int32Array;
  /** The original of each cell of the view. */
  readonly cells: readonly number[];
}

/** `netOf` with the constants in their places. */
export function netMap({ netCount }: Netlist): Int32Array {
  const netOf = new Int32Array(netCount);
  netOf[ONE] = ONE;
  return netOf;
}

/** Copies one cell. It reads the nets that `netOf` gives, and its outputs are entered there. */
export function copyCell(builder: NetlistBuilder, source: Netlist, cell: number, netOf: Int32Array): void {
  const type = typeOfCell(source, cell);
  const pins = pinsOf(source, cell).map((net) => netOf[net]);
  const first = builder.addCell(type, originOfCell(source, cell), placeOf(source, cell), pins);
  for (let output = 0; output < type.outputs.length; output++)
    netOf[source.outputStart[cell] + output] = first + output;
}

export function mapPorts(ports: readonly Port[], netOf: Int32Array): Port[] {
  return ports.map((port) => ({ ...port, nets: port.nets.map((net) => netOf[net]) }));
}

/** A netlist with no feedback, with wires for its registers, or 0 for those that `isCleared` picks. */
export function viewAfterReset(clocked: Netlist, isCleared: (cell: number) => boolean): View {
  const [builder, netOf] = [new NetlistBuilder(), netMap(clocked)];
  const cells: number[] = [];
  for (const { nets, reset } of inputPorts(clocked)) {
    netOf.set(reset ? [ONE] : builder.addInputs(nets.length), nets[0]);
  }
  for (let cell = 0; cell < clocked.cellCount; cell++) {
    if (isRegister(clocked, cell)) {
      netOf[clocked.outputStart[cell]] = isCleared(cell) ? ZERO : netOf[pinsOf(clocked, cell)[0]];
      continue;
    }
    copyCell(builder, clocked, cell, netOf);
    cells.push(cell);
  }
  const ports = mapPorts(
    clocked.ports.filter((port) => !port.reset),
    netOf,
  );
  return { netlist: verified('remove registers', builder.finish(clocked.name, ports)), netOf, cells };
}

/** A netlist with no feedback, with wires for its registers. */
export const wireView = memoized((clocked: Netlist): View => viewAfterReset(clocked, () => false));

/** One clock as a combinational circuit: the state is a further input, and the next state a further output. */
export const oneClockView = memoized((clocked: Netlist): View => {
  const [builder, netOf] = [new NetlistBuilder(), netMap(clocked)];
  const { d, q } = registersOf(clocked);
  netOf.set(builder.addInputs(inputCount(clocked)), FIRST_INPUT);
  const state = builder.addInputs(q.length);
  q.forEach((net, at) => (netOf[net] = state[at]));
  const cells = range(clocked.cellCount).filter((cell) => !isRegister(clocked, cell));
  for (const cell of cells) copyCell(builder, clocked, cell, netOf);
  const next = d.map((net) => netOf[net]);
  const ports = portsWithTestPins(clocked, netOf, testPortNames(clocked, []), state, next).map(
    (port, at) => ({
      ...port,
      clocking: undefined,
      test: port.test && at < clocked.ports.length,
    }),
  );
  return { netlist: verified('cut registers', builder.finish(clocked.name, ports)), netOf, cells };
});

/** Some cells as a circuit of their own, with the same ports. Each net from outside is the input that `inputs` gives. */
export function regionView(
  source: Netlist,
  cells: readonly number[],
  inputs: ReadonlyMap<number, number>,
): View {
  const [builder, netOf] = [new NetlistBuilder(), netMap(source)];
  builder.addInputs(inputCount(source));
  for (const [net, input] of inputs) netOf[net] = input;
  for (const cell of cells) copyCell(builder, source, cell, netOf);
  const ports = [...inputPorts(source), ...mapPorts(outputPorts(source), netOf)];
  return { netlist: verified('cut out a region', builder.finish(source.name, ports)), netOf, cells };
}

/** The family with wires for its registers, at every size that has no feedback. */
export const asWires = memoized((family: Family): Family =>
  family.map((circuit) =>
    hasFeedback(circuit.netlist) ? undefined : { ...circuit, netlist: wireView(circuit.netlist).netlist },
  ),
);

/** Moves edits from a view to the netlist behind it. `cells` has the original of each cell of the view, or -1. */
export function editsOnOriginal(
  source: Netlist,
  view: Netlist,
  cells: readonly number[],
  edits: readonly Edit[],
): Edit[] {
  const original = (cell: number): number => {
    if (cells[cell] < 0) throw new EditMismatch('it has a test point on other test hardware');
    return cells[cell];
  };
  return edits.map((edit) => {
    if (!('at' in edit)) return edit;
    if (edit.kind === 'replace') return { ...edit, at: edit.at.map(original) };
    const starts = edit.on === 'pins' ? 'pinStart' : 'outputStart';
    const at = cellsOfWires(view, edit).map(
      (cell, index) => source[starts][original(cell)] + edit.at[index] - view[starts][cell],
    );
    return { ...edit, at };
  });
}

export function cellsOfWires(netlist: Netlist, { on, at }: Wires): Int32Array {
  return at.map((wire) => (on === 'pins' ? cellsOfPins(netlist) : driversOf(netlist))[wire]);
}
