/* Reads a circuit as a few chains and grids of one cell each, from the wires between neighbours. */

import type { CellType } from '../../../ir/cell-type.js';
import { cellName, driversOf, type Netlist, pinsOf, typeOfCell } from '../../../ir/netlist.js';
import { getOrAdd, groupBy, range } from '../../../support/collections.js';
import { buildAdjacency, stronglyConnected } from '../../../support/graph.js';
import { MAX_BLOCKS } from './budget.js';
import { refuse } from './refusal.js';

/** A wire that each cell passes to its neighbour. */
export interface Link {
  readonly output: number;
  readonly pin: number;
}

/** The links that lead to one neighbour, and the runs of cells that they join. Every cell is in one line. */
export interface Direction {
  readonly links: readonly Link[];
  readonly lines: readonly (readonly number[])[];
}

/** Cells of one type: chains if they are joined in one direction, a grid if in two. */
export interface Block {
  readonly type: CellType;
  readonly cells: readonly number[];
  readonly across: Direction;
  readonly down?: Direction;
}

export function lineNumbers({ lines }: Direction): Map<number, number> {
  return new Map(lines.flatMap((line, at) => line.map((cell) => [cell, at] as const)));
}

/** The link into one pin, with the neighbour that each cell reads there, or -1. */
function linkInto(
  netlist: Netlist,
  cells: readonly number[],
  members: ReadonlySet<number>,
  pin: number,
): { link: Link; before: number[] }[] {
  const { inputs, outputs } = typeOfCell(netlist, cells[0]);
  const drivers = driversOf(netlist);
  const read = new Set<number>();
  let output: number | undefined;
  const before = cells.map((cell) => {
    const net = pinsOf(netlist, cell)[pin];
    const driver = drivers[net];
    if (!members.has(driver)) return -1;
    const own = net - netlist.outputStart[driver];
    output ??= own;
    if (own !== output) {
      const reads = `${cellName(netlist, cell)} reads ${outputs[own]} at pin ${inputs[pin]}`;
      refuse(netlist, cell, `the wiring is not uniform: ${reads}, where other cells read ${outputs[output]}`);
    }
    if (read.has(net))
      refuse(netlist, cell, `${cellName(netlist, driver)}.${outputs[own]} goes to more than one neighbour`);
    read.add(net);
    return driver;
  });
  return output === undefined ? [] : [{ link: { output, pin }, before }];
}

function linesOf(cells: readonly number[], before: readonly number[]): number[][] {
  const lineOf = new Map<number, number[]>();
  const lines: number[][] = [];
  cells.forEach((cell, at) => {
    const line = lineOf.get(before[at]) ?? lines[lines.push([]) - 1];
    line.push(cell);
    lineOf.set(cell, line);
  });
  return lines;
}

/** Whether nodes with these edges can be put in an order that every edge follows. */
function canBeOrdered(nodes: number, edges: readonly (readonly [number, number])[]): boolean {
  const component = stronglyConnected(
    buildAdjacency(nodes, (add) => edges.forEach(([from, to]) => add(from, to))),
  );
  return edges.every(([from, to]) => component[from] !== component[to]);
}

/** In a grid, all the lines of one direction meet those of the other in the same order. */
function crossesInOrder(crossing: Direction, crossed: Direction): boolean {
  const numbers = lineNumbers(crossed);
  const edges = crossing.lines.flatMap((line) =>
    line.slice(1).map((cell, at) => [numbers.get(line[at])!, numbers.get(cell)!] as const),
  );
  return canBeOrdered(crossed.lines.length, edges);
}

function readBlock(netlist: Netlist, cells: readonly number[]): Block {
  const type = typeOfCell(netlist, cells[0]);
  const members = new Set(cells);
  const found = range(type.inputs.length).flatMap((pin) => linkInto(netlist, cells, members, pin));
  for (const [output, same] of groupBy(found, ({ link }) => link.output)) {
    if (same.length === 1) continue;
    const pins = same.map(({ link }) => type.inputs[link.pin]).join(' and ');
    const cell = cells[same[1].before.findIndex((driver) => driver >= 0)];
    refuse(
      netlist,
      cell,
      `the wiring is not uniform: ${type.outputs[output]} of '${type.name}' feeds pins ${pins}`,
    );
  }
  const directions = [...groupBy(found, ({ before }) => before.join()).values()].map((bundle) => ({
    links: bundle.map(({ link }) => link),
    lines: linesOf(cells, bundle[0].before),
  }));
  const [across = { links: [], lines: cells.map((cell) => [cell]) }, down, third] = directions;
  if (third)
    refuse(
      netlist,
      cells[0],
      `'${type.name}' has neighbours in ${directions.length} directions, and a grid has two`,
    );
  if (down && !(crossesInOrder(across, down) && crossesInOrder(down, across)))
    refuse(netlist, cells[0], `the wires between the '${type.name}' cells do not form rows and columns`);
  return { type, cells, across, down };
}

/** The nets that one block drives and another reads. */
export function netsBetween(netlist: Netlist, blocks: readonly Block[]): Set<number> {
  const drivers = driversOf(netlist);
  const blockOf = new Int32Array(netlist.cellCount);
  blocks.forEach(({ cells }, at) => cells.forEach((cell) => (blockOf[cell] = at)));
  const nets = new Set<number>();
  const edges: [number, number][] = [];
  let reader = 0;
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    for (const net of pinsOf(netlist, cell)) {
      if (drivers[net] < 0 || blockOf[drivers[net]] === blockOf[cell]) continue;
      nets.add(net);
      edges.push([blockOf[drivers[net]], blockOf[(reader = cell)]]);
    }
  }
  if (!canBeOrdered(blocks.length, edges))
    refuse(netlist, reader, 'cells of different kinds feed each other in turn, so no one cell repeats');
  return nets;
}

/** Divides a circuit into chains and grids: by the type of cell, and with `byName` by the name of the instances too. */
export function readBlocks(netlist: Netlist, byName: boolean): Block[] {
  const groups = new Map<string, number[]>();
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const name = byName ? netlist.origins[netlist.originOf[cell]].instanceName : '';
    getOrAdd(groups, `${netlist.typeOf[cell]} ${name}`, (): number[] => []).push(cell);
  }
  const all = [...groups.values()];
  if (all.length > MAX_BLOCKS)
    refuse(
      netlist,
      all[MAX_BLOCKS][0],
      `it has ${all.length} kinds of cell, and at most ${MAX_BLOCKS} can be joined`,
    );
  return all.map((cells) => readBlock(netlist, cells));
}
