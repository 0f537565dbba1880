/*
 * No simulation covers every combination of faulty cells, so such a test rests on a theorem for each chain and grid. This
 * checks each on the design as built: its wiring, its conditions on the cell's table, and the rows that the vectors apply.
 */

import { locationOf } from '../../../diagnostics/source.js';
import type { Edited } from '../../../ir/edited.js';
import type { CellType } from '../../../ir/cell-type.js';
import { EditMismatch } from '../../../ir/edits.js';
import {
  markNets,
  type Netlist,
  originOfCell,
  outputPorts,
  pinsOf,
  readersOf,
  typeOfCell,
} from '../../../ir/netlist.js';
import type { Vectors } from '../../../ir/vectors.js';
import { simulateBlock } from '../../../sim/logic.js';
import { range, sortedSet } from '../../../support/collections.js';
import { plural } from '../../../support/text.js';
import type { Argument } from './argument.js';
import type { Block, Direction } from './blocks.js';
import type { Grid } from './grid.js';
import { faultsThatMatter, ListedChain } from './listed-chain.js';
import {
  failedChainCondition,
  isExhaustible,
  type Loop,
  loopsOfChain,
  loopTests,
  statesOf,
} from './loop-tests.js';
import { maskOf, outputsOfLinks, pinsOfLinks, valuesOn } from './rows.js';
import { conditionsMet, failedRestCondition, rowFlows } from './separable.js';

/** What covers any number of faulty cells in one chain or grid, as the report gives it. */
export interface Theorem {
  readonly structure: 'chain' | 'grid';
  readonly cell: string;
  readonly cells: number;
  readonly location: string;
  readonly tables: 'any' | 'listed';
  readonly result: string;
  readonly conditions: readonly string[];
}

const ENDS = 'the first state can be set and the last is observed';

function need(holds: boolean, otherwise?: string): void {
  if (!holds) throw new EditMismatch(`no theorem covers its test: ${otherwise}`);
}

class Checker {
  private readonly netlist: Netlist;
  private readonly isPort: Uint8Array;
  private readonly values: Int32Array[];

  constructor(
    private readonly source: Netlist,
    private readonly edited: Edited,
    private readonly vectors: Vectors,
  ) {
    this.netlist = edited.netlist;
    this.isPort = markNets(this.netlist, outputPorts(this.netlist));
    this.values = vectors.blocks.map((inputs) => simulateBlock(this.netlist, inputs));
  }

  check(argument: Argument): Pick<Theorem, 'result' | 'conditions'> {
    if (argument.theorem === 'separable') return this.grid(argument.block, argument.grid, argument.rest);
    const { block, flows } = argument;
    const [{ type, links, seen }] = flows;
    const taps = argument.theorem === 'listed' ? argument.taps : 0;
    const [{ lines }, state] = [block.across, maskOf(type, pinsOfLinks(links))];
    this.wiring(block, type, [{ links, lines }], seen | taps);
    need(
      flows.every((flow) => flow.type === type && flow.links === links && flow.seen === seen),
      'its flow tables are of different chains',
    );
    if (argument.theorem === 'listed') {
      const tables = faultsThatMatter(this.source, block, flows).map(({ table }) => table);
      need(
        !new ListedChain(type, links, tables, seen | taps).escape(argument.patterns),
        'a chain of listed faults passes its patterns',
      );
      for (const line of lines) this.receives(line, argument.patterns, state);
      return {
        result:
          'a search of all the states that a good and a faulty chain can be in together, exact for every length',
        conditions: [`each cell is good or has one of ${plural(tables.length, 'listed fault')}`, ENDS],
      };
    }
    const failed = failedChainCondition(flows);
    need(!failed, failed);
    for (const line of lines) this.receives(line, loopsOfChain(flows), isExhaustible(flows) ? state : 0);
    if (isExhaustible(flows))
      return {
        result: 'exhaustion',
        conditions: ['only the first cell of a line has inputs of its own, and it receives every row'],
      };
    return {
      result: "Dias's theorem on the loop tests of a chain",
      conditions: [
        `the flow table has ${statesOf(flows[0]).length} states and is reduced`,
        'its components are strongly connected',
        ENDS,
      ],
    };
  }

  private grid(block: Block, grid: Grid, rest: number): Pick<Theorem, 'result' | 'conditions'> {
    const { type, rows, columns, pins, seen, diagonals } = grid;
    this.wiring(block, type, [rows, columns], seen & ~outputsOfLinks(columns.links));
    const failed = failedRestCondition(grid, rest);
    need(!failed, failed);
    // Each lemma is about one row, or none, while all others rest.
    const awake = range(this.vectors.count).map((vector) =>
      rows.lines.filter(([first]) => (this.rowOf(first, vector) ^ rest) & (pins.x | pins.row)),
    );
    const alone = (line?: readonly number[]): number[] =>
      range(awake.length).filter((vector) => awake[vector].every((each) => each === line));
    const loops = rowFlows(grid, rest).flatMap(loopTests);
    const passes = (first: number, mask: number, among: number[]): void =>
      this.receives(
        [first],
        valuesOn(mask).map((value) => [value]),
        0,
        among,
        mask,
      );
    for (const line of rows.lines) {
      this.receives(line, loops, 0, alone(line));
      passes(line[0], pins.x, alone(line));
    }
    for (const [first] of columns.lines) passes(first, pins.y | pins.column, alone());
    const extension = diagonals.length > 0 ? ', extended to inputs along diagonals' : '';
    return {
      result: `Schlag and Ferguson's Theorem 1 on grids of separable cells${extension}`,
      conditions: conditionsMet(grid, rest),
    };
  }

  /** An output that leaves the links of its block must be at a port, or an error could be undone beyond it. */
  private wiring({ cells }: Block, type: CellType, directions: readonly Direction[], seen: number): void {
    const { netlist, isPort } = this;
    const { cellOf } = this.edited;
    const firstOutput = (cell: number): number => netlist.outputStart[cellOf[cell]];
    const linked = new Set<number>();
    for (const { links, lines } of directions) {
      need(
        sortedSet(lines.flat()).join() === sortedSet(cells).join(),
        'its lines are not the cells of its block',
      );
      for (const line of lines)
        line.forEach((cell, at) => {
          for (const { output, pin } of links) {
            const [net, next] = [firstOutput(cell) + output, line[at + 1]];
            if (next === undefined) need(isPort[net] === 1, 'the end of a line is not observed');
            else need(pinsOf(netlist, cellOf[next])[pin] === net, 'the cells of a line are not joined');
            if (next !== undefined) linked.add(net);
          }
        });
    }
    const { start } = readersOf(netlist);
    for (const cell of cells) {
      need(typeOfCell(netlist, cellOf[cell]).table.join() === type.table.join(), 'a cell has another table');
      type.outputs.forEach((_, output) => {
        const net = firstOutput(cell) + output;
        const leaves = (seen >> output) & 1 || start[net + 1] - start[net] > Number(linked.has(net));
        need(!leaves || isPort[net] === 1, 'an output that it relies on is not observed');
      });
    }
  }

  private rowOf(cell: number, vector: number): number {
    const values = this.values[vector >> 5];
    return pinsOf(this.netlist, this.edited.cellOf[cell]).reduce(
      (row, net) => 2 * row + ((values[net] >>> (vector & 31)) & 1),
      0,
    );
  }

  /** Some vector must give the line each loop. `free` pins count at the first cell alone. */
  private receives(
    line: readonly number[],
    loops: readonly Loop[],
    free = 0,
    among = range(this.vectors.count),
    mask = -1,
  ): void {
    const textOf = (rowAt: (cell: number, at: number) => number): string =>
      line.map((cell, at) => rowAt(cell, at) & (at > 0 ? mask & ~free : mask)).join();
    const applied = new Set(among.map((vector) => textOf((cell) => this.rowOf(cell, vector))));
    need(
      loops.every((loop) => applied.has(textOf((_, at) => loop[at % loop.length]))),
      'its vectors leave out a test that the theorem calls for',
    );
  }
}

/** Throws an EditMismatch unless each cell of the source is covered by a theorem whose conditions hold. */
export function checkTheorems(
  source: Netlist,
  edited: Edited,
  vectors: Vectors,
  claimed: readonly Argument[] = [],
): Theorem[] {
  const cells = claimed.flatMap(({ block }) => block.cells);
  need(
    cells.length === source.cellCount && new Set(cells).size === cells.length,
    'some cell lies in none, or in two',
  );
  const checker = new Checker(source, edited, vectors);
  return claimed.map((argument) => {
    const { type, cells: own } = argument.block;
    return {
      structure: argument.theorem === 'separable' ? 'grid' : 'chain',
      cell: type.name,
      cells: own.length,
      location: locationOf(originOfCell(source, own[0]).span),
      tables: argument.theorem === 'listed' ? 'listed' : 'any',
      ...checker.check(argument),
    };
  });
}
