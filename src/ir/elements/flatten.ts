/* An array with every element opened: the same circuit as plain cells, for what does not fold. */

import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Span } from '../../diagnostics/span.js';
import { memoized, range } from '../../support/collections.js';
import { NetlistBuilder } from '../builder.js';
import { verified } from '../invariants.js';
import {
  FIRST_INPUT,
  inputCount,
  type Netlist,
  type Origin,
  originOfCell,
  outputPorts,
  pinsOf,
  placeOf,
  typeOfCell,
} from '../netlist.js';
import { isRegister } from '../register.js';
import { mapPorts, netMap } from '../views.js';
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

/** A register's word gets the indices of its element too, and so is no variable of the top. */
const nested = memoized((outer: Origin) =>
  memoized((inner: Origin): Origin => ({
    ...inner,
    path: [...outer.path, ...inner.path],
    loops: 0,
    role: `${outer.role}.${inner.role}`,
    word: undefined,
  })),
);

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
  const loops: [cell: number, net: () => number][] = [];
  const inner = new Map(elementsOf(array).map((cell) => [cell, netMap(body)]));
  const open = (element: number, some: readonly number[]): void => {
    const own = inner.get(element)!;
    pinsOf(array, element).forEach((net, pin) => (own[FIRST_INPUT + pin] = netOf[net]));
    const outer = originOfCell(array, element);
    for (const cell of some) {
      const [type, pins, origin] = [typeOfCell(body, cell), pinsOf(body, cell), originOfCell(body, cell)];
      const place = [
        ...placeOf(array, element).slice(outer.loops),
        ...placeOf(body, cell).slice(origin.loops),
      ];
      const first = builder.addCell(
        type,
        nested(outer)(origin),
        place,
        pins.map((net) => own[net]),
      );
      type.outputs.forEach((_, output) => (own[body.outputStart[cell] + output] = first + output));
      if (isRegister(body, cell)) loops.push([owners.length, () => own[pins[0]]]);
      owners.push(element);
    }
  };
  const [early, late] = [cells.filter(comesEarly), cells.filter((cell) => !comesEarly(cell))];
  for (let cell = 0; cell < array.cellCount; cell++) {
    const [type, pins] = [typeOfCell(array, cell), pinsOf(array, cell)];
    if (type.body) {
      open(cell, early);
      results.forEach((net, bit) => (netOf[array.outputStart[cell] + bit] = inner.get(cell)![net]));
      continue;
    }
    const first = builder.addCell(
      type,
      originOfCell(array, cell),
      placeOf(array, cell),
      pins.map((net) => netOf[net]),
    );
    type.outputs.forEach((_, output) => (netOf[array.outputStart[cell] + output] = first + output));
    if (isRegister(array, cell)) loops.push([owners.length, () => netOf[pins[0]]]);
    owners.push(cell);
  }
  for (const cell of elementsOf(array)) open(cell, late);
  const netlist = builder.finish(array.name, mapPorts(array.ports, netOf));
  for (const [cell, net] of loops) netlist.pins[netlist.pinStart[cell]] = net();
  return { netlist: verified('flatten', netlist), owners };
});

/** Any netlist as plain cells. */
export function flat(netlist: Netlist): Netlist {
  return bodyOf(netlist) ? flatten(netlist).netlist : netlist;
}
