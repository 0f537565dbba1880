/*
 * Recognises a row of like cells that send one bit each way through registers, by following each direction from an
 * input to an output.
 */

import { type CellType, pinBit } from '../ir/cell-type.js';
import { markNets, type Netlist, outputPorts, pinsOf, readersOf, typeOfCell } from '../ir/netlist.js';
import { isRegister } from '../ir/register.js';
import { logicCells } from '../sim/sequential/machine.js';
import { range } from '../support/collections.js';

/** The pin that a cell reads from one neighbour, and the output that goes on to the other. */
export interface Direction {
  readonly pin: number;
  readonly output: number;
}

/** A cell that sends one bit each way through registers. Its other pins are inputs of the array. */
export interface BilateralCell {
  readonly type: CellType;
  readonly right: Direction;
  readonly left: Direction;
}

export interface BilateralArray extends BilateralCell {
  /** From left to right. */
  readonly cells: readonly number[];
}

/** Whether a flip of the bit that comes in flips the bit that goes on. */
export function passesError({ type }: BilateralCell, { pin, output }: Direction, row: number): boolean {
  return (((type.table[row] ^ type.table[row ^ pinBit(type, pin)]) >> output) & 1) === 1;
}

/** The cells in the order in which one direction passes them, if that leads from an input to an output. */
function follow(netlist: Netlist, { pin, output }: Direction): number[] | undefined {
  const { start, items } = readersOf(netlist);
  const onlyReader = (net: number): number | undefined =>
    start[net + 1] - start[net] === 1 ? items[start[net]] : undefined;
  const all = logicCells(netlist);
  const order = [...all.filter((cell) => pinsOf(netlist, cell)[pin] < netlist.outputStart[0])];
  if (order.length !== 1) return undefined;
  for (;;) {
    const register = onlyReader(netlist.outputStart[order.at(-1)!] + output);
    if (register === undefined || !isRegister(netlist, register)) return undefined;
    const net = netlist.outputStart[register];
    if (order.length === all.length) return markNets(netlist, outputPorts(netlist))[net] ? order : undefined;
    const next = onlyReader(net);
    if (next === undefined || isRegister(netlist, next) || pinsOf(netlist, next)[pin] !== net)
      return undefined;
    order.push(next);
  }
}

/** Reads a netlist as a row of like cells with registers both ways, each with inputs of its own. */
export function bilateralArray(netlist: Netlist): BilateralArray | undefined {
  const all = logicCells(netlist);
  if (all.length < 2 || netlist.cellCount !== 3 * all.length) return undefined;
  const type = typeOfCell(netlist, all[0]);
  if (type.outputs.length !== 2 || all.some((cell) => typeOfCell(netlist, cell) !== type)) return undefined;
  const inputs = [...all]
    .flatMap((cell) => [...pinsOf(netlist, cell)])
    .filter((net) => net < netlist.outputStart[0]);
  if (new Set([0, 1, ...inputs]).size !== 2 + (type.inputs.length - 2) * all.length + 2) return undefined;
  const [right, left] = range(2 * type.inputs.length)
    .map((at) => ({ pin: at >> 1, output: at & 1 }))
    .flatMap((direction) => {
      const cells = follow(netlist, direction);
      return cells ? { direction, cells } : [];
    });
  if (!left || left.cells.some((cell, at) => cell !== right.cells.at(-1 - at))) return undefined;
  return { type, right: right.direction, left: left.direction, cells: right.cells };
}
