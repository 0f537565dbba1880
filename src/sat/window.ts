import { faultSiteOutput, faultSiteReaders } from '../faults/sites.js';
import { driversOf, type Netlist, ONE, pinsOf, readersOf, ZERO } from '../ir/netlist.js';
import { memoized } from '../support/collections.js';

/** About `size` cells around a unit, nearest first: a quarter that its errors reach, and the rest that feed those. */
export function windowAround(netlist: Netlist, site: number, size: number): Set<number> {
  const cells = new Set(site < 0 ? faultSiteReaders(netlist, site) : [site]);
  for (const cell of cells) {
    for (const reader of faultSiteReaders(netlist, cell)) if (cells.size < size / 4) cells.add(reader);
  }
  const drivers = driversOf(netlist);
  for (const cell of cells) {
    for (const net of pinsOf(netlist, cell))
      if (cells.size < size && drivers[net] >= 0) cells.add(drivers[net]);
  }
  return cells;
}

const portMarks = memoized((netlist: Netlist): Uint8Array => {
  const marks = new Uint8Array(netlist.netCount);
  for (const { nets, direction, test } of netlist.ports)
    for (const net of nets) marks[net] |= (direction === 'input' ? 1 : 4) << Number(test);
  return marks;
});

/** All that a prover sees of a window. Two sites with equal keys have the same untestable faults within theirs. */
export function windowKey(netlist: Netlist, site: number, cells: ReadonlySet<number>): string {
  const { typeOf, pins, pinStart, outputStart } = netlist;
  const [{ start, items }, marks] = [readersOf(netlist), portMarks(netlist)];
  const ids = new Map<number, number>([
    [ZERO, ZERO],
    [ONE, ONE],
  ]);
  const key: number[] = [];
  const add = (net: number, isDriven: boolean): void => {
    if (!ids.has(net)) ids.set(net, ids.size);
    let leaves = 0;
    for (let at = start[net]; isDriven && !leaves && at < start[net + 1]; at++)
      leaves = Number(!cells.has(items[at]));
    key.push(ids.get(net)!, 16 * leaves + marks[net]);
  };
  add(faultSiteOutput(netlist, site), true);
  for (const cell of Int32Array.from(cells).sort()) {
    key.push(typeOf[cell]);
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) add(pins[at], false);
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) add(net, true);
  }
  return key.join();
}
