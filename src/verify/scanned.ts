/*
 * Fault simulation of a test through a scan chain. While the chain shifts, its multiplexers ignore the logic, so a fault
 * there can neither spoil a state that is shifted in nor hide one that is shifted out. Each clock between two whole shifts
 * is then a vector for one clock of logic, and the far faster combinational simulator can judge those faults.
 */

import { driversOf, FIRST_INPUT, inputCount, type Netlist, pinsOf, typeOfCell } from '../ir/netlist.js';
import { registersOf } from '../ir/register.js';
import { SCAN_MUX } from '../ir/test-cells.js';
import { bitAt, buildVectors, type Vectors } from '../ir/vectors.js';
import { oneClockView } from '../ir/views.js';
import { FaultList } from '../sim/fault-list.js';
import { outputNets } from '../sim/logic.js';
import { isReset, Machine } from '../sim/sequential/machine.js';
import { range } from '../support/collections.js';

/** The input that shifts, where all registers form one chain from an input to an output. */
function shiftInputOf(netlist: Netlist): number | undefined {
  const { d, q } = registersOf(netlist);
  const muxes = Array.from(d, (net) => driversOf(netlist)[net]);
  if (muxes.some((cell) => cell < 0 || typeOfCell(netlist, cell) !== SCAN_MUX)) return undefined;
  const [shift, first] = pinsOf(netlist, muxes[0]);
  const isChain = muxes.every(
    (cell, at) => pinsOf(netlist, cell)[0] === shift && (at === 0 || pinsOf(netlist, cell)[1] === q[at - 1]),
  );
  const isInput = (net: number): boolean => net >= FIRST_INPUT && net < netlist.outputStart[0];
  return isChain && isInput(shift) && isInput(first) && outputNets(netlist).includes(q.at(-1)!)
    ? shift
    : undefined;
}

/** Drops the faults of the logic that such clocks detect. Those of the chain and of the inputs are left. */
export function dropByScan(netlist: Netlist, lines: Vectors, faults: FaultList): void {
  const shift = shiftInputOf(netlist);
  if (shift === undefined) return;
  const { q } = registersOf(netlist);
  const shifts = range(lines.count).map(
    (line) => bitAt(lines, line, shift - FIRST_INPUT) === 1 && !isReset(netlist, lines, line),
  );
  const shiftsFrom = (first: number): boolean => range(q.length).every((at) => shifts[first + at]);
  const captures = range(lines.count).filter(
    (line) =>
      !shifts[line] && !isReset(netlist, lines, line) && shiftsFrom(line - q.length) && shiftsFrom(line + 1),
  );
  const trace = new Machine(netlist).run(lines);
  const view = oneClockView(netlist);
  const vectors = buildVectors(captures.length, inputCount(view.netlist), (at, bit) =>
    bit < lines.width ? bitAt(lines, captures[at], bit) : bitAt(trace, captures[at], q[bit - lines.width]),
  );
  const all = new FaultList(view.netlist, faults.model);
  const left = all.copy().apply(vectors);
  view.cells.forEach((original, cell) => {
    if (typeOfCell(netlist, original) === SCAN_MUX) return;
    const [listed, missed] = [all, left].map((list) => new Set(list.undetectedIn(cell)));
    faults.drop(original, (fault) => listed.has(fault) && !missed.has(fault));
  });
}
