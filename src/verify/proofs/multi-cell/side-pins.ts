import { markedOutputs } from '../../../ir/liveness.js';
import { markNets, type Netlist, ONE, outputPorts, pinsOf, readersOf } from '../../../ir/netlist.js';
import { memoized, range } from '../../../support/collections.js';
import type { Block, Direction } from './blocks.js';
import { maskOf, pinsOfLinks } from './rows.js';

export function netAt(netlist: Netlist, cell: number, pin: number): number {
  return pinsOf(netlist, cell)[pin];
}

/** The pins that no neighbour drives: those tied to one constant in every cell, and the others. */
export function sidePinsOf(
  netlist: Netlist,
  { type, cells, across, down }: Block,
): { tied: number[]; tiedRow: number; free: number[] } {
  const linked = pinsOfLinks([...across.links, ...(down?.links ?? [])]);
  const side = range(type.inputs.length).filter((pin) => !linked.includes(pin));
  const first = pinsOf(netlist, cells[0]);
  // A lone cell that feeds others needs all its pins to give them their values.
  const { start } = readersOf(netlist);
  const isLoneSupplier =
    cells.length === 1 && start[netlist.outputStart[cells[0] + 1]] > start[netlist.outputStart[cells[0]]];
  const tied = side.filter(
    (pin) =>
      !isLoneSupplier && first[pin] <= ONE && cells.every((cell) => netAt(netlist, cell, pin) === first[pin]),
  );
  const high = tied.filter((pin) => first[pin] === ONE);
  return { tied, tiedRow: maskOf(type, high), free: side.filter((pin) => !tied.includes(pin)) };
}

/** Whether the cells of each line all read one wire at this pin. */
export function runsAlong(netlist: Netlist, { lines }: Direction, pin: number): boolean {
  return (
    lines.some((line) => line.length > 1) &&
    lines.every((line) => {
      const net = netAt(netlist, line[0], pin);
      return net > ONE && line.every((cell) => netAt(netlist, cell, pin) === net);
    })
  );
}

const portNets = memoized((netlist: Netlist) => markNets(netlist, outputPorts(netlist)));

/** The outputs that reach a port from every cell, or will because another block reads them. */
export function seenOutputs(netlist: Netlist, { cells }: Block, between: ReadonlySet<number>): number {
  const marks = portNets(netlist).slice();
  for (const net of between) marks[net] = 1;
  return cells.reduce((word, cell) => word & markedOutputs(netlist, cell, marks), -1);
}
