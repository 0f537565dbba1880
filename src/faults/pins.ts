/* The places in a cell that can be stuck or slow: the pins of its gates, or of a library cell its own pins. */

import { type CellType, cellType, coneOf, evaluateRow, pinBit, signalsInRow } from '../ir/cell-type.js';
import { REGISTER } from '../ir/register.js';
import { range } from '../support/collections.js';

/** Stands for an input of the array, which can be stuck like a gate's pin. */
export const INPUT_BUFFER = cellType({
  name: 'input',
  inputs: ['in'],
  outputs: ['out'],
  gates: [],
  results: [0],
});

/** A pin of one of a cell's gates, or of the cell itself. The outputs come after the inputs. */
export interface PinPlace {
  readonly gate?: number;
  readonly pin: number;
}

export interface FaultyPin extends PinPlace {
  /** With a space after it, unless it is empty. */
  readonly name: string;
  readonly valueIn: (row: number) => number;
  /** The cell's outputs while the pin is held at a value. */
  readonly wordIn: (row: number, held: number) => number;
}

function outputPin({ table, inputs }: CellType, output: number, name: string): FaultyPin {
  return {
    pin: inputs.length + output,
    name,
    valueIn: (row) => (table[row] >> output) & 1,
    wordIn: (row, held) => (table[row] & ~(1 << output)) | (held << output),
  };
}

function libraryPins(type: CellType, live: number): FaultyPin[] {
  const inputs = type.inputs.map((name, pin): FaultyPin => {
    const bit = pinBit(type, pin);
    return {
      pin,
      name: `pin ${name} `,
      valueIn: (row) => Number((row & bit) > 0),
      wordIn: (row, held) => type.table[held ? row | bit : row & ~bit],
    };
  });
  return [
    ...inputs,
    ...type.outputs.flatMap((name, at) => ((live >> at) & 1 ? outputPin(type, at, `pin ${name} `) : [])),
  ];
}

function gatePins(type: CellType, live: number): FaultyPin[] {
  const used = coneOf(type, live).slice(type.inputs.length);
  return type.gates.flatMap(({ kind, operands, name }, gate) => {
    if (!used[gate] || operands.length === 0) return [];
    return range(operands.length + 1).map((pin): FaultyPin => ({
      gate,
      pin,
      name: `gate ${gate + 1} (${name ?? kind}) ${pin === operands.length ? 'output' : `input ${pin + 1}`} `,
      valueIn: (row) => signalsInRow(type, row)[operands[pin] ?? type.inputs.length + gate],
      wordIn: (row, value) => evaluateRow(type, row, { gate, pin, value }),
    }));
  });
}

export const hasFaultsOnPins = (type: CellType): boolean => type.isLibraryCell ?? type.faultsOnPins ?? false;

/** Of a cell whose outputs in `live` have a path to a port. */
export function faultyPins(type: CellType, live: number): FaultyPin[] {
  if (!live) return [];
  if (type === INPUT_BUFFER || type === REGISTER) return [outputPin(type, 0, '')];
  return (hasFaultsOnPins(type) ? libraryPins : gatePins)(type, live);
}
