/*
 * Proves faults harmless in logic that rests while one input is 0. Some nets are then constant in every clock from reset on,
 * and those shut other cells off from the results. A fault there, or in a row that the constants rule out, changes nothing.
 */

import { pinBit } from '../../ir/cell-type.js';
import { driversOf, type Netlist, outputPorts, pinsOf, resultsOnly, typeOfCell } from '../../ir/netlist.js';
import { isRegister } from '../../ir/register.js';
import type { FaultList } from '../../sim/fault-list.js';
import { range } from '../../support/collections.js';

const VARIES = 2;

/** `isOpen` picks the cells to look into, which have one output. Any other may give and need anything. */
export function dropIdle(
  netlist: Netlist,
  faults: FaultList,
  heldLow: number,
  isOpen: (cell: number) => boolean,
): void {
  const { outputStart } = netlist;
  const values = new Uint8Array(netlist.netCount).fill(VARIES);
  values.set([0, 1]);
  values[heldLow] = 0;
  const open = range(netlist.cellCount).filter(isOpen);
  const rowsOf = (cell: number, held: readonly number[]): number[] => {
    const [type, pins] = [typeOfCell(netlist, cell), pinsOf(netlist, cell)];
    return range(type.table.length).filter((row) =>
      held.every((pin) => Number((row & pinBit(type, pin)) > 0) === values[pins[pin]]),
    );
  };
  const constantPins = (cell: number): number[] =>
    [...pinsOf(netlist, cell)].flatMap((net, pin) => (values[net] === VARIES ? [] : pin));

  for (const cell of open) if (isRegister(netlist, cell)) values[outputStart[cell]] = 0;
  for (let isSettled = false; !isSettled;) {
    isSettled = true;
    for (const cell of open.filter((each) => !isRegister(netlist, each))) {
      const words = new Set(
        rowsOf(cell, constantPins(cell)).map((row) => typeOfCell(netlist, cell).table[row]),
      );
      values[outputStart[cell]] = words.size > 1 ? VARIES : [...words][0];
    }
    for (const cell of open.filter((each) => isRegister(netlist, each) && values[outputStart[each]] === 0))
      if (values[pinsOf(netlist, cell)[0]] !== 0) [values[outputStart[cell]], isSettled] = [VARIES, false];
  }

  /** The cells that the results rely on, with the rows that each can then receive. */
  const needed = new Map<number, number[]>();
  const results = outputPorts(resultsOnly(netlist)).flatMap(({ nets }) => [...nets]);
  const cells = new Set(results.map((net) => driversOf(netlist)[net]));
  for (const cell of cells) {
    if (cell < 0) continue;
    const [type, pins] = [typeOfCell(netlist, cell), pinsOf(netlist, cell)];
    let held = constantPins(cell);
    const matters = (pin: number): boolean =>
      rowsOf(
        cell,
        held.filter((each) => each !== pin),
      ).some((row) => type.table[row] !== type.table[row ^ pinBit(type, pin)]);
    // Of two constants that would each do, the first is kept, and so only its own cone.
    for (const pin of isOpen(cell) ? held.toReversed() : [])
      if (!matters(pin)) held = held.filter((each) => each !== pin);
    if (isOpen(cell)) needed.set(cell, rowsOf(cell, held));
    pins.forEach(
      (net, pin) =>
        (!isOpen(cell) || held.includes(pin) || matters(pin)) && cells.add(driversOf(netlist)[net]),
    );
  }
  for (const cell of open)
    faults.drop(cell, ({ effects }) => !effects.some(({ row }) => needed.get(cell)?.includes(row)));
}
