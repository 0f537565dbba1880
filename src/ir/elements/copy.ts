import { memoized } from '../../support/collections.js';
import type { NetlistBuilder } from '../builder.js';
import { type Netlist, type Origin, originOfCell, pinsOf, placeOf, typeOfCell } from '../netlist.js';
import { isRegister } from '../register.js';

export type Naming = (origin: Origin, place: Int32Array) => [Origin, ArrayLike<number>];

/** Gives the copied registers their pins, which may be later nets, once the netlist is finished. */
export type Rewire = (finished: Netlist) => void;

/** Copies some cells behind the `before` that the builder has. It finds their pins in `netOf`, and enters their outputs there. */
export function copyCells(
  builder: NetlistBuilder,
  from: Netlist,
  cells: readonly number[],
  netOf: Int32Array,
  before: number,
  named: Naming = (origin, place) => [origin, place],
): Rewire {
  for (const cell of cells) {
    const [type, pins] = [typeOfCell(from, cell), pinsOf(from, cell).map((net) => netOf[net])];
    const first = builder.addCell(type, ...named(originOfCell(from, cell), placeOf(from, cell)), pins);
    type.outputs.forEach((_, output) => (netOf[from.outputStart[cell] + output] = first + output));
  }
  return ({ pins, pinStart }) =>
    cells.forEach((cell, at) => {
      if (isRegister(from, cell)) pins[pinStart[before + at]] = netOf[pinsOf(from, cell)[0]];
    });
}

/** A register's word gets the indices of its holder too, and so is no variable of the top. */
const nested = memoized((outer: Origin) =>
  memoized((inner: Origin): Origin => ({
    ...inner,
    path: [...outer.path, ...inner.path],
    loops: 0,
    role: `${outer.role}.${inner.role}`,
    word: undefined,
  })),
);

/** For the cells that one cell of an array is opened into. */
export function namedWithin(array: Netlist, cell: number): Naming {
  const outer = originOfCell(array, cell);
  const indices = placeOf(array, cell).subarray(outer.loops);
  return (origin, place) => [nested(outer)(origin), [...indices, ...place.subarray(origin.loops)]];
}
