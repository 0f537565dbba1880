/*
 * A test for an array of any size, as a short program: stretches that repeat a few lines for a number of clocks that follows the
 * rows and columns. A line has the pins of one element, and then the test pins. Each input of the array takes its pin's column.
 */

import type { Grid, Offset } from '../../analysis/elements/grid.js';
import { elementsOf } from '../../ir/elements/element.js';
import { type Edit, testPinsOf } from '../../ir/edits.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import type { Sequence } from '../../ir/self-test/sequence.js';
import { emptyVectors, LANES } from '../../ir/vectors.js';
import { getOrAdd, range } from '../../support/collections.js';
import { modulo } from '../../support/numbers.js';
import type { Phase } from '../../verify/phases.js';

/** So many clocks, and so many more for each further row and for each further column. */
export type Span = readonly [clocks: number, aRow: number, aColumn: number];

/** A window of the test, from the start of its stretch. */
export interface Probe {
  readonly start: number;
  readonly length: number;
  readonly lag: Offset;
  readonly watches: readonly number[];
}

export interface Stretch {
  /** It takes the longest of these and at least a clock, in whole turns of its lines. */
  readonly spans: readonly Span[];
  /** For each colour. With one list, all colours have it. */
  readonly lines: readonly (readonly Int32Array[])[];
  readonly probe?: Probe;
}

/** The element in row r and column c has the colour `(down * r + across * c) mod count`. */
export interface Colouring {
  readonly count: number;
  readonly steps: Offset;
}

export interface Timing {
  /** By how many clocks the inputs of each further row, and of each further column, come later. Shared ones never do. */
  readonly lag: Offset;
  readonly colouring: Colouring;
}

export const NO_LAG: Offset = [0, 0];
export const ONE_COLOUR: Colouring = { count: 1, steps: [0, 0] };

export const along = ([down, across]: Offset, { rowOf, columnOf }: Grid, cell: number): number =>
  down * rowOf[cell] + across * columnOf[cell];

export const colourOf = ({ count, steps }: Colouring, grid: Grid, cell: number): number =>
  modulo(along(steps, grid, cell), count);

export function clocksOf(
  { spans, lines }: Stretch,
  { rows, columns }: Pick<Grid, 'rows' | 'columns'>,
): number {
  const most = Math.max(
    1,
    ...spans.map(([clocks, aRow, aColumn]) => clocks + aRow * (rows - 1) + aColumn * (columns - 1)),
  );
  return Math.ceil(most / lines[0].length) * lines[0].length;
}

export const once = (...lines: Int32Array[]): Stretch => ({ spans: [[lines.length, 0, 0]], lines: [lines] });

export function shortened(stretch: Stretch, by: number): Stretch {
  const spans = stretch.spans.map(([clocks, aRow, aColumn]): Span => [clocks - by, aRow, aColumn]);
  return { ...stretch, spans };
}

export function withValues(stretches: readonly Stretch[], valueOf: (term: number) => number): Stretch[] {
  return stretches.map((stretch) => ({
    ...stretch,
    lines: stretch.lines.map((own) => own.map((line) => line.map(valueOf))),
  }));
}

/** Where an input of the design gets its values. */
export interface Column {
  readonly column: number;
  readonly colour: number;
  readonly delay: number;
}

/** Undefined for an input that nothing reads. One that several elements read goes by the first. */
export function columnsOf(
  source: Netlist,
  grid: Grid,
  { lag, colouring }: Timing,
  edits: readonly Edit[],
): (Column | undefined)[] {
  const columns = new Array<Column | undefined>(inputCount(source));
  for (const cell of elementsOf(source))
    grid.feeds.forEach(({ outside }, column) => {
      const bit = source.pins[source.pinStart[cell] + column] - FIRST_INPUT;
      if (bit < 0 || bit >= columns.length || columns[bit]) return;
      const isShared = outside === 'all';
      columns[bit] = {
        column,
        colour: isShared ? 0 : colourOf(colouring, grid, cell),
        delay: isShared ? 0 : along(lag, grid, cell),
      };
    });
  return [
    ...columns,
    ...testPinsOf(edits).map((pin) => ({ column: grid.feeds.length + pin, colour: 0, delay: 0 })),
  ];
}

export interface Timeline {
  /** Of each stretch, and then the end. */
  readonly starts: readonly number[];
  readonly valueAt: (line: number, column: Column) => number;
}

export function timelineOf(stretches: readonly Stretch[], grid: Grid): Timeline {
  const [starts, owners] = [[0], [] as number[]];
  stretches.forEach((stretch, at) => {
    starts.push(starts[at] + clocksOf(stretch, grid));
    while (owners.length < starts[at + 1]) owners.push(at);
  });
  return {
    starts,
    valueAt(line, { column, colour, delay }) {
      const own = Math.max(0, line - delay);
      const { lines } = stretches[owners[own]];
      return lines[colour % lines.length][(own - starts[owners[own]]) % lines[0].length][column];
    },
  };
}

/** The program at one size. */
export function phaseOf(
  source: Netlist,
  grid: Grid,
  timing: Timing,
  edits: readonly Edit[],
  stretches: readonly Stretch[],
): Phase {
  const [columns, { starts, valueAt }] = [
    columnsOf(source, grid, timing, edits),
    timelineOf(stretches, grid),
  ];
  const lines = emptyVectors(starts.at(-1)!, columns.length);
  const firstBits = new Map<string, number>();
  columns.forEach((column, bit) => {
    if (!column) return;
    const first = getOrAdd(firstBits, JSON.stringify(column), () => bit);
    if (first < bit) for (const block of lines.blocks) block[bit] = block[first];
    else
      for (let line = 0; line < lines.count; line++)
        lines.blocks[line >> 5][bit] |= valueAt(line, column) << (line % LANES);
  });
  const delays = new Map<string, Int32Array>();
  const windows = stretches.flatMap(({ probe }, at) => {
    if (!probe) return [];
    const { start, length, lag, watches } = probe;
    const own = getOrAdd(delays, lag.join(), () =>
      Int32Array.from(range(source.cellCount), (cell) => along(lag, grid, cell)),
    );
    return { start: starts[at] + start, length, watches, delays: lag.some(Boolean) ? own : undefined };
  });
  return { kind: 'folded', lines, windows };
}

/** The same as a table for a self-test. A signal is one column of one colour. */
export function sequenceOf(
  source: Netlist,
  grid: Grid,
  timing: Timing,
  edits: readonly Edit[],
  stretches: readonly Stretch[],
): Sequence {
  const signals = new Map<string, Column | undefined>();
  const taps = columnsOf(source, grid, timing, edits).map((column) => {
    const key = `${column?.column} ${column?.colour}`;
    if (!signals.has(key)) signals.set(key, column);
    return { signal: [...signals.keys()].indexOf(key), delay: column?.delay ?? 0 };
  });
  const steps = stretches.flatMap((stretch) => {
    const lines = stretch.lines[0].map((_, at) =>
      Uint8Array.from(signals.values(), (own) =>
        own ? stretch.lines[own.colour % stretch.lines.length][at][own.column] : 0,
      ),
    );
    const clocks = clocksOf(stretch, grid);
    return clocks > lines.length && lines.length <= 2
      ? { clocks, lines }
      : range(clocks).map((clock) => ({ clocks: 1, lines: [lines[clock % lines.length]] }));
  });
  return { steps, taps };
}
