/* The names of a fabric's lines and pads, and where each leads. */

import { type Fabric, HEADINGS, opposite } from '../../src/fabric/model/fabric.js';
import { range } from '../../src/support/collections.js';

/** A tile, and perhaps one of its lines, by the number that the tile knows it by. */
export interface Place {
  readonly tile: number;
  readonly node?: number;
}

/** A segment that enters a tile is a line of its neighbour, unless it comes from a pad. */
export function originOf(fabric: Fabric, tile: number, own: number): Required<Place> {
  const [node, { size }] = [fabric.node(tile, own), fabric.tile];
  return node < fabric.firstPad ? { tile: Math.floor(node / size), node: node % size } : { tile, node: own };
}

/** The pad that a segment at the rim comes from or leads to. */
export function padOf(fabric: Fabric, tile: number, own: number): string | undefined {
  const enters = own >= fabric.tile.size;
  if (!enters && fabric.tile.nodes[own].kind !== 'segment') return undefined;
  const heading = fabric.tile.headingOf(own);
  const bit = (enters ? fabric.padsIn : fabric.padsOut)[heading].indexOf(fabric.node(tile, own));
  if (bit < 0) return undefined;
  return enters ? `${HEADINGS[opposite(heading)]}_in[${bit}]` : `${HEADINGS[heading]}_out[${bit}]`;
}

function findPad(fabric: Fabric, name: string): Place | undefined {
  const segments = range(4 * fabric.tile.tracks).flatMap((node) => [node, fabric.tile.size + node]);
  for (const tile of range(fabric.tiles)) {
    const node = segments.find((own) => padOf(fabric, tile, own) === name);
    if (node !== undefined) return { tile, node };
  }
  return undefined;
}

/** A line or an element that is named without its tile is that of `current`. */
export function findPlace(fabric: Fabric, text: string, current: number): Place | undefined {
  const name = text.replace(/\s/g, '');
  if (/^\w+_(in|out)\[/.test(name)) return findPad(fabric, name);
  const [prefix = '', row, column] = /^tile\[(\d+)\]\[(\d+)\](?:\.|$)/.exec(name) ?? [];
  const tile = prefix ? fabric.tileAt(Number(row), Number(column)) : current;
  if (tile === undefined) return undefined;
  if (prefix && prefix === name) return { tile };
  const line = name.slice(prefix.length);
  const node = range(fabric.tile.size + 4 * fabric.tile.tracks).find((own) =>
    [line, `${line}_lut`].includes(fabric.tile.nameOf(own)),
  );
  return node === undefined ? undefined : originOf(fabric, tile, node);
}
