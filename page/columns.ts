/* Deals the bands of a drawing into columns, where one column would be too tall to read on the screen. */

import { range, sum } from '../src/support/collections.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Lengths are in tiles. */
export interface Columns {
  /** The bands of each column, which follow each other. */
  readonly bands: readonly (readonly number[])[];
  /** The space between two columns, and that between two bands. */
  readonly across: number;
  readonly down: number;
}

/** In pixels: the room for the names between two columns, and for the indices between two bands. */
const GUTTER = { across: 130, down: 18 };
/** Tiles of this many pixels need no help. */
const AMPLE_TILE = 20;
const MOST_COLUMNS = 5;
/** A further column has to make the tiles this much larger. */
const LEAST_GAIN = 1.15;

/** Fills each column up to `limit`. */
function dealt(blocks: readonly Size[], limit: number): number[][] {
  const columns: number[][] = [];
  let filled = Infinity;
  blocks.forEach(({ height }, at) => {
    if (filled + height > limit) {
      columns.push([]);
      filled = 0;
    }
    columns.at(-1)!.push(at);
    filled += height + 1;
  });
  return columns;
}

/** At most `count` columns, of which the tallest is as low as can be. */
function balanced(blocks: readonly Size[], count: number): number[][] {
  let [low, high] = [0, sum(blocks.map(({ height }) => height + 1))];
  while (high - low > 0.1) {
    const middle = (low + high) / 2;
    if (dealt(blocks, middle).length <= count && blocks.every(({ height }) => height <= middle))
      high = middle;
    else low = middle;
  }
  return dealt(blocks, high);
}

/** The pixels to a tile at which these columns fill the room. */
function scaleOf(blocks: readonly Size[], columns: readonly number[][], room: Size): number {
  const width = sum(columns.map((bands) => bands.reduce((most, at) => Math.max(most, blocks[at].width), 0)));
  return Math.min(
    (room.width - GUTTER.across * (columns.length - 1)) / width,
    ...columns.map(
      (bands) => (room.height - GUTTER.down * (bands.length - 1)) / sum(bands.map((at) => blocks[at].height)),
    ),
  );
}

/** `gap` is the space between the bands of a single column. `room` is in pixels. */
export function columnsOf(blocks: readonly Size[], gap: number, room?: Size): Columns {
  let best: Columns = { bands: [range(blocks.length)], across: 0, down: gap };
  if (!room || blocks.length < 2) return best;
  let largest = Math.min(
    room.width / blocks.reduce((most, { width }) => Math.max(most, width), 0),
    room.height / (sum(blocks.map(({ height }) => height + gap)) - gap),
  );
  for (let count = 2; count <= MOST_COLUMNS && largest < AMPLE_TILE; count++) {
    const bands = balanced(blocks, count);
    const scale = scaleOf(blocks, bands, room);
    if (scale < LEAST_GAIN * largest) continue;
    [best, largest] = [{ bands, across: GUTTER.across / scale, down: GUTTER.down / scale }, scale];
  }
  return best;
}
