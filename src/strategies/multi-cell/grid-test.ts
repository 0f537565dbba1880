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
import type { BlockTest } from './block-test.js';
import { type Separation, SEPARATIONS } from './cell-changes.js';
import type { Stimulus } from './stimulus.js';

/** The vectors of Schlag and Ferguson's Theorem 1, and those for inputs along diagonals. docs/internals/strategies.md has the argument. */
class GridVectors {
  private readonly sidePins: number;
  /** Between them these reach every input of the grid that no neighbour could drive. */
  private readonly sideReaders: readonly number[];
  /** The cells above each cell in its column, nearest first, as a linked list. */
  private readonly above = new Map<number, number>();

  constructor(
    private readonly separation: Separation,
    private readonly stimulus: Stimulus,
  ) {
    const { type, pins, rows, columns, diagonals } = separation.grid;
    this.sidePins = (type.table.length - 1) & ~pins.x & ~pins.y;
    const hasOwn = this.sidePins !== (pins.tied | pins.row | pins.column | pins.diagonal);
    this.sideReaders = hasOwn
      ? rows.lines.flat()
      : [...rows.lines, ...columns.lines, ...diagonals].map((line) => line[0]);
    for (const line of columns.lines) line.slice(1).forEach((cell, at) => this.above.set(cell, line[at]));
    for (const cell of rows.lines.flat()) stimulus.restAt(cell, this.sidePins, separation.rest);
  }

  /** Lemma 1: one column or one row at a time takes each of its values while all others rest. */
  testPassage(): void {
    const { grid, rest } = this.separation;
    const { x, y, column } = grid.pins;
    for (const [{ lines }, pins] of [
      [grid.columns, y | column],
      [grid.rows, x],
    ] as const) {
      for (const [first] of lines) {
        for (const value of valuesOn(pins).filter((each) => each !== (rest & pins))) {
          this.stimulus.set(first, pins, value);
          this.restOthers();
        }
      }
    }
    this.restOthers();
  }

  /** Dias's test on one row, while the others only pass the columns through. */
  testRow(line: readonly number[], loop: Loop): void {
    const { stimulus } = this;
    const { pins } = this.separation.grid;
    stimulus.set(line[0], pins.x, loop[0]);
    line.forEach((cell, at) => stimulus.set(cell, this.sidePins, loop[at % loop.length]));
    this.restSides();
    line.forEach((cell, at) => this.deliver(cell, loop[at % loop.length] & pins.y));
    this.restOthers();
  }

  /** The cells of a diagonal receive together each row that the test of their rows has left out. */
  testDiagonal(cells: readonly number[]): void {
    const { grid, rest } = this.separation;
    const { tied, row: shared, diagonal } = grid.pins;
    for (const row of varying(rest, (grid.type.table.length - 1) & ~tied & ~shared)) {
      if ((row & diagonal) === (rest & diagonal)) continue;
      for (const cell of cells) this.stimulus.set(cell, -1, row);
      this.restSides();
      this.stimulus.finish();
    }
  }

  /** Sets the top of a column so that `value` arrives at `cell`. */
  private deliver(cell: number, value: number): void {
    const { grid, rest } = this.separation;
    const { x, y } = grid.pins;
    const values = valuesOn(y);
    for (let upper = this.above.get(cell); upper !== undefined; upper = this.above.get(upper)) {
      const others = (this.stimulus.rowOf(upper) & this.sidePins) | (rest & x);
      const wanted = value;
      value = values.find((each) => downFrom(grid, others | each) === wanted)!;
      cell = upper;
    }
    this.stimulus.set(cell, y, value);
  }

  private restSides(): void {
    for (const cell of this.sideReaders) this.stimulus.fill(cell, this.sidePins, this.separation.rest);
  }

  private restOthers(): void {
    const { grid, rest } = this.separation;
    this.restSides();
    for (const [first] of grid.rows.lines) this.stimulus.fill(first, grid.pins.x, rest);
    for (const [first] of grid.columns.lines) this.stimulus.fill(first, grid.pins.y, rest);
    this.stimulus.finish();
  }
}

function testOf(netlist: Netlist, block: Block, separation: Separation, loops: readonly Loop[]): BlockTest {
  const { grid, rest, replacement } = separation;
  return {
    block,
    tiedPins: sidePinsOf(netlist, block).tied,
    replacement,
    argument: { theorem: 'separable', block, grid, rest },
    apply: (stimulus) => {
      const vectors = new GridVectors(separation, stimulus);
      vectors.testPassage();
      for (const line of grid.rows.lines) for (const loop of loops) vectors.testRow(line, loop);
      for (const cells of grid.diagonals) vectors.testDiagonal(cells);
    },
  };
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
    if (best) return testOf(netlist, block, best.separation, best.loops);
  }
  const { failed } = findRest(grids[0]) as { failed: string };
  const advice = addHardware
    ? 'the cell is too large for the change that would mend this; use smaller cells'
    : 'leave out --dft none, and dftc changes the cell';
  return refuse(netlist, block.cells[0], failed, advice);
}
