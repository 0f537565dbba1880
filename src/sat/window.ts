import { faultSiteOutput } from '../faults/sites.js';
import { driversOf, type Netlist, pinsOf, readersOf } from '../ir/netlist.js';

/** About `size` cells around a unit, nearest first: a quarter that its errors reach, and the rest that feed those. */
export function windowAround(netlist: Netlist, unit: number, size: number): Set<number> {
  const { start, items } = readersOf(netlist);
  const readersAfter = (each: number): Int32Array => {
    const first = faultSiteOutput(netlist, each);
    return items.subarray(start[first], start[each < 0 ? first + 1 : netlist.outputStart[each + 1]]);
  };
  const cells = new Set(unit < 0 ? readersAfter(unit) : [unit]);
  for (const cell of cells) {
    for (const reader of readersAfter(cell)) if (cells.size < size / 4) cells.add(reader);
  }
  const drivers = driversOf(netlist);
  for (const cell of cells) {
    for (const net of pinsOf(netlist, cell))
      if (cells.size < size && drivers[net] >= 0) cells.add(drivers[net]);
  }
  return cells;
}
