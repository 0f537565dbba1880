/*
 * The test of a grid whose cells may all be faulty, by Schlag and Ferguson's Theorem 1: each row is tested as a chain
 * while the others rest.
 */

import type { Netlist } from '../../ir/netlist.js';
import { maxBy } from '../../support/collections.js';
import type { Block } from '../../verify/proofs/multi-cell/blocks.js';
import { readGrid } from '../../verify/proofs/multi-cell/grid.js';
import { type Loop, loopTests } from '../../verify/proofs/multi-cell/loop-tests.js';
import { refuse, thoseThatWork } from '../../verify/proofs/multi-cell/refusal.js';
import { valuesOn } from '../../verify/proofs/multi-cell/rows.js';
import { downFrom, findRest, rowFlows, varying } from '../../verify/proofs/multi-cell/separable.js';
import { sidePinsOf } from '../../verify/proofs/multi-cell/side-pins.js';
import { type Separation, SEPARATIONS } from './cell-changes.js';
import type { BlockTest } from './hardware.js';
import type { Stimulus } from './stimulus.js';

/** The vectors of Schlag and Ferguson's Theorem 1, and those for inputs along diagonals. docs/internals/strategies.md has the argument. */
function applyGrid({ grid, rest }: Separation, loops: readonly Loop[], stimulus: Stimulus): void {
  const { type, rows, columns, diagonals } = grid;
  const { x, y, tied, row: shared, column, diagonal } = grid.pins;
  const sidePins = (type.table.length - 1) & ~x & ~y;
  const hasOwn = sidePins !== (tied | shared | column | diagonal);
  /** Between them these reach every input of the grid that no neighbour could drive. */
  const sideReaders = hasOwn
    ? rows.lines.flat()
    : [...rows.lines, ...columns.lines, ...diagonals].map((line) => line[0]);
  /** The cells above each cell in its column, nearest first, as a linked list. */
  const above = new Map<number, number>();
  for (const line of columns.lines) line.slice(1).forEach((cell, at) => above.set(cell, line[at]));

  /** Lemma 1: one column or one row at a time takes each of its values while all others rest. */
  function testPassage(): void {
    for (const [{ lines }, pins] of [
      [columns, y | column],
      [rows, x],
    ] as const) {
      for (const [first] of lines) {
        for (const value of valuesOn(pins).filter((each) => each !== (rest & pins))) {
          stimulus.set(first, pins, value);
          restOthers();
        }
      }
    }
    restOthers();
  }

  /** Dias's test on one row, while the others only pass the columns through. */
  function testRow(line: readonly number[], loop: Loop): void {
    stimulus.set(line[0], x, loop[0]);
    line.forEach((cell, at) => stimulus.set(cell, sidePins, loop[at % loop.length]));
    restSides();
    line.forEach((cell, at) => deliver(cell, loop[at % loop.length] & y));
    restOthers();
  }

  /** The cells of a diagonal receive together each row that the test of their rows has left out. */
  function testDiagonal(cells: readonly number[]): void {
    for (const row of varying(rest, (type.table.length - 1) & ~tied & ~shared)) {
      if ((row & diagonal) === (rest & diagonal)) continue;
      for (const cell of cells) stimulus.set(cell, -1, row);
      restSides();
      stimulus.finish();
    }
  }

  /** Sets the top of a column so that `value` arrives at `cell`. */
  function deliver(cell: number, value: number): void {
    const values = valuesOn(y);
    for (let upper = above.get(cell); upper !== undefined; upper = above.get(upper)) {
      const others = (stimulus.rowOf(upper) & sidePins) | (rest & x);
      const wanted = value;
      value = values.find((each) => downFrom(grid, others | each) === wanted)!;
      cell = upper;
    }
    stimulus.set(cell, y, value);
  }

  function restSides(): void {
    for (const cell of sideReaders) stimulus.fill(cell, sidePins, rest);
  }

  function restOthers(): void {
    restSides();
    for (const [first] of rows.lines) stimulus.fill(first, x, rest);
    for (const [first] of columns.lines) stimulus.fill(first, y, rest);
    stimulus.finish();
  }

  for (const cell of rows.lines.flat()) stimulus.restAt(cell, sidePins, rest);
  testPassage();
  for (const line of rows.lines) for (const loop of loops) testRow(line, loop);
  for (const cells of diagonals) testDiagonal(cells);
}

/** Takes either direction as the rows: whichever needs the least change to the cell, and then the fewest vectors. */
export function gridTest(
  netlist: Netlist,
  block: Block,
  between: ReadonlySet<number>,
  addHardware: boolean,
): BlockTest {
  const directions = [block.across, block.down!];
  const grids = thoseThatWork(
    [directions, directions.toReversed()].map((order) => () => readGrid(netlist, block, order, between)),
  );
  for (const separate of addHardware ? SEPARATIONS : SEPARATIONS.slice(0, 1)) {
    const ways = grids
      .flatMap((grid) => separate(grid, netlist) ?? [])
      .map((separation) => ({
        separation,
        loops: rowFlows(separation.grid, separation.rest).flatMap(loopTests),
      }));
    const best = maxBy(ways, ({ separation, loops }) => -separation.grid.rows.lines.length * loops.length);
    if (!best) continue;
    const { grid, rest, replacement } = best.separation;
    return {
      block,
      tiedPins: sidePinsOf(netlist, block).tied,
      replacement,
      argument: { theorem: 'separable', block, grid, rest },
      apply: (stimulus) => applyGrid(best.separation, best.loops, stimulus),
    };
  }
  const { failed } = findRest(grids[0]) as { failed: string };
  const advice = addHardware
    ? 'the cell is too large for the change that would mend this; use smaller cells'
    : 'leave out --dft none, and dftc changes the cell';
  return refuse(netlist, block.cells[0], failed, advice);
}
