import { type CellType, formatRow, pinBit } from '../../../ir/cell-type.js';
import type { Link } from './blocks.js';

// A value on some of a cell's pins is kept as a row with the other pins 0, so values combine with `|`.

export function maskOf(type: CellType, pins: readonly number[]): number {
  return pins.reduce((mask, pin) => mask | pinBit(type, pin), 0);
}

export function pinsOfLinks(links: readonly Link[]): number[] {
  return links.map(({ pin }) => pin);
}

export function outputsOfLinks(links: readonly Link[]): number {
  return links.reduce((word, { output }) => word | (1 << output), 0);
}

/** Every value on the pins of `mask`, from 0 up. */
export function valuesOn(mask: number): number[] {
  const values = [0];
  for (let value = mask & -mask; value !== 0; value = (value - mask) & mask) values.push(value);
  return values;
}

/** What the neighbour receives on these links when the cell gives `word`. */
export function passedOn(type: CellType, links: readonly Link[], word: number): number {
  return links.reduce(
    (value, { output, pin }) => ((word >> output) & 1 ? value | pinBit(type, pin) : value),
    0,
  );
}

export function formatValue(type: CellType, mask: number, value: number): string {
  return formatRow(type, value)
    .split(' ')
    .filter((_, pin) => mask & pinBit(type, pin))
    .join(' ');
}
