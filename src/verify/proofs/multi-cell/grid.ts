import type { CellType } from '../../../ir/cell-type.js';
import { cellName, driversOf, type Netlist, ONE, pinsOf } from '../../../ir/netlist.js';
import { groupBy } from '../../../support/collections.js';
import type { Block, Direction } from './blocks.js';
import { refuse } from './refusal.js';
import { maskOf, outputsOfLinks, pinsOfLinks } from './rows.js';
import { netAt, runsAlong, seenOutputs, sidePinsOf } from './side-pins.js';

/** The pins of a grid's cell by their part, each as a mask. */
export interface GridPins {
  /** From the neighbour in the row, and from the one in the column. */
  readonly x: number;
  readonly y: number;
  readonly tied: number;
  readonly tiedRow: number;
  /** One input for a whole row, a whole column, or a diagonal. Any other pin has an input of its own in each cell. */
  readonly row: number;
  readonly column: number;
  readonly diagonal: number;
}

/** A block with one of its two directions chosen as the rows, which are tested one at a time. */
export interface Grid {
  readonly type: CellType;
  readonly rows: Direction;
  readonly columns: Direction;
  readonly pins: GridPins;
  readonly diagonals: readonly (readonly number[])[];
  /** The outputs that the test of a row can read at every cell: down the column, or at a port. */
  readonly seen: number;
}

function readersByNet(netlist: Netlist, cells: readonly number[], pin: number): number[][] {
  const open = cells.filter((cell) => netAt(netlist, cell, pin) > ONE);
  return [...groupBy(open, (cell) => netAt(netlist, cell, pin)).values()];
}

/** Each input from outside the grid must come from a port, and serve only the pins that `isShared` allows. */
function checkInputs(netlist: Netlist, { type, cells }: Block, sharedPins: readonly number[]): void {
  const drivers = driversOf(netlist);
  const members = new Set(cells);
  const pinOf = new Map<number, number>();
  for (const cell of cells) {
    pinsOf(netlist, cell).forEach((net, pin) => {
      if (net <= ONE || members.has(drivers[net])) return;
      const name = `pin ${type.inputs[pin]} of ${cellName(netlist, cell)}`;
      if (drivers[net] >= 0)
        refuse(
          netlist,
          cell,
          `the inputs of a grid must be ports, and ${name} reads ${cellName(netlist, drivers[net])}`,
        );
      if (pinOf.has(net) && !(pinOf.get(net) === pin && sharedPins.includes(pin)))
        refuse(
          netlist,
          cell,
          `${name} shares its input with another pin, and the test must set the two apart`,
        );
      pinOf.set(net, pin);
    });
  }
}

/** The cells that share each input at these pins. None may feed another, which holds if they are equally deep. */
function readDiagonals(netlist: Netlist, { type, cells }: Block, pins: readonly number[]): number[][] {
  if (pins.length === 0) return [];
  const drivers = driversOf(netlist);
  const depths = new Map<number, number>();
  for (const cell of cells)
    depths.set(
      cell,
      Math.max(...Array.from(pinsOf(netlist, cell), (net) => depths.get(drivers[net]) ?? 0)) + 1,
    );
  const diagonals = readersByNet(netlist, cells, pins[0]);
  for (const pin of pins) {
    const groups = readersByNet(netlist, cells, pin);
    const stray =
      cells.find((cell) => netAt(netlist, cell, pin) <= ONE) ??
      groups.find(
        (group, at) =>
          group.join() !== diagonals[at]?.join() ||
          group.some((cell) => depths.get(cell) !== depths.get(group[0])),
      )?.[0];
    if (stray === undefined) continue;
    const name = `pin ${type.inputs[pin]} of ${cellName(netlist, stray)}`;
    refuse(
      netlist,
      stray,
      `the cells that share the input at ${name} are not one row, one column or one diagonal`,
    );
  }
  return diagonals;
}

export function readGrid(
  netlist: Netlist,
  block: Block,
  [rows, columns]: readonly Direction[],
  between: ReadonlySet<number>,
): Grid {
  const { type, cells } = block;
  const { tied, tiedRow, free } = sidePinsOf(netlist, block);
  const shared = free.filter((pin) => readersByNet(netlist, cells, pin).some((group) => group.length > 1));
  checkInputs(netlist, block, shared);
  const [row, column] = [rows, columns].map((direction) =>
    shared.filter(
      (pin) =>
        runsAlong(netlist, direction, pin) &&
        readersByNet(netlist, cells, pin).length === direction.lines.length,
    ),
  );
  const diagonal = shared.filter((pin) => !row.includes(pin) && !column.includes(pin));
  const mask = (pins: readonly number[]): number => maskOf(type, pins);
  return {
    type,
    rows,
    columns,
    pins: {
      x: mask(pinsOfLinks(rows.links)),
      y: mask(pinsOfLinks(columns.links)),
      tied: mask(tied),
      tiedRow,
      row: mask(row),
      column: mask(column),
      diagonal: mask(diagonal),
    },
    diagonals: readDiagonals(netlist, block, diagonal),
    seen: seenOutputs(netlist, block, between) | outputsOfLinks(columns.links),
  };
}
