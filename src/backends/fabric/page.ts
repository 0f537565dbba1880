/* A fabric as a picture that needs no script: the lines that a configuration uses, and the faults that were located. */

import { page } from '../../generated/page.js';
import { describeTileFault, type FabricFault } from '../../faults/fabric.js';
import {
  type Configuration,
  type Fabric,
  HEADINGS,
  type Setting,
  STEPS,
  type Tile,
} from '../../ir/fabric.js';
import { getOrAdd, range } from '../../support/collections.js';
import type { OutputFile } from '../output.js';
import { render } from '../template.js';

/** In the units of the picture. The cluster stands north-east of the switches, between the channels. */
const SIZE = { track: 4, cluster: 56, margin: 14 };

type Point = readonly [x: number, y: number];

class TileDrawing {
  readonly side: number;
  private readonly channel: number;

  constructor(private readonly tile: Tile) {
    this.channel = (2 * tile.tracks + 1) * SIZE.track;
    this.side = this.channel + SIZE.cluster + 2 * SIZE.margin;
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
      };
    });
    return { lines, elements };
  }
}

export interface Drawn {
  readonly caption: string;
  readonly configuration: Configuration;
}

/** The first configuration is shown, and the others are folded away. */
export function fabricPage(
  fabric: Fabric,
  name: string,
  title: string,
  drawn: readonly Drawn[],
  faults: readonly FabricFault[],
): OutputFile {
  const { tile, shape } = fabric;
  const drawing = new TileDrawing(tile);
  const { side } = drawing;
  const cornerOf = (at: number): Point => [
    side * fabric.placeOf(at)[1],
    side * (shape.rows - 1 - fabric.placeOf(at)[0]),
  ];
  const text = (): string => {
    const symbols = new Map<Setting, number>();
    const pictures = drawn.map(({ caption, configuration }, at) => ({
      caption,
      isOpen: at === 0,
      tiles: configuration.map((setting, own) => ({
        symbol: getOrAdd(symbols, setting, () => symbols.size),
        corner: cornerOf(own).join(' '),
      })),
    }));
    return render('fabric.html', {
      title,
      style: page.style,
      box: `${-side / 2} ${-SIZE.margin} ${side * (shape.columns + 0.5)} ${side * (shape.rows + 0.5)}`,
      symbols: Array.from(symbols.keys(), (setting) => drawing.of(setting)),
      pictures,
      faults: faults.map((fault) => {
        const [[x, y], [left, top]] = [drawing.pointOf(fault.node), cornerOf(fault.tile)];
        return {
          x: left + x,
          y: top + y,
          text: `${fabric.nameOf(fault.tile, fault.node)}: ${describeTileFault(tile, fault)}`,
        };
      }),
    });
  };
  return { name, chunks: () => [text()] };
}
