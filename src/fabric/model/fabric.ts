/*
 * An FPGA fabric: identical tiles, each a cluster of logic elements and the segments that leave it. Every line is a node,
 * which is the OR of the sources whose switches are on. Its netlist has a cell for each line and no wire.
 */

import type { Vectors } from '../../ir/vectors.js';
import { getOrAdd, range } from '../../support/collections.js';

/** docs/fabrics.md describes each. The spares are on top of `elements` and `inputs`. */
export interface FabricShape {
  readonly rows: number;
  readonly columns: number;
  readonly lutInputs: number;
  readonly elements: number;
  readonly inputs: number;
  readonly tracks: number;
  readonly pinSwitches: number;
  readonly spareElements: number;
  readonly spareInputs: number;
}

/** The least and the most of each. A cluster's pins must fit in the bits of a word. */
export const SHAPE_LIMITS: Readonly<Record<keyof FabricShape, readonly [number, number]>> = {
  rows: [1, 64],
  columns: [1, 64],
  lutInputs: [3, 6],
  elements: [1, 10],
  inputs: [3, 26],
  tracks: [1, 32],
  pinSwitches: [4, 128],
  spareElements: [0, 2],
  spareInputs: [0, 4],
};

/** The setting that does not suit the others, and what it should be. */
export function conflictIn(shape: FabricShape): [keyof FabricShape, string] | undefined {
  const { lutInputs, elements, spareElements, inputs, spareInputs, tracks, pinSwitches } = shape;
  if (inputs < lutInputs || inputs + spareInputs < elements + spareElements)
    return ['inputs', 'at least as many as a LUT has, and as the cluster has elements'];
  if (pinSwitches > 4 * tracks) return ['pinSwitches', 'at most four times the tracks'];
  if (elements + spareElements > 2 * tracks)
    return ['tracks', 'at least half as many as the cluster has elements'];
  return undefined;
}

/** Where a segment heads. Row 0 is the southern one, and column 0 the western. */
export const HEADINGS = ['east', 'north', 'west', 'south'] as const;
export const STEPS = [
  [0, 1],
  [1, 0],
  [0, -1],
  [-1, 0],
] as const;
export const opposite = (heading: number): number => heading ^ 2;

export type NodeKind = 'segment' | 'input' | 'pin' | 'lut' | 'q' | 'out' | 'output';

export interface TileNode {
  readonly kind: NodeKind;
  readonly name: string;
  /** Of a part of a logic element; -1 for any other node. */
  readonly element: number;
  /** One switch each. A LUT and a flip-flop have none. */
  readonly sources: readonly number[];
  /** The configuration bit of its first switch, or of a LUT's address 0. */
  readonly firstBit: number;
}

/** The configuration bits of one tile. */
export type Setting = Uint8Array;
/** Row by row. */
export type Configuration = readonly Setting[];

/** Its own nodes count from 0. The segments that enter it follow them. */
export class Tile {
  readonly nodes: TileNode[] = [];
  readonly elements: number;
  readonly inputs: number;
  readonly tracks: number;
  readonly lutInputs: number;
  readonly size: number;
  bits = 0;

  constructor(shape: FabricShape) {
    const { lutInputs, tracks, pinSwitches } = shape;
    [this.elements, this.inputs] = [shape.elements + shape.spareElements, shape.inputs + shape.spareInputs];
    [this.tracks, this.lutInputs] = [tracks, lutInputs];
    this.size = this.output(this.elements);
    const add = (kind: NodeKind, name: string, sources: number[], element = -1): void => {
      this.nodes.push({ kind, name, element, sources, firstBit: this.bits });
      this.bits += kind === 'lut' ? 1 << lutInputs : sources.length;
    };
    // A pin's switches go round the four headings, and are spread over the tracks.
    const perHeading = Math.ceil(pinSwitches / 4);
    const reach = (pin: number): number[] =>
      range(pinSwitches).map((at) => {
        const [heading, step] = [at % 4, at >> 2];
        const track =
          pin + Math.floor((step * tracks) / perHeading) + Math.floor((heading * tracks) / (4 * perHeading));
        return this.segment(heading, track % tracks);
      });
    const [elements, inputs] = [range(this.elements), range(this.inputs)];
    HEADINGS.forEach((name, heading) => {
      for (const track of range(tracks)) {
        const turns = [0, 1, 3].map((turn) => this.incoming((heading + turn) % 4, track));
        const outputs = elements.filter((pin) => reach(pin).includes(this.segment(heading, track)));
        add('segment', `${name}_${track}`, [...turns, ...outputs.map((pin) => this.output(pin))]);
      }
    });
    for (const pin of inputs)
      add(
        'input',
        `in_${pin}`,
        reach(pin).map((segment) => this.size + segment),
      );
    for (const element of elements) {
      const others = [
        ...inputs.map((pin) => this.input(pin)),
        ...elements.filter((each) => each !== element).map((each) => this.out(each)),
      ];
      // Pin 0 carries the test of the flip-flop through, so only the others can read the element's own.
      for (const pin of range(lutInputs))
        add('pin', `e${element}_pin${pin}`, pin > 0 ? [...others, this.flipFlop(element)] : others, element);
      add('lut', `e${element}_lut`, [], element);
      add('q', `e${element}_q`, [], element);
      add('out', `e${element}_out`, [this.lut(element), this.flipFlop(element)], element);
    }
    for (const pin of elements)
      add(
        'output',
        `out_${pin}`,
        elements.map((element) => this.out(element)),
      );
  }

  segment(heading: number, track: number): number {
    return heading * this.tracks + track;
  }

  incoming(heading: number, track: number): number {
    return this.size + this.segment(heading, track);
  }

  input(pin: number): number {
    return 4 * this.tracks + pin;
  }

  lutPin(element: number, pin: number): number {
    return this.input(this.inputs) + element * (this.lutInputs + 3) + pin;
  }

  lut(element: number): number {
    return this.lutPin(element, this.lutInputs);
  }

  flipFlop(element: number): number {
    return this.lut(element) + 1;
  }

  out(element: number): number {
    return this.lut(element) + 2;
  }

  output(pin: number): number {
    return this.lutPin(this.elements, pin);
  }

  /** Of a segment that leaves or enters. */
  headingOf(node: number): number {
    return Math.floor((node % this.size) / this.tracks);
  }

  nameOf(node: number): string {
    return (
      this.nodes[node]?.name ??
      `from_${HEADINGS[opposite(this.headingOf(node))]}_${(node - this.size) % this.tracks}`
    );
  }

  /** Undefined where there is no such switch. */
  switchBit(node: number, source: number): number | undefined {
    const at = this.nodes[node].sources.indexOf(source);
    return at < 0 ? undefined : this.nodes[node].firstBit + at;
  }

  /** The sources whose switches are on. */
  selected(setting: Setting, node: number): number[] {
    const { sources, firstBit } = this.nodes[node];
    return sources.filter((_, at) => setting[firstBit + at]);
  }

  /** A LUT's output for each address, in which pin 0 is the lowest bit. */
  tableOf(setting: Setting, element: number): Uint8Array {
    const { firstBit } = this.nodes[this.lut(element)];
    return setting.subarray(firstBit, firstBit + (1 << this.lutInputs));
  }
}

const tiles = new Map<string, Tile>();

/** Its nodes are those of each tile in turn, and then the input pads. A segment that leaves the edge is an output pad. */
export class Fabric {
  readonly tile: Tile;
  readonly tiles: number;
  readonly firstPad: number;
  readonly nodeCount: number;
  /** For each heading, the pads by which it enters and leaves: along the edge, with each tile's tracks together. */
  readonly padsIn: number[][];
  readonly padsOut: number[][];

  constructor(readonly shape: FabricShape) {
    const { rows, columns, tracks } = shape;
    this.tile = getOrAdd(tiles, JSON.stringify({ ...shape, rows: 0, columns: 0 }), () => new Tile(shape));
    this.tiles = rows * columns;
    let next = (this.firstPad = this.tiles * this.tile.size);
    this.padsIn = HEADINGS.map((_, heading) =>
      range((heading % 2 ? columns : rows) * tracks).map(() => next++),
    );
    this.nodeCount = next;
    this.padsOut = this.padsIn.map((pads, heading) =>
      pads.map((_, pad) => {
        const along = Math.floor(pad / tracks);
        const [row, column] = [
          [along, columns - 1],
          [rows - 1, along],
          [along, 0],
          [0, along],
        ][heading];
        return this.node(row * columns + column, this.tile.segment(heading, pad % tracks));
      }),
    );
  }

  /** The node that a tile knows by that number. */
  node(at: number, own: number): number {
    const { size, tracks } = this.tile;
    if (own < size) return at * size + own;
    const [heading, [row, column]] = [this.tile.headingOf(own), this.placeOf(at)];
    const from = this.tileAt(row - STEPS[heading][0], column - STEPS[heading][1]);
    return from === undefined
      ? this.padsIn[heading][(heading % 2 ? column : row) * tracks + ((own - size) % tracks)]
      : from * size + own - size;
  }

  placeOf(at: number): [row: number, column: number] {
    return [Math.floor(at / this.shape.columns), at % this.shape.columns];
  }

  tileAt(row: number, column: number): number | undefined {
    const { rows, columns } = this.shape;
    return row >= 0 && row < rows && column >= 0 && column < columns ? row * columns + column : undefined;
  }

  /** `tile[1][2].east_3`. */
  nameOf(at: number, own: number): string {
    return `tile[${this.placeOf(at).join('][')}].${this.tile.nameOf(own)}`;
  }

  uniformly(setting: Setting): Configuration {
    return range(this.tiles).map(() => setting);
  }
}

export function tileOfSlot({ tile }: Fabric, slot: number): number {
  return Math.floor(slot / tile.elements);
}

/** As many enter as leave. */
export function padCount({ nodeCount, firstPad }: Fabric): number {
  return nodeCount - firstPad;
}

/** A configuration, and the values of the input pads in each clock after it is loaded. */
export interface Session {
  readonly configuration: Configuration;
  readonly lines: Vectors;
}

/** One assignment of roles in a self-test. */
export interface SelfTestRound {
  /** The elements under test, level by level. */
  readonly blocks: readonly number[];
  /** The position of each among the output pads. */
  readonly comparators: readonly number[];
  readonly sessions: readonly Session[];
}

/** The same settings in every tile of a fabric of any size. Those for the cluster come first, and then the one for its flip-flops. */
export interface TileTest {
  readonly settings: readonly Setting[];
  /** In each configuration. */
  readonly vectors: number;
}
