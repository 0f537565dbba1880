/*
 * Test points for the few cells that no script serves, such as the guard bits of an accumulator or a decoder whose errors the
 * arithmetic hides: an XOR on one pin of each, or a tap on its outputs. The cells are named by their statement and their rank in
 * it, so that they are the same at every size.
 */

import type { Json } from '../../diagnostics/json.js';
import { compactorEdits, type Edit } from '../../ir/edits.js';
import { type Netlist, originOfCell, placeOf, typeOfCell } from '../../ir/netlist.js';
import { logicCells } from '../../sim/sequential/machine.js';
import { groupBy, range, sortedSet } from '../../support/collections.js';
import { freePin, type Reached } from './access.js';

const REASONS = {
  control: 'no short sequence gives these cells every row that they need',
  observe: 'no short sequence takes their errors to an output',
};

export interface Points {
  /** The pin that gets an XOR, counted from a cell's last. */
  readonly pin?: number;
  readonly observes: boolean;
  /** A rank counts from the first cell of its statement, or if it is negative from the last. Without ranks, it is all of them. */
  readonly cells: readonly { readonly statement: string; readonly ranks?: readonly number[] }[];
}

function statementsOf(netlist: Netlist): Map<string, number[]> {
  const statementOf = (cell: number): string => {
    const { line, column } = originOfCell(netlist, cell).span;
    return `${line}:${column} ${typeOfCell(netlist, cell).name}`;
  };
  const index = (cell: number): number => placeOf(netlist, cell).at(-1) ?? 0;
  return groupBy(
    [...logicCells(netlist)].sort((x, y) => index(x) - index(y)),
    statementOf,
  );
}

/** Names the cells that have faults left at some sizes: those that all sizes have, or a whole statement where that is few of them. */
export function cellsOfPoints(left: readonly (readonly [Netlist, ReadonlySet<number>])[]): Points['cells'] {
  const samples = left.map(([source, cells]) => ({ statements: statementsOf(source), cells }));
  const names = new Set(
    samples.flatMap(({ statements, cells }) =>
      [...statements].flatMap(([name, own]) => (own.some((cell) => cells.has(cell)) ? name : [])),
    ),
  );
  return Array.from(names, (statement) => {
    const ranksFrom = (isTop: boolean): number[][] =>
      samples.map(({ statements, cells }) =>
        (statements.get(statement) ?? []).flatMap((cell, rank, { length }) =>
          cells.has(cell) ? rank - (isTop ? length : 0) : [],
        ),
      );
    const shared = [false, true].flatMap((isTop) =>
      ranksFrom(isTop).reduce((own, other) => own.filter((rank) => other.includes(rank))),
    );
    const most = Math.max(...ranksFrom(false).map(({ length }) => length));
    return { statement, ranks: 2 * shared.length >= most ? sortedSet(shared) : undefined };
  });
}

/** All of them take one more test pin, on which their chain of taps starts too unless there is a compactor already. */
export function withPoints(source: Netlist, reached: Reached, { pin, observes, cells }: Points): Reached {
  const [{ pinStart, outputStart }, statements, testPin] = [
    source,
    statementsOf(source),
    freePin(reached.edits),
  ];
  const own = sortedSet(
    cells.flatMap(({ statement, ranks }) => {
      const all = statements.get(statement) ?? [];
      return ranks ? ranks.flatMap((rank) => all.at(rank) ?? []) : all;
    }),
  );
  const at = Int32Array.from(own, (cell) => Math.max(pinStart[cell], pinStart[cell + 1] - 1 - (pin ?? 0)));
  const control: Edit = {
    kind: 'control',
    gate: 'xor',
    on: 'pins',
    at,
    testPin,
    shared: false,
    reason: REASONS.control,
  };
  const nets = own.flatMap((cell) =>
    range(outputStart[cell + 1] - outputStart[cell]).map((output) => outputStart[cell] + output),
  );
  const taps = compactorEdits(
    observes ? nets.map((net) => ({ on: 'outputs', at: net, chains: 1 })) : [],
    { testPin },
    REASONS.observe,
  );
  const hasCompactor = reached.edits.some(({ kind }) => kind === 'compact');
  const edits = [
    ...reached.edits,
    ...(pin === undefined ? [] : [control]),
    ...taps.filter(({ kind }) => kind !== 'compact' || !hasCompactor),
  ];
  const hasPoints = freePin(edits) > testPin;
  return {
    ...reached,
    edits,
    pool: reached.pool.map((line) => (hasPoints ? Uint8Array.from([...line, 0]) : line)),
    hasPoints,
  };
}

export function readPoints(json: Json): Points {
  const cells = json
    .field('cells')
    .items(1)
    .map((each) => ({
      statement: each.field('statement').text(),
      ranks: each
        .field('ranks')
        .optional()
        ?.items()
        .map((rank) => rank.integer()),
    }));
  return { pin: json.field('pin').optional()?.integer(0), observes: json.field('observes').boolean(), cells };
}
