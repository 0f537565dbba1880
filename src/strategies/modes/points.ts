/*
 * Test points for the few cells that no script reaches, such as the guard bits of an accumulator: an XOR on one pin of each, all
 * on one test pin. The cells are named by their statement and their rank in it, so that they are the same at every size.
 */

import type { Json } from '../../diagnostics/json.js';
import type { Edit } from '../../ir/edits.js';
import { type Netlist, originOfCell, placeOf, typeOfCell } from '../../ir/netlist.js';
import { isRegister } from '../../ir/register.js';
import { groupBy, sortedSet } from '../../support/collections.js';
import { freePin, type Reached } from './access.js';
import type { Flow } from './flow.js';

const REASON = 'no short sequence gives these cells every row that they need';

export interface Points {
  /** Counted from a cell's last. */
  readonly pin: number;
  /** A rank counts from the first cell of its statement, or if it is negative from the last. Without ranks, it is all of them. */
  readonly cells: readonly { readonly statement: string; readonly ranks?: readonly number[] }[];
}

function statementsOf({ held: { netlist }, cells }: Flow): Map<string, number[]> {
  const statementOf = (cell: number): string => {
    const { line, column } = originOfCell(netlist, cell).span;
    return `${line}:${column} ${typeOfCell(netlist, cell).name}`;
  };
  const index = (cell: number): number => placeOf(netlist, cell).at(-1) ?? 0;
  return groupBy(
    cells.filter((cell) => !isRegister(netlist, cell)).sort((x, y) => index(x) - index(y)),
    statementOf,
  );
}

/** Names the cells that have faults left at some sizes: those that all sizes have, or a whole statement where that is few of them. */
export function cellsOfPoints(left: readonly (readonly [Flow, ReadonlySet<number>])[]): Points['cells'] {
  const samples = left.map(([flow, cells]) => ({ statements: statementsOf(flow), cells }));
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

export function withPoints(source: Netlist, flow: Flow, reached: Reached, { pin, cells }: Points): Reached {
  const statements = statementsOf(flow);
  const own = cells.flatMap(({ statement, ranks }) => {
    const all = statements.get(statement) ?? [];
    return ranks ? ranks.flatMap((rank) => all.at(rank) ?? []) : all;
  });
  const at = Int32Array.from(new Set(own), (cell) =>
    Math.max(source.pinStart[cell], source.pinStart[cell + 1] - 1 - pin),
  ).sort();
  const edit: Edit = {
    kind: 'control',
    gate: 'xor',
    on: 'pins',
    at,
    testPin: freePin(reached.edits),
    shared: false,
    reason: REASON,
  };
  return {
    ...reached,
    edits: [...reached.edits, edit],
    pool: reached.pool.map((line) => Uint8Array.from([...line, 0])),
    hasPoints: true,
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
  return { pin: json.field('pin').integer(0), cells };
}
