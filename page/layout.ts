import { getOrAdd, range, sum } from '../src/support/collections.js';
import { listSome } from '../src/support/text.js';
import type { Circuit } from './circuit.js';
import { columnsOf, type Size } from './columns.js';
import { lineLength, wrapped } from './grid.js';
import { type Group, groupsOf, type Named } from './groups.js';
import { type Seating, seatingOf } from './seating.js';

/*
 * Lengths are in tiles. An instance in the source has one tile, which its pieces and the gates added before it share.
 * The instances of one name form a grid: the last index runs from right to left, as bits do, and the others downwards.
 * An array inside another is a box that is laid out by the same rules, so recursion comes out as a tree.
 */
export interface Layout {
  readonly width: number;
  readonly height: number;
  /** For each cell: left, top, width, height. */
  readonly boxes: Float32Array;
  readonly captions: readonly Caption[];
  readonly frames: readonly Frame[];
  /** Every name that the captions and the frames write or count. */
  readonly labels: readonly Named[];
}

/** The box of an array inside another, with its name in a strip at the top. */
export interface Frame extends Named {
  /** `text` is only the last part of this, where no other array has a frame of that name. */
  readonly path: string;
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export const TITLE_HEIGHT = 0.75;

/** Names a band of the top array. */
export interface Caption extends Named {
  /** The edges of its column, and the free space before that. The first column has the margin. */
  readonly column: { readonly left: number; readonly right: number; readonly before?: number };
  readonly left: number;
  readonly top: number;
  readonly height: number;
  /** The free space above it. */
  readonly gap: number;
  readonly columns: readonly Tick[];
  readonly rows: readonly Tick[];
}

export interface Tick {
  readonly at: number;
  readonly text: string;
}

interface Block extends Size {
  readonly place: (left: number, top: number) => void;
}

/** The instances of one name in one array. */
interface Family extends Block {
  readonly names: readonly Named[];
  readonly members: readonly number[];
  /** Families without indices stand side by side with others of their kind. */
  readonly kind: 'indexed' | 'cell' | 'array';
  readonly columns: readonly Tick[];
  readonly rows: readonly Tick[];
}

/** Where an array stands among the parts of the seats: how many come before it, their indices, and their text. */
interface Nesting {
  readonly level: number;
  readonly firstIndex: number;
  readonly prefix: string;
}

const ADDED_SHARE = 0.3;
const INNER_GAP = 0.25;

function greatest(values: readonly number[]): number {
  return values.reduce((x, y) => Math.max(x, y), 0);
}

function sideBySide(blocks: readonly Block[]): Block {
  const width = sum(blocks.map((block) => block.width + INNER_GAP)) - INNER_GAP;
  const height = greatest(blocks.map((block) => block.height));
  const place = (left: number, top: number): void => {
    let right = left + width;
    for (const block of blocks) {
      block.place(right - block.width, top + height - block.height);
      right -= block.width + INNER_GAP;
    }
  };
  return { width, height, place };
}

function stacked(blocks: readonly Block[], gap: number, isCentred: boolean): Block {
  const width = greatest(blocks.map((block) => block.width));
  const place = (left: number, top: number): void => {
    for (const block of blocks) {
      block.place(left + (width - block.width) / (isCentred ? 2 : 1), top);
      top += block.height + gap;
    }
  };
  return { width, height: Math.max(0, sum(blocks.map((block) => block.height + gap)) - gap), place };
}

function hasArrays(bands: readonly Family[][]): boolean {
  return bands.some(([{ kind }]) => kind === 'array');
}

class Arranger {
  readonly boxes: Float32Array;
  readonly captions: Caption[] = [];
  readonly frames: Frame[] = [];
  readonly labels: Named[] = [];
  private readonly seating: Seating;

  constructor(private readonly circuit: Circuit) {
    this.boxes = new Float32Array(4 * circuit.cellCount);
    this.seating = seatingOf(circuit);
  }

  /** Places the top array, whose bands have captions and may stand in several columns. */
  placeAll(room?: Size): Size {
    const bands = this.bands(range(this.circuit.cellCount), { level: 0, firstIndex: 0, prefix: '' });
    const blocks = bands.map(sideBySide);
    const gap = Math.max(0.75, sum(blocks.map((block) => block.height)) / Math.max(25, 2 * blocks.length));
    const { bands: dealt, across, down } = columnsOf(blocks, gap, room);
    let [left, height] = [0, 0];
    for (const own of dealt) {
      const right = left + greatest(own.map((at) => blocks[at].width));
      const column = { left, right, before: left > 0 ? across : undefined };
      const captioned = own.map((at) => this.captioned(blocks[at], bands[at], column, down));
      const block = stacked(captioned, down, hasArrays(bands));
      block.place(left, 0);
      [left, height] = [right + across, Math.max(height, block.height)];
    }
    return { width: left - across, height };
  }

  private captioned(block: Block, band: readonly Family[], column: Caption['column'], gap: number): Block {
    const [{ columns, rows, kind }] = band;
    const names = kind === 'array' ? [] : band.toReversed().flatMap((family) => family.names);
    for (const name of names) this.labels.push(name);
    const text = listSome(
      names.map((name) => name.text),
      2,
    );
    const cells = names.length === 1 ? names[0].cells : names.flatMap((name) => name.cells);
    if (names.length > 1) this.labels.push({ text, cells });
    const place = (left: number, top: number): void => {
      this.captions.push({ text, cells, column, left, top, height: block.height, gap, columns, rows });
      block.place(left, top);
    };
    return { ...block, place };
  }

  /** The families that stand side by side, from the top down. */
  private bands(cells: readonly number[], nesting: Nesting): Family[][] {
    const groups = groupsOf(this.circuit, this.seating, cells, nesting.level, nesting.firstIndex);
    const widest = greatest(groups.map(({ part, grid }) => (part.indices > 1 ? grid.columns.length : 0)));
    const bands: Family[][] = [];
    for (const family of groups.map((group) => this.family(group, nesting, widest))) {
      const last = bands.at(-1);
      const isAlike = family.kind !== 'indexed' && last?.[0].kind === family.kind;
      if (isAlike && !(family.kind === 'array' && this.feeds(last, family))) last.push(family);
      else bands.push([family]);
    }
    return bands;
  }

  /** An array that reads another stands below it, so that a tree has its levels. */
  private feeds(band: readonly Family[], { members }: Family): boolean {
    const cells = new Set(band.flatMap((family) => family.members));
    return members.some((cell) => this.circuit.driversOf(cell).some((driver) => cells.has(driver)));
  }

  /** `widest` is the number of columns in the largest grid beside it. */
  private family(
    { names, members, part, isArray, grid }: Group,
    { level, firstIndex, prefix }: Nesting,
    widest: number,
  ): Family {
    const slots = new Map<number, number[]>();
    members.forEach((_, at) =>
      getOrAdd(slots, grid.rowOf[at] * grid.columns.length + grid.columnOf[at], (): number[] => []).push(at),
    );
    const contents = [...slots.values()];
    const cellsOf = (slot: number[]): number[] => slot.map((at) => members[at]);
    // The indices beside the top array name its rows already.
    const isNamed = level > 0 || part.indices === 0;
    const nameOf = (cell: number): string =>
      part.name +
      range(part.indices)
        .map((at) => `[${this.seating.index(cell, firstIndex + at)}]`)
        .join('');
    const inner = (isArray ? contents : []).map((slot) => {
      const [cells, name] = [cellsOf(slot), nameOf(members[slot[0]])];
      const nesting = {
        level: level + 1,
        firstIndex: firstIndex + part.indices,
        prefix: `${prefix}${name}.`,
      };
      const bands = this.bands(cells, nesting);
      const block = stacked(bands.map(sideBySide), INNER_GAP, hasArrays(bands));
      return isNamed ? this.framed(block, { text: name, path: prefix + name, cells }) : block;
    });
    const [wide, high] = [inner.map(({ width }) => width), inner.map(({ height }) => height)].map((sizes) =>
      Math.max(1, greatest(sizes)),
    );
    const gap = wide * high > 1 ? INNER_GAP : 0;
    // A line of cells inside a row of the top array stays whole, and so does one that belongs to a grid.
    const mayWrap = part.indices === 1 && (level === 0 || isArray);
    const length = Math.max(lineLength(grid.columns.length, wide / high), isArray ? 0 : 2 * widest);
    const { columnOf, rowOf, columns, rows } =
      mayWrap && grid.columns.length > length + (isArray ? 0 : 2) ? wrapped(grid, length) : grid;
    const width = columns.length * (wide + gap) - gap;
    const rightOf = (column: number): number => width - column * (wide + gap);
    const place = (left: number, top: number): void =>
      contents.forEach((slot, at) => {
        const [right, y] = [left + rightOf(columnOf[slot[0]]), top + rowOf[slot[0]] * (high + gap)];
        if (isArray) inner[at].place(right - inner[at].width, y);
        else this.share(cellsOf(slot), right - 1, y);
      });
    const written = (text: string): string => (part.isMadeUp ? '' : text);
    return {
      names,
      members,
      kind: part.indices > 0 ? 'indexed' : isArray ? 'array' : 'cell',
      width,
      height: rows.length * (high + gap) - gap,
      place,
      columns: columns.map((text, column) => ({ text: written(text), at: rightOf(column) - wide / 2 })),
      rows: rows.map((text, row) => ({ text: written(text), at: row * (high + gap) + high / 2 })),
    };
  }

  private framed(block: Block, named: Named & Pick<Frame, 'path'>): Block {
    const [width, height] = [block.width, block.height + TITLE_HEIGHT];
    const place = (left: number, top: number): void => {
      this.frames.push({ ...named, left, top, width, height });
      block.place(left, top + TITLE_HEIGHT);
    };
    return { width, height, place };
  }

  /** Added gates take a strip at the right of the tile, and the pieces of the instance divide the rest. */
  private share(cells: readonly number[], left: number, top: number): void {
    const [added, own] = [true, false].map((isAdded) =>
      cells.filter((cell) => (this.circuit.origin(cell).added !== undefined) === isAdded),
    );
    const strip = added.length === 0 ? 0 : own.length === 0 ? 1 : ADDED_SHARE;
    const stack = (pieces: number[], x: number, width: number): void =>
      pieces.forEach((cell, at) =>
        this.boxes.set([x, top + at / pieces.length, width, 1 / pieces.length], 4 * cell),
      );
    stack(own, left, 1 - strip);
    stack(added, left + 1 - strip, strip);
  }
}

/** With `room`, the pixels that the drawing has, it is shaped to fill them. */
export function layOut(circuit: Circuit, room?: Size): Layout {
  const arranger = new Arranger(circuit);
  const size = arranger.placeAll(room);
  const { boxes, captions, labels } = arranger;
  const stemOf = (name: string): string => name.replace(/(\[-?\d+\])+$/, '');
  const owners = new Map<string, Set<string>>();
  for (const { text, path } of arranger.frames)
    getOrAdd(owners, stemOf(text), () => new Set<string>()).add(stemOf(path));
  const frames = arranger.frames.map((frame) =>
    owners.get(stemOf(frame.text))!.size > 1 ? { ...frame, text: frame.path } : frame,
  );
  return { ...size, boxes, captions, frames, labels: [...labels, ...frames] };
}
