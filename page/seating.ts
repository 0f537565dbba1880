/*
 * The place of each cell in the drawing, as a path like that of its name. For an `.arr` source the two are the same.
 * Verilog spreads the indices of one array over generate blocks and instances, as in `row[2].r.col[5].u`, or spells them
 * out, as in `fa_2_5`. Those are gathered into one part, which the layout makes a grid of. Cells whose names say nothing
 * stand by type, in the order in which signals reach them.
 */

import type { PageOrigin } from '../src/backends/html/page-data.js';
import { groupBy, memoized, range } from '../src/support/collections.js';
import type { Circuit } from './circuit.js';

export interface Seat {
  readonly name: string;
  readonly indices: number;
  /** Seats of one scope may share a grid where they leave each other room, as the branches of an `if` do. */
  readonly scope?: string;
  /** Its indices are in no name. */
  readonly isMadeUp?: boolean;
}

export interface Seating {
  readonly path: (origin: PageOrigin) => readonly Seat[];
  /** Counted from 0, through all the parts. */
  readonly index: (cell: number, at: number) => number;
}

/** An index is a number, or the position of one among the subscripts of the cell's name. */
type Index = number | { readonly subscript: number };

interface Part {
  readonly name: string;
  readonly indices: readonly Index[];
  readonly scope?: string;
  readonly isMadeUp?: boolean;
}

/** Fewer names than this that differ in a number are no array. */
const FEWEST_NUMBERED = 3;
/** More cells than this with no indices do not read well as one line. */
const MOST_LOOSE = 16;
const LOOSE_LINE = 32;

const namesOf = (parts: readonly Part[]): string => parts.map(({ name }) => name).join('.');
const hasIndices = ({ indices }: Part): boolean => indices.length > 0;
const stemOf = (name: string): string => name.replace(/\d+/g, '#');
const numbersOf = (name: string): number[] => name.match(/\d+/g)?.map(Number) ?? [];

function partsOf({ path, depth }: PageOrigin): Part[] {
  let subscript = 0;
  return path
    .slice(0, depth)
    .map(({ name, indices }) => ({ name, indices: range(indices).map(() => ({ subscript: subscript++ })) }));
}

/** Whether the numbers in some names count, rather than being arbitrary. */
function doCount(names: readonly string[]): boolean {
  const lists = [...new Set(names)].map(numbersOf);
  return (
    lists.length >= FEWEST_NUMBERED &&
    lists[0].every((_, at) => {
      const values = [...new Set(lists.map((list) => list[at]))].sort((x, y) => x - y);
      return values.at(-1)! - values[0] < 2 * values.length;
    })
  );
}

/** Turns the numbers in the names at one level into indices. Those of unnamed generate blocks tell loops apart. */
function readNumbers(paths: readonly Part[][], level: number): void {
  const numbered = paths.filter((path) => level < path.length && !/^genblk\d+$/.test(path[level].name));
  const keyOf = (path: Part[]): string =>
    `${namesOf(path.slice(0, level))} ${stemOf(path[level].name)} ${path[level].indices.length}`;
  for (const alike of groupBy(numbered, keyOf).values()) {
    if (!doCount(alike.map((path) => path[level].name))) continue;
    for (const path of alike) {
      const { name, indices } = path[level];
      path[level] = { name: stemOf(name), indices: [...numbersOf(name), ...indices] };
    }
  }
}

/** Joins the parts from the first that has an index. Those before it stay arrays of their own, as in a tree. */
function gathered(path: readonly Part[]): Part[] {
  const [first, last] = [path.findIndex(hasIndices), path.findLastIndex(hasIndices)];
  if (first < 0) return [...path];
  const own = path.slice(first);
  const scope = namesOf(path.slice(first, last + 1));
  return [
    ...path.slice(0, first),
    { name: namesOf(own), indices: own.flatMap(({ indices }) => indices), scope },
  ];
}

/** How many cells of the source lie on the longest way to each cell. */
function levelsOf(circuit: Circuit): Int32Array {
  const levels = new Int32Array(circuit.cellCount);
  for (let cell = 0; cell < levels.length; cell++)
    for (const driver of circuit.driversOf(cell))
      if (driver >= 0 && driver < cell)
        levels[cell] = Math.max(levels[cell], levels[driver] + Number(!circuit.origin(driver).added));
  return levels;
}

/** Gives the cells with no indices a grid for each type, with a line for each level. */
function seatLoose(circuit: Circuit, paths: Map<PageOrigin, Part[]>): void {
  const loose = range(circuit.cellCount).filter((cell) => {
    const path = paths.get(circuit.origin(cell))!;
    return path.length === 1 && !hasIndices(path[0]);
  });
  const byInstance = groupBy(loose, (cell) => namesOf(paths.get(circuit.origin(cell))!));
  if (byInstance.size <= MOST_LOOSE) return;
  const levels = levelsOf(circuit);
  const main = (cells: number[]): number => cells.find((cell) => !circuit.origin(cell).added) ?? cells[0];
  const instances = [...byInstance.values()].sort((x, y) => levels[main(x)] - levels[main(y)]);
  for (const [name, alike] of groupBy(instances, (cells) => circuit.type(main(cells)).name)) {
    let [row, column] = [0, 0];
    alike.forEach((cells, at) => {
      // A chain has one cell a level, and stays on one line.
      const [before, level, after] = [at - 1, at, at + 1].map(
        (each) => alike[each] && levels[main(alike[each])],
      );
      const startsLevel = at > 0 && level !== before && level === after;
      if (column === LOOSE_LINE || startsLevel) [row, column] = [row + 1, 0];
      const seat = { name, indices: [row, column++], isMadeUp: true };
      for (const cell of cells) paths.set(circuit.origin(cell), [seat]);
    });
  }
}

function flatPaths(circuit: Circuit): Map<PageOrigin, Part[]> {
  const { origins } = circuit;
  const paths = origins.map(partsOf);
  const depth = paths.reduce((most, { length }) => Math.max(most, length), 0);
  for (const level of range(depth)) readNumbers(paths, level);
  // A module that only wraps another needs no frame.
  const isWrapped = (path: Part[]): boolean =>
    path.length > 1 && !hasIndices(path[0]) && path[0].name === paths[0][0].name;
  while (paths.length > 0 && paths.every(isWrapped)) for (const path of paths) path.shift();
  const seated = new Map(origins.map((origin, at) => [origin, gathered(paths[at])]));
  seatLoose(circuit, seated);
  return seated;
}

export function seatingOf(circuit: Circuit): Seating {
  if (!circuit.isFlat) {
    // Inside a frame no name is written, so nothing is lost where two names share a line.
    const path = memoized(({ path: parts, depth }: PageOrigin): Seat[] =>
      parts.slice(0, depth).map((part, level) => (level > 0 ? { ...part, scope: '' } : part)),
    );
    return { path, index: (cell, at) => circuit.index(cell, at) };
  }
  const paths = flatPaths(circuit);
  const indicesOf = memoized((origin: PageOrigin) => paths.get(origin)!.flatMap(({ indices }) => indices));
  return {
    path: memoized((origin: PageOrigin) =>
      paths.get(origin)!.map((part) => ({ ...part, indices: part.indices.length })),
    ),
    index: (cell, at) => {
      const index = indicesOf(circuit.origin(cell))[at];
      return typeof index === 'number' ? index : circuit.index(cell, index.subscript);
    },
  };
}
