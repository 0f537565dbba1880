/* The last step of the rewriter for an array that is being mapped: a library's cells take the place of its own. */

import { memoized, range } from '../../support/collections.js';
import { NetlistBuilder } from '../builder.js';
import type { Edited } from '../edited.js';
import { EditMismatch, type Implementation } from '../edits.js';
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
import { REGISTER } from '../register.js';
import { mapPorts, netMap } from '../views.js';
import { namedWithin } from './copy.js';
import { bodyOf, elementType, isOpenable } from './element.js';

const shapeOf = ({ ports }: Netlist): string =>
  ports.map(({ direction, nets, test, reset }) => `${direction} ${nets.length} ${test} ${reset}`).join();

/** Every element becomes another circuit with the same ports. */
export function withBody(array: Netlist, body: Netlist): Netlist {
  const own = { ...array, types: array.types.map((type) => (type.body ? elementType(body) : type)) };
  if (shapeOf(body) !== shapeOf(bodyOf(array)!) || !isOpenable(own))
    throw new EditMismatch('its element has other ports');
  return own;
}

/** The cells that stand for test hardware are that too, and no reset reaches its flip-flops. */
const asAdded = memoized((outer: Origin) =>
  memoized((inner: Origin): Origin => ({ ...inner, added: outer.added })),
);
const unreset = memoized((origin: Origin): Origin => ({ ...origin, isUnreset: true }));

/** A cell may read a later net, so all are numbered first. */
function netsAfter(array: Netlist, { cellsFor }: Implementation): { netOf: Int32Array; firsts: Int32Array } {
  const [netOf, firsts] = [netMap(array).map((_, net) => net), new Int32Array(array.cellCount)];
  for (let [cell, next] = [0, array.outputStart[0]]; cell < array.cellCount; cell++) {
    const type = typeOfCell(array, cell);
    const inner = type.body ? undefined : cellsFor(type);
    const offsets = inner
      ? outputPorts(inner)[0].nets.map((net) => net - inner.outputStart[0])
      : type.outputs.keys();
    netOf.set(
      Array.from(offsets, (offset) => next + offset),
      array.outputStart[cell],
    );
    firsts[cell] = next;
    next += inner ? inner.netCount - inner.outputStart[0] : type.outputs.length;
  }
  return { netOf, firsts };
}

export function implemented(edited: Edited, implementation: Implementation): Edited {
  const array = withBody(edited.netlist, implementation.body);
  const { netOf, firsts } = netsAfter(array, implementation);
  const [builder, cellOf] = [new NetlistBuilder(), new Int32Array(array.cellCount)];
  builder.addInputs(inputCount(array));
  for (let [cell, count] = [0, 0]; cell < array.cellCount; cell++) {
    const [type, outer] = [typeOfCell(array, cell), originOfCell(array, cell)];
    const pins = pinsOf(array, cell).map((net) => netOf[net]);
    const inner = type.body ? undefined : implementation.cellsFor(type);
    cellOf[cell] = count;
    count += inner?.cellCount ?? 1;
    if (!inner) {
      builder.addCell(type, outer, placeOf(array, cell), pins);
      continue;
    }
    const outside = (net: number): number =>
      net >= inner.outputStart[0]
        ? firsts[cell] + net - inner.outputStart[0]
        : (pins[net - FIRST_INPUT] ?? net);
    for (const at of range(inner.cellCount)) {
      const [origin, place] = namedWithin(array, cell)(originOfCell(inner, at), placeOf(inner, at));
      const [own, added] = [typeOfCell(inner, at), asAdded(outer)(origin)];
      builder.addCell(own, own === REGISTER ? unreset(added) : added, place, pinsOf(inner, at).map(outside));
    }
  }
  return {
    ...edited,
    netlist: verified('implement', builder.finish(array.name, mapPorts(array.ports, netOf))),
    cellOf: edited.cellOf.map((cell) => cellOf[cell]),
  };
}
