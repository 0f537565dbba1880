/* An array made of arrays: the cells of one statement are alike in every use of the array that holds it. */

import type { Netlist, Origin } from '../ir/netlist.js';
import { groupBy, memoized, sum } from '../support/collections.js';
import { isFromWiring } from './coordinates.js';

/**
 * The same cells and nets, with one role for each statement however often its array is used. A fold then has one set of
 * classes for all uses, so they share their hardware, their pins and their vectors.
 */
export const withSharedParts = memoized((netlist: Netlist): Netlist => {
  const uses = groupBy(netlist.origins, ({ statement, loops }) => `${statement} ${loops}`);
  const first = (own: Origin): Origin =>
    uses.get(`${own.statement} ${own.loops}`)!.reduce((x, y) => (y.role < x.role ? y : x));
  const ports = netlist.ports.map((port) =>
    port.direction === 'input' && !port.test ? { ...port, role: 'operand' } : port,
  );
  return {
    ...netlist,
    ports,
    origins: netlist.origins.map((origin) => ({
      ...origin,
      role: first(origin).role,
      instanceName: first(origin).instanceName,
    })),
  };
});

/** The name of the array, used once and not in a loop, that holds a cell. */
export function partOf({ path: [first, ...inner], added }: Origin): string | undefined {
  return inner.length > 0 && first.indices === 0 && !added ? first.name : undefined;
}

/** Whether most cells lie in grids that are arrays of their own, and the circuit is more than one of them. */
export function isMadeOfGrids(netlist: Netlist): boolean {
  const grids = new Set(
    netlist.origins.filter(({ loops }) => loops > 1).flatMap((origin) => partOf(origin) ?? []),
  );
  const isInGrid = netlist.origins.map((origin) => grids.has(partOf(origin)!));
  const inside = sum(netlist.originOf.map((origin) => Number(isInGrid[origin])));
  return (
    !isFromWiring(netlist) && 2 * inside > netlist.cellCount && (grids.size > 1 || inside < netlist.cellCount)
  );
}
