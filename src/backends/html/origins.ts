/* Which parts of a cell's name are its instance in the source, and which a piece of it or a gate beside it. */

import { locationOf } from '../../diagnostics/source.js';
import type { CellType } from '../../ir/cell-type.js';
import { type NamePart, type Netlist, originOfCell, typeOfCell } from '../../ir/netlist.js';
import type { Build } from '../output.js';
import type { PageOrigin } from './page-data.js';

/** Whether a cell is one output of an instance of `whole`, which was split. A changed type has a further ending. */
export function piecesOf(netlist: Netlist, whole: CellType): (cell: number) => boolean {
  return (cell) => {
    const [{ name, outputs }, { path, added }] = [typeOfCell(netlist, cell), originOfCell(netlist, cell)];
    const isNamedSo = path.length > 1 && outputs.length === 1 && path.at(-1)!.name === outputs[0];
    return !added && isNamedSo && name.startsWith(`${whole.name}_${outputs[0]}`);
  };
}

export function pageOrigins({ source: { splits }, design: { netlist } }: Build): PageOrigin[] {
  const keyOf = (path: readonly NamePart[]): string => JSON.stringify(path);
  const splitOrigins = new Set<number>();
  for (const isPiece of splits.map(({ type }) => piecesOf(netlist, type)))
    netlist.originOf.forEach(
      (origin, cell) => splitOrigins.has(origin) || (isPiece(cell) && splitOrigins.add(origin)),
    );
  const pieces = new Set(Array.from(splitOrigins, (origin) => keyOf(netlist.origins[origin].path)));
  return netlist.origins.map(({ path, loops, span, added, isUnreset }) => {
    const own = added && path.length > 1 ? path.slice(0, -1) : path;
    const depth = own.length - Number(pieces.has(keyOf(own)));
    return { path, loops, depth, location: locationOf(span), added, isUnreset };
  });
}
