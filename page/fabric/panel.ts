/* What one tile is set to: its LUTs' tables, and what drives each track and pin. */

import type { Fabric, Setting, TileNode } from '../../src/fabric/model/fabric.js';
import { groupBy, range, sum } from '../../src/support/collections.js';
import { element, joined, link, note } from '../dom.js';
import { originOf, padOf, type Place } from './lines.js';

type Content = (Node | string)[];

/** Reads a line of the bitstream, which has the highest bit first. */
function settingOf(hex: string, bits: number): Setting {
  return new Uint8Array(bits).map((_, bit) => (parseInt(hex.at(-1 - (bit >> 2))!, 16) >> (bit & 3)) & 1);
}

/** A table in words, where it is a constant or a parity, as those of a test are. */
function describeTable(table: Uint8Array): string | undefined {
  const pins = range(Math.log2(table.length)).filter((pin) => table[1 << pin] !== table[0]);
  const parity = (address: number): number => sum(pins.map((pin) => address >> pin)) & 1;
  if (table.some((bit, address) => bit !== (table[0] ^ parity(address)))) return undefined;
  if (pins.length === 0) return `always ${table[0]}`;
  if (pins.length === 1) return `${table[0] ? 'the inverse of ' : ''}pin ${pins[0]}`;
  return `${table[0] ? 'XNOR' : 'XOR'} of pins ${pins.join(', ')}`;
}

function headingOf({ kind, element: number }: TileNode): string {
  if (number >= 0) return `Element e${number}`;
  return kind === 'segment' ? 'Tracks that leave the tile' : 'Pins of the cluster';
}

export function tilePanel(
  fabric: Fabric,
  chosen: Place,
  hex: string,
  go: (to: Place) => void,
): HTMLElement[] {
  const { tile } = fabric;
  const setting = settingOf(hex, tile.bits);
  const source = (own: number): Node | string => {
    const from = originOf(fabric, chosen.tile, own);
    if (from.node >= tile.size) return padOf(fabric, chosen.tile, own)!;
    return link(own < tile.size ? tile.nameOf(own) : fabric.nameOf(from.tile, from.node), () => go(from));
  };
  const drivers = (node: number): Content => {
    const { kind, element: number } = tile.nodes[node];
    if (kind === 'q') return [source(tile.lut(number)), ', a clock later'];
    if (kind === 'lut') {
      const table = tile.tableOf(setting, number);
      const words = describeTable(table);
      return [
        table.toReversed().join(''),
        ...(words ? [element('div', { className: 'note' }, ` ${words}`)] : []),
      ];
    }
    const sources = tile.selected(setting, node).map(source);
    return sources.length > 0 ? joined(sources, ' | ') : ['off'];
  };
  const isChosen = (node: number): boolean =>
    node === chosen.node ||
    (chosen.node !== undefined &&
      chosen.node >= tile.size &&
      tile.selected(setting, node).includes(chosen.node));
  const row = (node: number): HTMLElement => {
    const pad = padOf(fabric, chosen.tile, node);
    return element(
      'tr',
      { ariaCurrent: isChosen(node) ? 'true' : null },
      element('th', { scope: 'row' }, tile.nameOf(node)),
      element('td', {}, ...drivers(node)),
      element('td', { className: 'note' }, pad ? `to ${pad}` : ''),
    );
  };
  const nodes = range(tile.size).sort(
    (x, y) => Number(tile.nodes[x].element < 0) - Number(tile.nodes[y].element < 0),
  );
  const rows = [...groupBy(nodes, (node) => headingOf(tile.nodes[node]))].flatMap(([heading, members]) => [
    element('tr', {}, element('th', { colSpan: 3 }, heading)),
    ...members.map(row),
  ]);
  return [
    note(
      'Beside each line is what drives it. One that is off is 0. A table has its highest address first, and pin 0 is the lowest bit of an address.',
    ),
    element('table', { id: 'lines' }, ...rows),
    element('p', { className: 'note' }, 'Its line of the bitstream: ', element('code', { id: 'bits' }, hex)),
  ];
}
