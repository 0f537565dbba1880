/* Where the cells of slang differ from those that Yosys's own reader makes of the same line. */

import { operatorsOf, REMARK } from '../primitives.js';
import type { Bit, YosysCell, YosysModule } from '../yosys.js';

/** An asynchronous reset comes as a load, of a constant. `sourceOf` looks through assignments. */
function withReset(cell: YosysCell, sourceOf: (bit: Bit) => Bit): YosysCell {
  const { AD: loaded, ALOAD: reset, ...pins } = cell.connections;
  const value = loaded.map(sourceOf);
  if (value.some((bit) => typeof bit === 'number')) return cell;
  const { ALOAD_POLARITY: polarity, ...parameters } = cell.parameters;
  return {
    ...cell,
    type: '$adff',
    parameters: { ...parameters, ARST_POLARITY: polarity, ARST_VALUE: value.reverse().join('') },
    connections: { ...pins, ARST: reset },
  };
}

/** A quotient that Yosys maps must keep its operands, for the plans that hold its gates. */
const NARROWED = operatorsOf(2);

/** Operands come extended to the width of the result. */
function narrowed(cell: YosysCell): YosysCell {
  const { parameters, connections } = cell;
  const isSigned = [parameters.A_SIGNED, parameters.B_SIGNED].every((flag) => flag?.includes('1'));
  const [A, B] = [connections.A, connections.B].map((bits) =>
    bits.slice(
      0,
      1 +
        Math.max(
          0,
          bits.findLastIndex((bit, at) => bit !== (isSigned ? bits[at - 1] : '0')),
        ),
    ),
  );
  const [A_WIDTH, B_WIDTH] = [A, B].map(({ length }) => length.toString(2).padStart(32, '0'));
  return { ...cell, parameters: { ...parameters, A_WIDTH, B_WIDTH }, connections: { ...connections, A, B } };
}

/** A variable that nothing drives is assigned `x`, which would hide the slip. `unknowns` has the names that the text gives one. */
export function mendedCells(
  { cells, netnames }: YosysModule,
  unknowns: ReadonlySet<string>,
): Record<string, YosysCell> {
  const meant = new Set(
    Object.entries(netnames).flatMap(([name, { bits }]) =>
      unknowns.has(name.replace(/.*\./, '')) ? bits : [],
    ),
  );
  const assigned = new Map<Bit, Bit>();
  for (const { type, connections } of Object.values(cells))
    if (type === '$buf') connections.Y.forEach((bit, at) => assigned.set(bit, connections.A[at]));
  const sourceOf = (bit: Bit): Bit => {
    const way = new Set([bit]);
    for (const each of way) way.add(assigned.get(each) ?? each);
    return [...way].at(-1)!;
  };
  const mended = Object.entries(cells).flatMap(([name, cell]): [string, YosysCell][] => {
    const { type, connections } = cell;
    const isFiller =
      type === '$buf' &&
      connections.A.every((bit) => bit === 'x') &&
      !connections.Y.some((bit) => meant.has(bit));
    if (isFiller || REMARK.test(type)) return [];
    return [
      [name, type === '$aldff' ? withReset(cell, sourceOf) : NARROWED.includes(type) ? narrowed(cell) : cell],
    ];
  });
  return Object.fromEntries(mended);
}
