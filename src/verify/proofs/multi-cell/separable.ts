import { isOneToOne } from '../../../support/collections.js';
import type { Grid } from './grid.js';
import { failedDiasCondition, type FlowTable } from './loop-tests.js';
import { formatValue, passedOn, valuesOn } from './rows.js';

// A grid is separable if its cell has a row, `rest`, in which values pass through it undisturbed.

export function acrossFrom({ type, rows }: Grid, row: number): number {
  return passedOn(type, rows.links, type.table[row]);
}

export function downFrom({ type, columns }: Grid, row: number): number {
  return passedOn(type, columns.links, type.table[row]);
}

/** `row`, with every value on the pins of `mask`. */
export function varying(row: number, mask: number): number[] {
  return valuesOn(mask).map((value) => (row & ~mask) | value);
}

/**
 * The flow tables that each row is tested against, one for each value of the inputs that it shares. In the rest
 * value the diagonals are held, because what they do there is tested diagonal by diagonal.
 */
export function rowFlows({ type, rows, pins, seen }: Grid, rest: number): FlowTable[] {
  return valuesOn(pins.row).map((mode) => {
    const heldPins = pins.row | pins.tied | (mode === (rest & pins.row) ? pins.diagonal : 0);
    return { type, links: rows.links, seen, heldPins, held: (rest & heldPins & ~pins.row) | mode };
  });
}

interface Condition {
  readonly holds: (grid: Grid, rest: number) => boolean;
  readonly wording: string;
}

/** Definition 1 of Schlag and Ferguson, for every value of the inputs that cross the rows. The last is needed for diagonals only. */
const CONDITIONS: readonly Condition[] = [
  {
    holds: (grid, rest) =>
      varying(rest, grid.pins.y | grid.pins.column | grid.pins.diagonal).every(
        (row) => acrossFrom(grid, row) === (rest & grid.pins.x),
      ),
    wording: 'keeps its value along the row whatever the columns carry',
  },
  {
    holds: (grid, rest) =>
      downFrom(grid, rest) === (rest & grid.pins.y) &&
      varying(rest, grid.pins.column | grid.pins.diagonal).every((start) =>
        isOneToOne(varying(start, grid.pins.y), (row) => downFrom(grid, row)),
      ),
    wording: 'passes the values of a column down one to one, its own unchanged',
  },
  {
    holds: (grid, rest) => isOneToOne(varying(rest, grid.pins.x), (row) => acrossFrom(grid, row)),
    wording: 'passes the values of a row along one to one',
  },
  {
    holds: (grid, rest) =>
      grid.pins.diagonal === 0 ||
      varying(rest, grid.pins.column).every((start) =>
        isOneToOne(
          varying(start, grid.pins.x | grid.pins.y),
          (row) => acrossFrom(grid, row) | downFrom(grid, row),
        ),
      ),
    wording: 'passes both on together one to one, as the inputs along diagonals need',
  },
];

/** The rest row of a cell that meets every condition, or the first that it fails. */
export function findRest(grid: Grid): { rest: number } | { failed: string } {
  const { type, pins } = grid;
  let rests = varying(pins.tiedRow, (type.table.length - 1) & ~pins.tied);
  for (const [at, { holds, wording }] of CONDITIONS.entries()) {
    rests = rests.filter((rest) => holds(grid, rest));
    if (rests.length > 0) continue;
    const others = at > 0 ? ` that ${CONDITIONS[0].wording} also` : '';
    return { failed: `'${type.name}' is not separable: no row of its table${others} ${wording}` };
  }
  const failures = new Map<number, string | undefined>();
  for (const rest of rests) {
    // Without diagonals, every rest row has the same flow tables.
    const mode = pins.diagonal ? rest & (pins.row | pins.diagonal) : 0;
    if (!failures.has(mode)) failures.set(mode, rowFlows(grid, rest).map(failedDiasCondition).find(Boolean));
    if (!failures.get(mode)) return { rest };
  }
  return { failed: [...failures.values()][0]! };
}

export function conditionsMet({ type, pins }: Grid, rest: number): string[] {
  const row = formatValue(type, -1, rest);
  return [
    'the cells form rows and columns, each set at its start and observed at its end',
    ...CONDITIONS.slice(0, pins.diagonal ? undefined : -1).map(({ wording }) => `the row ${row} ${wording}`),
    'the flow table of a row is reduced, and its components are strongly connected',
  ];
}

export function failedRestCondition(grid: Grid, rest: number): string | undefined {
  const failed = CONDITIONS.find(({ holds }) => !holds(grid, rest));
  return failed
    ? `it is not true that the rest row ${failed.wording}`
    : rowFlows(grid, rest).map(failedDiasCondition).find(Boolean);
}
