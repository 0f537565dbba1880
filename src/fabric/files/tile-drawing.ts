/* The picture of one tile under a setting. The page's script uses it too, to point at a line. */

import { range } from '../../support/collections.js';
import { type Fabric, HEADINGS, type Setting, STEPS, type Tile } from '../model/fabric.js';

/** In the units of the picture. The cluster stands north-east of the switches, between the channels. */
export const SIZE = { track: 4, cluster: 56, margin: 14, rim: 12, font: 13, leastFont: 9 };

type Point = readonly [x: number, y: number];

export function tileName(fabric: Fabric, at: number): string {
  return `tile[${fabric.placeOf(at).join('][')}]`;
}

/** The north-west corner of a tile. Row 0 is at the bottom. */
export function cornerOf(fabric: Fabric, side: number, at: number): Point {
  const [row, column] = fabric.placeOf(at);
  return [side * column, side * (fabric.shape.rows - 1 - row)];
}

export class TileDrawing {
  readonly side: number;
  /** Its north-west corner. */
  readonly cluster: Point;
  private readonly channel: number;

  constructor(private readonly tile: Tile) {
    this.channel = (2 * tile.tracks + 1) * SIZE.track;
    this.side = this.channel + SIZE.cluster + 2 * SIZE.margin;
    this.cluster = [this.channel + SIZE.margin, SIZE.margin];
  }

  /** Where a line is switched. An incoming segment is so at the edge of the box by which it enters. */
  pointOf(node: number): Point {
    const { tile, channel, side } = this;
    const { kind = 'segment', element } = tile.nodes[node] ?? {};
    const [left, across] = [
      channel + SIZE.margin,
      (at: number, count: number): number => Math.round((SIZE.cluster * (at + 0.5)) / count),
    ];
    if (kind === 'input')
      return [left + across(node - tile.input(0), tile.inputs), SIZE.margin + SIZE.cluster];
    if (kind === 'output') return [left, SIZE.margin + across(node - tile.output(0), tile.elements)];
    if (kind !== 'segment') return [left + SIZE.cluster / 2, SIZE.margin + across(element, tile.elements)];
    const heading = tile.headingOf(node);
    const lane = SIZE.track * (1 + ((node % tile.size) % tile.tracks) + (heading > 1 ? tile.tracks : 0));
    const isFar = heading < 2 === node < tile.size;
    return heading % 2 ? [lane, isFar ? side - channel : side] : [isFar ? channel : 0, side - lane];
  }

  of(setting: Setting): object {
    const { tile, channel, side } = this;
    const lines = tile.nodes.flatMap(({ kind, element }, node) =>
      tile.selected(setting, node).flatMap((source) => {
        if (element >= 0 || kind === 'output') return [];
        const [[x, y], from] = [this.pointOf(node), this.pointOf(source)];
        const [up, right] = kind === 'segment' ? STEPS[tile.headingOf(node)] : [0, 0];
        const run =
          kind === 'segment'
            ? [
                {
                  kind: HEADINGS[tile.headingOf(node)],
                  path: `M${x} ${y}l${right * (side - channel)} ${-up * (side - channel)}`,
                },
              ]
            : [];
        const isPin = kind === 'input' || source < tile.size;
        return [{ kind: isPin ? 'pin' : run[0].kind, path: `M${from.join(' ')}L${x} ${y}` }, ...run];
      }),
    );
    const height = SIZE.cluster / tile.elements;
    const elements = range(tile.elements).map((element) => {
      const [source] = tile.selected(setting, tile.out(element));
      const kind = source === undefined ? 'unused' : source === tile.lut(element) ? 'lut' : 'registered';
      return {
        kind,
        x: channel + SIZE.margin,
        y: SIZE.margin + element * height,
        width: SIZE.cluster,
        height,
        label: height >= SIZE.leastFont && {
          text: `e${element}`,
          size: Math.min(SIZE.font, height),
          down: height / 2,
        },
      };
    });
    return { lines, elements };
  }
}
