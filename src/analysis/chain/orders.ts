import { type Netlist, originOfCell, placeOf, readersOf } from '../../ir/netlist.js';
import { groupBy, maxBy, range } from '../../support/collections.js';
import { depthsOf } from './steps.js';

/** A guess at the order of the cells along a chain. A wrong guess only fails to show the repetition. */
export type Order = (netlist: Netlist) => number[];

/** Ties go by statement, which is the same at every size. */
function sortedBy(netlist: Netlist, cells: number[], position: (cell: number) => number): number[] {
  const roles = [...new Set(netlist.origins.map(({ role }) => role))].sort();
  const ranks = netlist.origins.map(({ role }) => roles.indexOf(role));
  const byPlace = (x: number, y: number): number => {
    const other = placeOf(netlist, y);
    return placeOf(netlist, x).reduce((order, value, at) => order || value - other[at], 0);
  };
  return cells.sort(
    (x, y) =>
      position(x) - position(y) ||
      ranks[netlist.originOf[x]] - ranks[netlist.originOf[y]] ||
      byPlace(x, y) ||
      0,
  );
}

/** The cells that nothing reads, shallowest first. It needs no loops, so it also serves recursion. */
const byDepth: Order = (netlist) => {
  const { start } = readersOf(netlist);
  const { outputStart } = netlist;
  const ends = range(netlist.cellCount).filter(
    (cell) => start[outputStart[cell]] === start[outputStart[cell + 1]],
  );
  return sortedBy(netlist, ends, (cell) => depthsOf(netlist)[cell]);
};

/** By each statement's longest loop; the cells outside loops come when they are needed. */
function byLoop(direction: number): Order {
  return (netlist) => {
    const positions = new Float64Array(netlist.cellCount).fill(Number.MAX_SAFE_INTEGER);
    for (const cells of groupBy(range(netlist.cellCount), (cell) => netlist.originOf[cell]).values()) {
      const loop = maxBy(
        range(originOfCell(netlist, cells[0]).loops),
        (at) => new Set(cells.map((cell) => placeOf(netlist, cell)[at])).size,
      );
      if (loop !== undefined)
        for (const cell of cells) positions[cell] = direction * placeOf(netlist, cell)[loop];
    }
    return sortedBy(netlist, range(netlist.cellCount), (cell) => positions[cell]);
  };
}

export const ORDERS: readonly Order[] = [byDepth, byLoop(1), byLoop(-1)];
