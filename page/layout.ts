import type { PageSite } from '../src/backends/html/page-data.js';
import type { NamePart } from '../src/ir/netlist.js';
import { getOrAdd, range, sum } from '../src/support/collections.js';
import { listSome } from '../src/support/text.js';
import type { Circuit } from './circuit.js';
import { type Grid, gridOf, lineLength, wrapped } from './grid.js';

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
}

/** The box of an array inside another, with its name in a strip at the top. */
export interface Frame {
  readonly text: string;
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export const TITLE_HEIGHT = 0.75;

/** Names a band of the top array. */
export interface Caption {
  readonly text: string;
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

interface Block {
  readonly width: number;
  readonly height: number;
  readonly place: (left: number, top: number) => void;
}

/** The instances of one name in one array. */
interface Family extends Block {
  readonly name: string;
  readonly members: readonly number[];
  /** Families without indices stand side by side with others of their kind. */
  readonly kind: 'indexed' | 'cell' | 'array';
  readonly columns: readonly Tick[];
  readonly rows: readonly Tick[];
}

/** The cells of a family, before they have a size. */
interface Group {
  readonly members: readonly number[];
  readonly part: NamePart;
  readonly isArray: boolean;
  readonly grid: Grid;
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

class Arranger {
  readonly boxes: Float32Array;
  readonly captions: Caption[] = [];
  readonly frames: Frame[] = [];

  constructor(private readonly circuit: Circuit) {
    this.boxes = new Float32Array(4 * circuit.cellCount);
  }

  /** `cells` share the first `level` parts of their names, which hold `firstIndex` indices. */
  array(cells: readonly number[], level: number, firstIndex: number): Block {
    const bands: Family[][] = [];
    for (const family of this.families(cells, level, firstIndex)) {
      const last = bands.at(-1);
      const isAlike = family.kind !== 'indexed' && last?.[0].kind === family.kind;
      if (isAlike && !(family.kind === 'array' && this.feeds(last, family))) last.push(family);
      else bands.push([family]);
    }
    const blocks = bands.map(sideBySide);
    const width = greatest(blocks.map((block) => block.width));
    const filled = sum(blocks.map((block) => block.height));
    const gap = level === 0 ? Math.max(0.75, filled / 25) : INNER_GAP;
    const isTree = bands.some(([{ kind }]) => kind === 'array');
    const place = (left: number, top: number): void =>
      blocks.forEach((block, at) => {
        const start = left + (width - block.width) / (isTree ? 2 : 1);
        block.place(start, top);
        if (level === 0) {
          const [{ columns, rows }] = bands[at];
          const text =
            bands[at][0].kind === 'array' ? '' : listSome(bands[at].map(({ name }) => name).reverse(), 2);
          this.captions.push({ text, left: start, top, height: block.height, gap, columns, rows });
        }
        top += block.height + gap;
      });
    return { width, height: filled + gap * Math.max(0, blocks.length - 1), place };
  }

  /** An array that reads another stands below it, so that a tree has its levels. */
  private feeds(band: readonly Family[], { members }: Family): boolean {
    const cells = new Set(band.flatMap((family) => family.members));
    return members.some((cell) => this.circuit.driversOf(cell).some((driver) => cells.has(driver)));
  }

  /** In the order in which signals reach them. */
  private families(cells: readonly number[], level: number, firstIndex: number): Family[] {
    const { circuit } = this;
    const byName = new Map<string, number[]>();
    const bySite = new Map<PageSite, number[]>();
    for (const cell of cells) {
      const site = circuit.site(cell);
      getOrAdd(bySite, site, () => {
        const { name, indices } = site.path[level];
        return getOrAdd(byName, `${name} ${indices} ${site.depth > level + 1}`, (): number[] => []);
      }).push(cell);
    }
    const found = [...byName.values()].map((members): Group => {
      const site = circuit.site(members[0]);
      const part = site.path[level];
      const indices = range(part.indices).map((at) =>
        members.map((cell) => circuit.index(cell, firstIndex + at)),
      );
      return { members, part, isArray: site.depth > level + 1, grid: gridOf(members.length, indices) };
    });
    const widest = greatest(found.map(({ part, grid }) => (part.indices > 1 ? grid.columns.length : 0)));
    return found.map((group) => this.family(group, level, firstIndex, widest));
  }

  /** `widest` is the number of columns in the largest grid beside it. */
  private family(
    { members, part, isArray, grid }: Group,
    level: number,
    firstIndex: number,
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
        .map((at) => `[${this.circuit.index(cell, firstIndex + at)}]`)
        .join('');
    const inner = (isArray ? contents : []).map((slot) => {
      const block = this.array(cellsOf(slot), level + 1, firstIndex + part.indices);
      return isNamed ? this.framed(block, nameOf(members[slot[0]])) : block;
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
    return {
      name: part.name,
      members,
      kind: part.indices > 0 ? 'indexed' : isArray ? 'array' : 'cell',
      width,
      height: rows.length * (high + gap) - gap,
      place,
      columns: columns.map((text, column) => ({ text, at: rightOf(column) - wide / 2 })),
      rows: rows.map((text, row) => ({ text, at: row * (high + gap) + high / 2 })),
    };
  }

  private framed(block: Block, text: string): Block {
    const [width, height] = [block.width, block.height + TITLE_HEIGHT];
    const place = (left: number, top: number): void => {
      this.frames.push({ text, left, top, width, height });
      block.place(left, top + TITLE_HEIGHT);
    };
    return { width, height, place };
  }

  /** Added gates take a strip at the right of the tile, and the pieces of the instance divide the rest. */
  private share(cells: readonly number[], left: number, top: number): void {
    const [added, own] = [true, false].map((isAdded) =>
      cells.filter((cell) => (this.circuit.site(cell).added !== undefined) === isAdded),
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

export function layOut(circuit: Circuit): Layout {
  const arranger = new Arranger(circuit);
  const { width, height, place } = arranger.array(range(circuit.cellCount), 0, 0);
  place(0, 0);
  return { width, height, boxes: arranger.boxes, captions: arranger.captions, frames: arranger.frames };
}
