/* The values that a row of a cell's table gives its pins. */

import { type CellType, pinBit } from './cell-type.js';
import type { Cube } from './gates.js';
import { range } from '../support/collections.js';

export function pinValue(type: CellType, row: number, pin: number): number {
  return row & pinBit(type, pin) ? 1 : 0;
}

/** The rows that agree with the pins that are tied to a value. */
export function rowsWith(type: CellType, tied: readonly (number | undefined)[]): number[] {
  return range(type.table.length).filter((row) =>
    tied.every((value, pin) => value === undefined || value === pinValue(type, row, pin)),
  );
}

/** The name and the value of each pin that matters. */
export function pinsOfCube(type: CellType, { care, value }: Cube): [name: string, value: number][] {
  return [...type.inputs.keys()]
    .filter((pin) => pinValue(type, care, pin))
    .map((pin) => [type.inputs[pin], pinValue(type, value, pin)]);
}

/** `a=0 c=1`. */
export function formatCube(type: CellType, cube: Cube): string {
  return pinsOfCube(type, cube)
    .map((pin) => pin.join('='))
    .join(' ');
}
