/*
 * Fault simulation of a test through a scan chain. While the chain shifts, its multiplexers ignore the logic, so a fault
 * there can neither spoil a state that is shifted in nor hide one that is shifted out. Each clock between two whole shifts
 * is then a vector for one clock of logic, and the far faster combinational simulator can judge those faults.
 */

import { scanChainOf } from '../../sim/sequential/scan-chain.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import { bitAt, buildVectors, type Vectors } from '../../ir/vectors.js';
import { oneClockView } from '../../ir/views.js';
import { FaultList } from '../../sim/fault-list.js';
import { isReset, Machine } from '../../sim/sequential/machine.js';
import { range } from '../../support/collections.js';

/** Drops the faults of the logic that such clocks detect. Those of the chain and of the inputs are left. */
export function dropByScan(netlist: Netlist, lines: Vectors, faults: FaultList): void {
  const chain = scanChainOf(netlist);
  if (!chain) return;
  const { q } = registersOf(netlist);
  const shifts = range(lines.count).map(
    (line) => bitAt(lines, line, chain.shift - FIRST_INPUT) === 1 && !isReset(netlist, lines, line),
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
    if (chain.cells.has(original)) return;
    const [listed, missed] = [all, left].map((list) => new Set(list.undetectedIn(cell)));
    faults.drop(original, (fault) => listed.has(fault) && !missed.has(fault));
  });
}
