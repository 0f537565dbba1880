/*
 * Fault simulation of a test through a scan chain, from any state at power-up. A clock between two whole shifts is a vector
 * for one clock of logic, whose state is the bits that went in, and the far faster combinational simulator can judge it:
 *
 * - A fault that cannot disturb a shift neither spoils that state nor hides the next. Any such clock serves.
 * - One that disturbs a single stage needs a clock that shifts too. Every bit then passes that stage once and leaves the
 *   chain. So either a wrong bit comes out, or the state was right and the fault acts as it does in the one clock.
 * - A stuck flip-flop gives one value to all that is shifted out through it.
 *
 * What these leave is simulated clock by clock. A test too long for that gets only some stretches, each as if from power-up.
 */

import { dropAsLogic, dropByStructure, dropInWindows } from '../../atpg/redundancy.js';
import type { CellFault } from '../../faults/models.js';
import type { FaultSite } from '../../faults/sites.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import { registersOf, RESET, resetNet } from '../../ir/register.js';
import { allOnesFrom, sliceVectors } from '../../ir/runs.js';
import { bitAt, buildVectors, lanesOf, type Vectors } from '../../ir/vectors.js';
import { oneClockView } from '../../ir/views.js';
import { SCANNED } from '../../sim/budget.js';
import type { FaultList } from '../../sim/fault-list.js';
import { simulateBlock } from '../../sim/logic.js';
import { isRegisterFault } from '../../sim/sequential/faults.js';
import { hasRoom, isReset } from '../../sim/sequential/machine.js';
import { dropInOneClock } from '../../sim/sequential/one-clock.js';
import { knownResponses } from '../../sim/sequential/power-up.js';
import { type ShiftRegister, stagesDisturbed } from '../../sim/sequential/scan-chain.js';

type Picks = (site: FaultSite, fault: CellFault) => boolean;

/** For each line, how many clocks in a row shift from there on. */
export function shiftsFrom(netlist: Netlist, { shift }: ShiftRegister, lines: Vectors): Int32Array {
  const shifts = new Int32Array(lines.count + 1);
  const lanes = lines.blocks.map(
    (block) => block[shift - FIRST_INPUT] & block[resetNet(netlist) - FIRST_INPUT],
  );
  for (let line = lines.count - 1; line >= 0; line--)
    if ((lanes[line >> 5] >>> (line & 31)) & 1) shifts[line] = shifts[line + 1] + 1;
  return shifts;
}

/** The clocks between two whole shifts. Of a long run of shifts, those a whole number of loads from either end. */
function framedClocks(netlist: Netlist, chain: ShiftRegister, lines: Vectors): number[] {
  const [{ length }, shifts] = [chain.stages, shiftsFrom(netlist, chain, lines)];
  const [from, clocks] = [allOnesFrom(knownResponses(netlist, lines)), [] as number[]];
  for (let line = 0, before = 0; line < lines.count; before = shifts[line++] ? before + 1 : 0) {
    const after = shifts[line + 1];
    if (line < from || before < length || after < length) continue;
    const isWhole = before % (length + 1) === length || after % (length + 1) === length;
    if (shifts[line] ? isWhole : !isReset(netlist, lines, line)) clocks.push(line);
  }
  return clocks;
}

/** The inputs and the state in each of these clocks. */
function vectorsAt(
  netlist: Netlist,
  { first, stages }: ShiftRegister,
  lines: Vectors,
  clocks: readonly number[],
): Vectors {
  const stageOf = new Int32Array(stages.length);
  stages.forEach(({ register }, stage) => (stageOf[register] = stage));
  return buildVectors(clocks.length, inputCount(netlist) + stages.length, (at, bit) => {
    if (bit < lines.width) return bitAt(lines, clocks[at], bit);
    const stage = stageOf[bit - lines.width];
    return bitAt(lines, clocks[at] - 1 - stage, first - FIRST_INPUT) ^ Number(stages[stage].isInverted);
  });
}

function dropStuckRegisters(netlist: Netlist, vectors: Vectors, faults: FaultList): void {
  const [view, { cells, d }] = [oneClockView(netlist), registersOf(netlist)];
  const [zeros, ones] = [d.map(() => 0), d.map(() => 0)];
  vectors.blocks.forEach((block, at) => {
    const values = simulateBlock(view.netlist, block);
    d.forEach((net, register) => {
      zeros[register] |= ~values[view.netOf[net]] & lanesOf(vectors, at);
      ones[register] |= values[view.netOf[net]] & lanesOf(vectors, at);
    });
  });
  cells.forEach((cell, at) =>
    faults.drop(
      cell,
      (fault) => isRegisterFault(fault) && fault.pin !== RESET && (fault.value ? zeros : ones)[at] !== 0,
    ),
  );
}

/** Runs `drop` on the faults that `picks` takes, and takes off the list those that it does. */
function dropAmong(faults: FaultList, picks: Picks, drop: (some: FaultList) => void): void {
  const some = faults.copy().without((site, fault) => !picks(site, fault));
  if (some.undetectedCount === 0) return;
  const before = some.copy();
  drop(some);
  for (const [site, own] of before.undetected())
    faults.drop(site, (fault) => own.includes(fault) && !some.undetectedIn(site).includes(fault));
}

/** Drops the faults that the clocks between whole shifts detect. */
export function dropByLoads(netlist: Netlist, chain: ShiftRegister, lines: Vectors, faults: FaultList): void {
  if (faults.undetectedCount === 0) return;
  const clocks = framedClocks(netlist, chain, lines);
  const shifting = clocks.filter((line) => bitAt(lines, line, chain.shift - FIRST_INPUT));
  const vectors = [clocks, shifting].map((some) => vectorsAt(netlist, chain, lines, some));
  dropStuckRegisters(netlist, vectors[0], faults);
  vectors.forEach((some, stages) =>
    dropInOneClock(
      netlist,
      faults,
      (open) => open.apply(some),
      (site, fault) => stagesDisturbed(netlist, chain, site, fault) === stages,
    ),
  );
}

/** Whether it costs little to simulate any faults in all the clocks. */
export function isShort({ cellCount }: Netlist, { count }: Vectors): boolean {
  return count * cellCount <= SCANNED.short;
}

/** Where the last whole shift begins before the test turns into something other than loads. */
function endOfLoads(netlist: Netlist, chain: ShiftRegister, lines: Vectors): number {
  const [{ length }, shifts] = [chain.stages, shiftsFrom(netlist, chain, lines)];
  if (shifts[1] < length) return 0;
  let start = 1;
  while (shifts[start + shifts[start] + 1] >= length && !isReset(netlist, lines, start + shifts[start]))
    start += shifts[start] + 1;
  const isAll = start + shifts[start] === lines.count && shifts[start] % (length + 1) === length;
  return isAll ? lines.count : start;
}

/** Drops the faults that the test detects. `byClocks` does so for some lines that start from any state. */
export function dropByScan(
  netlist: Netlist,
  chain: ShiftRegister,
  lines: Vectors,
  faults: FaultList,
  byClocks: (netlist: Netlist, lines: Vectors, faults: FaultList) => unknown,
): void {
  const simulate = (picks: Picks, from = 0, to = lines.count): void => {
    if (from < to) dropAmong(faults, picks, (some) => byClocks(netlist, sliceVectors(lines, from, to), some));
  };
  const stages = (site: FaultSite, fault: CellFault): number => stagesDisturbed(netlist, chain, site, fault);
  const isIn =
    (list: FaultList): Picks =>
    (site, fault) =>
      list.undetectedIn(site).includes(fault);
  dropByLoads(netlist, chain, lines, faults);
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
  const from = endOfLoads(netlist, chain, lines);
  if (hasRoom(netlist.netCount, lines.count - from)) simulate(() => true, from);
  const harmful = faults.copy().without((site, fault) => stages(site, fault) === 0);
  dropAsLogic(netlist, harmful);
  if (from > 0 && hasRoom(netlist.netCount, lines.count)) simulate(isIn(harmful));
}
