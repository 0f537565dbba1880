/*
 * The scheme of Bandyopadhyay, Sengupta and Bhattacharya. Values that repeat along the array with period P behave
 * like a ring of P cells, so one ring stands for every length.
 */

import { type BilateralCell, type Direction, passesError } from '../../analysis/bilateral.js';
import { pinBit } from '../../ir/cell-type.js';
import { range } from '../../support/collections.js';
import { modulo, seededRandom, shuffled } from '../../support/numbers.js';
import { MAX_SETUP_CLOCKS } from '../../verify/phases.js';

const MAX_RING_STEPS = 200_000;

/** The rows of a ring's cells, clock by clock from reset. After the last, the clocks from `repeatsFrom` come again. */
export interface Ring {
  readonly clocks: readonly (readonly number[])[];
  readonly repeatsFrom: number;
  /** The clock in which the cell under test receives its row. */
  readonly setup: number;
}

/** The bits of a row that the neighbours decide. */
function sent({ type, right, left }: BilateralCell, fromLeft: number, fromRight: number): number {
  const part = ({ pin, output }: Direction, row: number): number =>
    ((type.table[row] >> output) & 1) * pinBit(type, pin);
  return part(right, fromLeft) | part(left, fromRight);
}

function sentBits({ type, right, left }: BilateralCell): number {
  return pinBit(type, right.pin) | pinBit(type, left.pin);
}

/** Of the rows that complete what was sent, one for each output word. */
function choices(cell: BilateralCell, given: number, rows: readonly number[]): number[] {
  const fitting = rows.filter((row) => (row & sentBits(cell)) === given);
  return [...new Map(fitting.toReversed().map((row) => [cell.type.table[row], row])).values()].reverse();
}

function* combinations(lists: readonly (readonly number[])[]): Generator<number[], void, void> {
  if (lists.length === 0) return yield [];
  for (const rest of combinations(lists.slice(1))) for (const first of lists[0]) yield [first, ...rest];
}

/** For each row, the fewest clocks after a reset in which a cell far from the ends can receive it. */
export function setupClocks(cell: BilateralCell): (number | undefined)[] {
  const rows = range(cell.type.table.length);
  const reached = range(MAX_SETUP_CLOCKS + 1).map((clocks) => {
    // Only a triangle of cells matters, and it loses one cell a clock.
    let layer = [new Array<number>(clocks + 1).fill(0)];
    while (layer[0].length > 1) {
      const next = new Map<string, number[]>();
      for (const given of layer) {
        for (const chosen of combinations(given.map((each) => choices(cell, each, rows)))) {
          const shorter = chosen.slice(1).map((row, at) => sent(cell, chosen[at], row));
          next.set(shorter.join(), shorter);
        }
      }
      layer = [...next.values()];
    }
    return layer.flat();
  });
  return rows.map((row) => {
    const clocks = reached.findIndex((given) => given.includes(row & sentBits(cell)));
    return clocks < 0 ? undefined : clocks;
  });
}

export interface RingGoal {
  readonly row: number;
  readonly setup: number;
  readonly period: number;
  /** The ways in which an error has to travel. */
  readonly directions: readonly Direction[];
  /** Other than 0, it picks another of the rings that do the job. */
  readonly seed: number;
}

/**
 * A ring whose cell 0 receives a row, after which the cells that an error would reach pass it on for ever.
 * Depth first: a state that comes again on the path closes the schedule.
 */
export function findRing(cell: BilateralCell, goal: RingGoal): Ring | 'none' | 'unknown' {
  const { row: wanted, setup, period, directions, seed } = goal;
  const random = seededRandom(seed);
  const allRows = range(cell.type.table.length);
  const allowed = (clock: number, position: number): number[] =>
    (seed ? shuffled(allRows, random) : allRows).filter((row) => {
      if (clock <= setup) return clock < setup || position !== 0 || row === wanted;
      const reaches = (way: Direction): boolean =>
        modulo((way === cell.right ? 1 : -1) * (clock - setup), period) === position;
      return directions.every((way) => !reaches(way) || passesError(cell, way, row));
    });
  const keyOf = (clock: number, given: number[]): string =>
    `${clock <= setup ? clock : setup + 1 + ((clock - setup) % period)} ${given.join()}`;
  const path: { key: string; options: Generator<number[]>; rows: number[] }[] = [];
  /** The clock of each state on the path, and -1 for those that lead nowhere. */
  const seen = new Map<string, number>();
  const enter = (given: number[]): void => {
    const [clock, key] = [path.length, keyOf(path.length, given)];
    seen.set(key, clock);
    path.push({
      key,
      rows: [],
      options: combinations(given.map((each, at) => choices(cell, each, allowed(clock, at)))),
    });
  };
  enter(new Array<number>(period).fill(0));
  for (let steps = 0; path.length > 0; steps++) {
    if (steps === MAX_RING_STEPS) return 'unknown';
    const last = path.at(-1)!;
    const option = last.options.next();
    if (option.done) {
      seen.set(path.pop()!.key, -1);
      continue;
    }
    const rows = (last.rows = option.value);
    const given = rows.map((_, at) => sent(cell, rows.at(at - 1)!, rows[(at + 1) % period]));
    const repeatsFrom = seen.get(keyOf(path.length, given));
    if (repeatsFrom === undefined) enter(given);
    else if (repeatsFrom >= 0) return { clocks: path.map((each) => each.rows), repeatsFrom, setup };
  }
  return 'none';
}

/** What the scheme can do for one row of the cell. */
export interface RowScheme {
  readonly row: number;
  /** Undefined where no setup was found. */
  readonly setup?: number;
  /** Whether errors on the two outputs can be led to the ends in one run, in one run each, or not both. */
  readonly observation: 'joint' | 'separate' | 'none' | 'unknown';
  readonly goals: readonly RingGoal[];
  readonly rings: readonly Ring[];
}

export interface Scheme {
  /** The paper's M: the longest of the setups. */
  readonly setup: number;
  readonly period: number;
  readonly rows: readonly RowScheme[];
}

export function schemeOf(cell: BilateralCell): Scheme {
  const setups = setupClocks(cell);
  const longest = Math.max(...setups.map((each) => each ?? 0));
  const period = 2 * longest + 1;
  const rows = setups.map((setup, row): RowScheme => {
    if (setup === undefined) return { row, observation: 'unknown', goals: [], rings: [] };
    const attempt = (ways: Direction[][], observation: RowScheme['observation']): RowScheme => {
      const goals = ways.map((directions) => ({ row, setup, period, directions, seed: 0 }));
      const found = goals.map((goal) => findRing(cell, goal));
      const rings = found.filter((each) => typeof each !== 'string');
      const failure = found.includes('none') ? 'none' : 'unknown';
      return { row, setup, observation: rings.length === goals.length ? observation : failure, goals, rings };
    };
    const joint = attempt([[cell.right, cell.left]], 'joint');
    return joint.rings.length > 0 ? joint : attempt([[cell.right], [cell.left]], 'separate');
  });
  return { setup: longest, period, rows };
}
