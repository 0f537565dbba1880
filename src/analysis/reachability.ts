/*
 * Which rows each cell can receive. One forward pass keeps a row unless a driver rules it out, so the sets may be too
 * large and are never too small.
 */

import type { CellType } from '../ir/cell-type.js';
import { driversOf, mostWiresOfACell, type Netlist, ONE, originOfCell, ZERO } from '../ir/netlist.js';
import { idleInputs } from '../sim/normal-inputs.js';
import { getOrAdd, groupBy, memoized, range } from '../support/collections.js';
import { TupleIds } from '../support/tuple-ids.js';
import { pinValue } from '../ir/rows.js';

/** For each cell, a set that holds every row it can receive. */
export interface ReachableRows {
  readonly setOf: Int32Array;
  /** One flag a row. */
  readonly sets: readonly Uint8Array[];
}

const [TIED_LOW, TIED_HIGH, FREE] = [-1, -2, -3];

/** An added XOR passes its first input while its test pin is low, and must not hide that two cells share that net. */
function pinsWithoutIdleGates(netlist: Netlist, heldLow: Uint8Array): Int32Array {
  const { pins, pinStart } = netlist;
  if (!netlist.origins.some((origin) => origin.added)) return pins;
  const drivers = driversOf(netlist);
  return pins.map((net) => {
    const gate = drivers[net];
    if (gate < 0 || !originOfCell(netlist, gate).added) return net;
    const first = pinStart[gate];
    return pinStart[gate + 1] - first === 2 && heldLow[pins[first + 1]] ? pins[first] : net;
  });
}

/**
 * One forward pass. A row stays possible only if each driver has a possible row that agrees with it, both in
 * the outputs read and in the inputs that the two cells share: so `a = 0 implies carry = 0` survives a column.
 * With `groupOf`, the cells of a group share one set, and passes repeat until the sets are an inductive invariant.
 */
export function reachableRows(
  netlist: Netlist,
  normalOperation: boolean,
  groupOf?: Int32Array,
): ReachableRows {
  const { types, typeOf, pinStart, outputStart } = netlist;
  const drivers = driversOf(netlist);
  const heldLow = idleInputs(netlist, normalOperation);
  heldLow[ZERO] = 1;
  const pins = pinsWithoutIdleGates(netlist, heldLow);
  const setOf = new Int32Array(netlist.cellCount);
  const sets: Uint8Array[] = [];
  const setIds = new Map<string, number>();
  const contexts = new TupleIds();
  const contextSets: number[] = [];

  function possibleRows(cell: number, type: CellType): Uint8Array {
    const nets = Array.from(pins.subarray(pinStart[cell], pinStart[cell + 1]));
    const bitOf = (row: number, pin: number): number => pinValue(type, row, pin);
    const agreesWithDriver = [...groupBy(nets, (net) => drivers[net]).keys()]
      .filter((driver) => driver >= 0)
      .map((driver) => {
        const driverType = types[typeOf[driver]];
        const driverNets = pins.subarray(pinStart[driver], pinStart[driver + 1]);
        const related = range(nets.length).filter(
          (pin) => drivers[nets[pin]] === driver || driverNets.includes(nets[pin]),
        );
        const valueIn = (row: number, net: number): number =>
          drivers[net] === driver
            ? (driverType.table[row] >> (net - outputStart[driver])) & 1
            : pinValue(driverType, row, driverNets.indexOf(net));
        const allowed = range(driverType.table.length).filter((row) => sets[setOf[driver]][row]);
        const patterns = new Set(
          allowed.map((row) => related.map((pin) => valueIn(row, nets[pin])).join('')),
        );
        return (row: number) => patterns.has(related.map((pin) => bitOf(row, pin)).join(''));
      });
    const agreesWithNets = (row: number): boolean =>
      nets.every(
        (net, pin) =>
          bitOf(row, pin) === (heldLow[net] ? 0 : net === ONE ? 1 : bitOf(row, nets.indexOf(net))),
      );
    return type.table.map((_, row) =>
      Number(agreesWithNets(row) && agreesWithDriver.every((agrees) => agrees(row))),
    );
  }

  const context = new Int32Array((4 + mostWiresOfACell(netlist)) ** 2);

  /** Numbers all that `possibleRows` reads, so that it runs once for each kind of surroundings. */
  function contextOf(cell: number): number {
    const first = pinStart[cell];
    const end = pinStart[cell + 1];
    let length = 0;
    context[length++] = typeOf[cell];
    for (let at = first; at < end; at++) {
      const net = pins[at];
      const driver = drivers[net];
      let twin = first;
      while (pins[twin] !== net && (driver < 0 || drivers[pins[twin]] !== driver)) twin++;
      context[length++] = twin - first;
      if (driver < 0) {
        context[length++] = heldLow[net] ? TIED_LOW : net === ONE ? TIED_HIGH : FREE;
        continue;
      }
      context[length++] = typeOf[driver];
      context[length++] = setOf[driver];
      context[length++] = net - outputStart[driver];
      for (let theirs = pinStart[driver], last = pinStart[driver + 1]; theirs < last; theirs++) {
        let shared = first;
        for (const read = pins[theirs]; shared < end && pins[shared] !== read;) shared++;
        context[length++] = shared - first;
      }
    }
    return contexts.idOf(context, length);
  }

  const idOf = (rows: Uint8Array): number => getOrAdd(setIds, rows.join(''), () => sets.push(rows) - 1);
  const groupSets: number[] = [];
  let grew = false;

  function widen(group: number, set: number): number {
    const before = groupSets[group] ?? set;
    groupSets[group] = before === set ? set : idOf(sets[set].map((flag, row) => flag | sets[before][row]));
    grew ||= groupSets[group] !== before;
    return groupSets[group];
  }

  do {
    grew = false;
    for (let cell = 0; cell < netlist.cellCount; cell++) {
      const id = contextOf(cell);
      if (id === contextSets.length) contextSets.push(idOf(possibleRows(cell, types[typeOf[cell]])));
      setOf[cell] = groupOf ? widen(groupOf[cell], contextSets[id]) : contextSets[id];
    }
  } while (grew);
  return { setOf, sets };
}

export const rowsInNormalOperation = memoized((netlist: Netlist) => reachableRows(netlist, true));
