/*
 * Fault simulation of a whole scan test. What its loads leave is simulated clock by clock. A test too long for that gets only
 * some stretches, each as if from power-up.
 */

import { dropAsLogic, dropByStructure, dropInWindows } from '../../atpg/redundancy.js';
import type { CellFault } from '../../faults/models.js';
import type { FaultSite } from '../../faults/sites.js';
import type { Netlist } from '../../ir/netlist.js';
import { combined, sliceVectors } from '../../ir/runs.js';
import type { Vectors } from '../../ir/vectors.js';
import { SCANNED } from '../../sim/budget.js';
import type { FaultList } from '../../sim/fault-list.js';
import { hasRoom } from '../../sim/sequential/machine.js';
import { dropInOneClock } from '../../sim/sequential/one-clock.js';
import { knownResponses } from '../../sim/sequential/power-up.js';
import { type Scan, stagesDisturbed } from '../../sim/sequential/scan-chain.js';
import { dropByLoads, shiftsFrom, type Watch } from './loads.js';

type Picks = (site: FaultSite, fault: CellFault) => boolean;

/** Simulates some lines that start from any state, and gives the faults that each is the first to detect. */
type ByClocks = (netlist: Netlist, lines: Vectors, faults: FaultList, compared: Vectors) => readonly number[];

/** Runs `drop` on the faults that `picks` takes, and takes off the list those that it does. */
function dropAmong(faults: FaultList, picks: Picks, drop: (some: FaultList) => void): void {
  const some = faults.copy().without((site, fault) => !picks(site, fault));
  if (some.undetectedCount === 0) return;
  const before = some.copy();
  drop(some);
  for (const [site, own] of before.undetected())
    faults.drop(site, (fault) => own.includes(fault) && !some.undetectedIn(site).includes(fault));
}

/** Whether it costs little to simulate any faults in all the clocks. */
export function isShort({ cellCount }: Netlist, { count }: Vectors): boolean {
  return count * cellCount <= SCANNED.short;
}

/** Where the last whole shift begins, if the test turns into something other than loads after that. */
function endOfLoads({ length }: Scan, shifts: Int32Array, span: number): number {
  const count = shifts.length - 1;
  let start = shifts.findIndex((each) => each >= length);
  if (start < 0 || start > length) return 0;
  for (let gap; (gap = [1, span].find((each) => shifts[start + shifts[start] + each] >= length));)
    start += shifts[start] + gap;
  return start + shifts[start] === count && shifts[start] % (length + span) === length ? count : start;
}

/** Drops the faults that the test detects. */
export function dropByScan(
  netlist: Netlist,
  scan: Scan,
  lines: Vectors,
  faults: FaultList,
  byClocks: ByClocks,
  watch: Watch,
): void {
  const simulate = (picks: Picks, from = 0, end = lines.count): void => {
    const to = Math.min(end, lines.count);
    if (from >= to || !hasRoom(netlist.netCount, to - from)) return;
    dropAmong(faults, picks, (some) => {
      const own = sliceVectors(lines, from, to);
      const compared = combined(
        sliceVectors(watch.compared, from, to),
        knownResponses(netlist, own),
        (x, y) => x & y,
      );
      byClocks(netlist, own, some, compared).forEach(
        (gain, at) => watch.gains && (watch.gains[from + at] += gain),
      );
    });
  };
  const stages = (site: FaultSite, fault: CellFault): number => stagesDisturbed(netlist, scan, site, fault);
  const isIn =
    (list: FaultList): Picks =>
    (site, fault) =>
      list.undetectedIn(site).includes(fault);
  dropByLoads(netlist, scan, lines, faults, watch);
  if (isShort(netlist, lines)) return simulate(() => true);
  simulate((site, fault) => stages(site, fault) > 1, 0, Math.floor(SCANNED.short / netlist.cellCount));
  if (lines.count * netlist.cellCount <= SCANNED.exact) {
    // No clock shows a fault that has no test in any state.
    const testable = faults.copy();
    dropInOneClock(netlist, testable, (open) => {
      dropByStructure(open, false);
      dropInWindows(open, false);
    });
    return simulate(isIn(testable));
  }
  const span = faults.model.captures ? 2 : 1;
  const from = endOfLoads(scan, shiftsFrom(netlist, scan, lines), span);
  simulate(() => true, from);
  const harmful = faults.copy().without((site, fault) => stages(site, fault) === 0);
  dropAsLogic(netlist, harmful);
  // Most show within the first few loads.
  if (from > 0)
    for (const loads of [...SCANNED.loads, Infinity])
      simulate(isIn(harmful), 0, loads * (scan.length + span));
}
