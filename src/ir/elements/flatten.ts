/* An array with every element opened: the same circuit as plain cells, for what does not fold. */

import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Span } from '../../diagnostics/span.js';
import { memoized, range } from '../../support/collections.js';
import { NetlistBuilder } from '../builder.js';
import { verified } from '../invariants.js';
import { FIRST_INPUT, inputCount, type Netlist, outputPorts, pinsOf, typeOfCell } from '../netlist.js';
import { isRegister } from '../register.js';
import { mapPorts, netMap } from '../views.js';
import { copyCells, namedWithin, type Rewire } from './copy.js';
import { bodyOf, elementsOf } from './element.js';
import { netsBehind } from '../liveness.js';

export interface Flattened {
  readonly netlist: Netlist;
  /** For each of its cells, the array's cell that it is or lies in. */
  readonly owners: readonly number[];
}

export function flatCellCount(array: Netlist): number {
  const body = bodyOf(array);
  return array.cellCount + (body ? elementsOf(array).length * (body.cellCount - 1) : 0);
}

export function requireOpenable(array: Netlist, span: Span | undefined): void {
  if (flatCellCount(array) > LIMITS.openedCells)
    fail('over-limit', span, 'cells in the elements of an array that has to be opened', LIMITS.openedCells);
}

/** First come the cells behind the outputs of all elements, which read no other element, and then the rest in order. */
export const flatten = memoized((array: Netlist): Flattened => {
  const [body, builder, netOf] = [bodyOf(array)!, new NetlistBuilder(), netMap(array)];
  netOf.set(builder.addInputs(inputCount(array)), FIRST_INPUT);
  const results = outputPorts(body).flatMap(({ nets }) => [...nets]);
  const isEarly = netsBehind(body, results, false);
  const cells = range(body.cellCount);
  const comesEarly = (cell: number): boolean =>
    isRegister(body, cell) ||
    isEarly.subarray(body.outputStart[cell], body.outputStart[cell + 1]).includes(1);
  const owners: number[] = [];
  const rewires: Rewire[] = [];
  const inner = new Map(elementsOf(array).map((cell) => [cell, netMap(body)]));
  const open = (element: number, some: readonly number[]): void => {
    const own = inner.get(element)!;
    pinsOf(array, element).forEach((net, pin) => (own[FIRST_INPUT + pin] = netOf[net]));
    rewires.push(copyCells(builder, body, some, own, owners.length, namedWithin(array, element)));
    some.forEach(() => owners.push(element));
  };
  const [early, late] = [cells.filter(comesEarly), cells.filter((cell) => !comesEarly(cell))];
  for (let cell = 0; cell < array.cellCount; cell++) {
    if (typeOfCell(array, cell).body) {
      open(cell, early);
      results.forEach((net, bit) => (netOf[array.outputStart[cell] + bit] = inner.get(cell)![net]));
    } else rewires.push(copyCells(builder, array, [cell], netOf, owners.push(cell) - 1));
  }
  for (const cell of elementsOf(array)) open(cell, late);
  const netlist = builder.finish(array.name, mapPorts(array.ports, netOf));
  for (const rewire of rewires) rewire(netlist);
  return { netlist: verified('flatten', netlist), owners };
});

/** Any netlist as plain cells. */
export function flat(netlist: Netlist): Netlist {
  return bodyOf(netlist) ? flatten(netlist).netlist : netlist;
}
