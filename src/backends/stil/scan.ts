/* The scan structures of a STIL file, and the loads that one call of a procedure can stand for. */

import { cellName, type Netlist } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import { runsOf } from '../../ir/runs.js';
import type { Vectors } from '../../ir/vectors.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { type Chain, type Scan, serialsOf } from '../../sim/sequential/scan-chain.js';
import { dropByClocks } from '../../verify/simulate/clocked.js';
import { shiftsFrom } from '../../verify/simulate/loads.js';
import { dropByScan } from '../../verify/simulate/scanned.js';
import { comparedOf } from '../expected.js';
import type { Build } from '../output.js';
import { modelOf } from '../report/report.js';

/** How many loads are written out cycle by cycle, in the order in which that is tried. */
const SPELLED_OUT = [0, 1, 3, 24];

export const endsOf = ({ chains }: Scan): number[] =>
  chains.flatMap(({ ends }) => ends.map(({ bit }) => bit));

/** With a `!` wherever the data is inverted. */
export function cellsOf(netlist: Netlist, { stages, ends: [end] }: Chain): string[] {
  const { cells } = registersOf(netlist);
  return [...stages, end].flatMap((own, at) => [
    ...(own.isInverted === (stages[at - 1]?.isInverted ?? false) ? [] : ['!']),
    ...('register' in own ? [`"${cellName(netlist, cells[own.register]).replaceAll('"', '_')}"`] : []),
  ]);
}

/** The first line of each whole shift in which the other inputs are held. */
function wholeShifts(netlist: Netlist, scan: Scan, lines: Vectors, span: number): number[] {
  const [shifts, starts] = [shiftsFrom(netlist, scan, lines), [] as number[]];
  let [line, end] = [0, 0];
  for (const { bits } of runsOf(lines, serialsOf(scan)))
    for (end += bits[0].length; line < end;)
      if (Math.min(shifts[line], end - line) < scan.length) line++;
      else line += scan.length + (starts.push(line), span);
  return starts;
}

/**
 * A call compares the ends of the chains alone. Where the other outputs show some fault in a shift that nothing else does, the
 * first loads, or all, stay plain cycles.
 */
export function calledLoads(build: Build, scan: Scan): Set<number> {
  const [{ netlist, vectors }, model, ends] = [build.design, modelOf(build.report), endsOf(scan)];
  const all = wholeShifts(netlist, scan, vectors, model.captures ? 2 : 1);
  const missedWith = (starts: readonly number[]): number => {
    const { blocks, ...size } = comparedOf(build)!;
    const inCalls = new Int32Array(blocks.length);
    for (const start of starts)
      for (let line = start; line < start + scan.length; line++) inCalls[line >> 5] |= 1 << (line & 31);
    const compared = {
      ...size,
      blocks: blocks.map((block, at) =>
        block.map((lanes, bit) => (ends.includes(bit) ? lanes : lanes & ~inCalls[at])),
      ),
    };
    const faults = clockedFaults(netlist, model, build.report.clocked?.resetTested === true);
    dropByScan(netlist, scan, vectors, faults, dropByClocks, { compared });
    return faults.undetectedCount;
  };
  const { total, detected } = build.report.faults;
  const kept = SPELLED_OUT.find((count) => missedWith(all.slice(count)) <= total - detected);
  return new Set(all.slice(kept ?? Infinity));
}
