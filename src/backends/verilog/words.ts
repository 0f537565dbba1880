/* Gathers flip-flops into the variables of the source that they are bits of. */

import {
  driversOf,
  type Netlist,
  originOfCell,
  outputPorts,
  pinsOf,
  placeOf,
  type Port,
  type RegisterWord,
  typeOfCell,
} from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import { getOrAdd, memoized } from '../../support/collections.js';

export interface WordBit {
  readonly cell: number;
  /** As the source writes it, and 0 in a scalar. */
  readonly index: number;
  /** The flip-flop of the netlist holds the inverse, so the variable starts at 1. */
  readonly isInverted: boolean;
  readonly isUnreset: boolean;
}

export interface VariableWord extends Pick<RegisterWord, 'name' | 'range'> {
  /** Most significant first. Those that are constant, or lead to no output, are missing. */
  readonly bits: readonly WordBit[];
}

export function widthOf({ range: [left, right] = [0, 0] }: VariableWord): number {
  return Math.abs(left - right) + 1;
}

/** A bit that does not fit its word, as where two variables spell their names alike, stays a flip-flop of its own. */
export const wordsOf = memoized((netlist: Netlist): VariableWord[] => {
  const words = new Map<string, Pick<RegisterWord, 'name' | 'range'> & { bits: Map<number, WordBit> }>();
  for (const cell of registersOf(netlist).cells) {
    const { word, isUnreset = false } = originOfCell(netlist, cell);
    if (!word) continue;
    const { name, range, isInverted = false } = word;
    const index = range ? placeOf(netlist, cell).at(-1) : 0;
    if (index === undefined || (range && (index - range[0]) * (index - range[1]) > 0)) continue;
    const { bits } = getOrAdd(words, `${range?.join()} ${name}`, () => ({
      name,
      range,
      bits: new Map<number, WordBit>(),
    }));
    if (!bits.has(index)) bits.set(index, { cell, index, isInverted, isUnreset });
  }
  return Array.from(words.values(), ({ name, range, bits }) => {
    const fromLeft = ({ index }: WordBit): number => Math.abs(index - (range?.[0] ?? 0));
    return { name, range, bits: [...bits.values()].sort((x, y) => fromLeft(x) - fromLeft(y)) };
  });
});

/** The net that this one is the inverse of, where an inverter of the source drives it. */
export function invertedNet(netlist: Netlist, net: number): number | undefined {
  const cell = driversOf(netlist)[net];
  if (cell < 0 || originOfCell(netlist, cell).added) return undefined;
  const { inputs, outputs, table, isLibraryCell } = typeOfCell(netlist, cell);
  const inverts = inputs.length === 1 && outputs.length === 1 && table[0] === 1 && table[1] === 0;
  return inverts && !isLibraryCell ? pinsOf(netlist, cell)[0] : undefined;
}

/** The output that is this very variable. There is none where a bit of it is constant, or passes a test point. */
export function portOfWord(netlist: Netlist, word: VariableWord): Port | undefined {
  const port = outputPorts(netlist).find(({ name, test }) => name === word.name && !test);
  if (port?.nets.length !== word.bits.length || port.nets.length !== widthOf(word)) return undefined;
  const shows = ({ cell, isInverted }: WordBit, at: number): boolean => {
    const net = port.nets.at(-1 - at)!;
    return (isInverted ? invertedNet(netlist, net) : net) === netlist.outputStart[cell];
  };
  return word.bits.every(shows) ? port : undefined;
}
