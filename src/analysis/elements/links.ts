/* What joins the elements of an array, as read from its wiring: the links, the controls, and where each output can be seen. */

import type { CellType } from '../../ir/cell-type.js';
import { bodyOf, elementsOf, inletsOf, outletsOf, portsByBit } from '../../ir/elements/element.js';
import { driversOf, FIRST_INPUT, type Netlist, ONE, pinsOf, typeOfCell } from '../../ir/netlist.js';
import { COMPACTOR_XOR, MISMATCH_OR } from '../../ir/test-cells.js';
import { outputNets } from '../../sim/logic.js';
import { getOrAdd, groupBy, memoized, range } from '../../support/collections.js';

/** A wider input that all elements share is data. */
const MAX_CONTROL_WIDTH = 3;

/** An outlet of some elements feeds an inlet of others. */
export interface Link {
  readonly outlet: number;
  readonly inlet: number;
  /** For each cell, the one that reads it, or -1. Undefined unless the whole word goes bit for bit, and to one reader. */
  readonly next?: Int32Array;
}

export const linksOf = memoized((array: Netlist): Link[] => {
  const [body, drivers] = [bodyOf(array)!, driversOf(array)];
  const [inlets, outlets] = [inletsOf(body), outletsOf(body)];
  const [outletOf, found] = [
    portsByBit(outlets),
    new Map<number, { outlet: number; inlet: number; next?: Int32Array }>(),
  ];
  for (const cell of elementsOf(array))
    inlets.forEach(({ first, width }, inlet) => {
      const at = array.pinStart[cell] + first;
      for (let bit = 0; bit < width; bit++) {
        const [net, source] = [array.pins[at + bit], drivers[array.pins[at + bit]]];
        if (source < 0 || !typeOfCell(array, source).body) continue;
        const outlet = outletOf[net - array.outputStart[source]];
        const link = getOrAdd(found, outlet * inlets.length + inlet, () => ({
          outlet,
          inlet,
          next: new Int32Array(array.cellCount).fill(-1),
        }));
        const start = array.outputStart[source] + outlets[outlet].first;
        const isWhole =
          outlets[outlet].width === width &&
          array.pins.subarray(at, at + width).every((own, each) => own === start + each);
        if (!isWhole || link.next?.[source] !== -1) link.next = undefined;
        else link.next[source] = cell;
        if (isWhole) break;
      }
    });
  return [...found.values()];
});

/** An input of the body, and the input of the array that every element has on it. */
export interface Shared {
  readonly net: number;
  readonly source: number;
  readonly isControl: boolean;
}

export const sharedInputsOf = memoized((array: Netlist): Shared[] => {
  const [body, elements] = [bodyOf(array)!, elementsOf(array)];
  return inletsOf(body).flatMap(({ first, width }) =>
    range(width).flatMap((bit) => {
      const source = pinsOf(array, elements[0])[first + bit];
      const isShared =
        source > ONE &&
        source < array.outputStart[0] &&
        elements.every((cell) => array.pins[array.pinStart[cell] + first + bit] === source);
      return isShared
        ? { net: FIRST_INPUT + first + bit, source, isControl: width <= MAX_CONTROL_WIDTH }
        : [];
    }),
  );
});

/**
 * Where an element's outlet shows. A `port` has each of its bits. `parity` is one bit for the same outlet of several elements,
 * so two errors would cancel. `mismatch` is one bit that, while it should be 0, the wrong parity of any one element sets.
 */
export interface Sink {
  readonly kind: 'port' | 'parity' | 'mismatch';
  /** Of a response. */
  readonly bits: readonly number[];
}

/** A library's cell serves as well as dftc's own. */
export const actsAs = (own: CellType, type: CellType): boolean =>
  own === type ||
  (own.outputs.length === type.outputs.length &&
    own.table.length === type.table.length &&
    own.table.every((word, row) => word === type.table[row]));

/** What a tree of gates with the table of one type reads. */
export function leavesOf(array: Netlist, net: number, type: CellType): number[] {
  const cell = driversOf(array)[net];
  return cell >= 0 && actsAs(typeOfCell(array, cell), type)
    ? [...pinsOf(array, cell)].flatMap((each) => leavesOf(array, each, type))
    : [net];
}

/** For each outlet, by cell. */
export const sinksOf = memoized((array: Netlist): Map<number, Sink>[] => {
  const [body, drivers, results] = [bodyOf(array)!, driversOf(array), outputNets(array)];
  const outlets = outletsOf(body);
  const [sinks, outletOf] = [outlets.map(() => new Map<number, Sink>()), portsByBit(outlets)];
  /** The whole words that some nets are, each bit once, and all of one outlet. Inputs of the array do no harm among them. */
  const wordsIn = (nets: readonly number[]): { outlet: number; cells: number[] } | undefined => {
    const driven = nets.filter((net) => drivers[net] >= 0);
    if (driven.length === 0 || driven.some((net) => !typeOfCell(array, drivers[net]).body)) return undefined;
    const portOf = (net: number): number => outletOf[net - array.outputStart[drivers[net]]];
    const [outlet, byCell] = [portOf(driven[0]), groupBy(driven, (net) => drivers[net])];
    const isWhole =
      new Set(driven).size === driven.length &&
      driven.every((net) => portOf(net) === outlet) &&
      driven.length === byCell.size * outlets[outlet].width;
    return isWhole ? { outlet, cells: [...byCell.keys()] } : undefined;
  };
  results.forEach((net, bit) => {
    const parts = leavesOf(array, net, MISMATCH_OR);
    const sink: Sink = { kind: parts.length > 1 ? 'mismatch' : 'parity', bits: [bit] };
    for (const part of parts) {
      const words = wordsIn(leavesOf(array, part, COMPACTOR_XOR));
      if (!words || (parts.length > 1 && words.cells.length > 1)) continue;
      for (const cell of words.cells) sinks[words.outlet].set(cell, sink);
    }
  });
  const bitOf = new Map(Array.from(results, (net, bit) => [net, bit]));
  for (const cell of new Set(Array.from(results, (net) => drivers[net])))
    if (cell >= 0 && typeOfCell(array, cell).body)
      outlets.forEach(({ first, width }, outlet) => {
        const bits = range(width).map((bit) => bitOf.get(array.outputStart[cell] + first + bit));
        if (bits.every((bit) => bit !== undefined)) sinks[outlet].set(cell, { kind: 'port', bits });
      });
  return sinks;
});
