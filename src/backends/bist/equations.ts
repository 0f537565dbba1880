/* The gates and registers of a wrapper as Verilog, a line for each. */

import { type Netlist, pinsOf, typeOfCell } from '../../ir/netlist.js';
import { gateText } from '../verilog/cell-module.js';

export interface Equation {
  readonly name: string;
  readonly value: string;
}

/** `texts` has the name of each net. The value of a register is what it takes at the next clock. */
export function equationsOf(
  netlist: Netlist,
  cells: readonly number[],
  texts: readonly string[],
): Equation[] {
  return cells.map((cell) => {
    const [[gate], pins] = [
      typeOfCell(netlist, cell).gates,
      Array.from(pinsOf(netlist, cell), (net) => texts[net]),
    ];
    return { name: texts[netlist.outputStart[cell]], value: gate ? gateText(gate.kind, pins) : pins[0] };
  });
}
