/*
 * Fault simulation of the loads of a scan test, from any state at power-up. A clock between two whole shifts is a vector for one
 * clock of logic, whose state is the bits that went in, and the far faster combinational simulator can judge it:
 *
 * - A fault that cannot disturb a shift neither spoils that state nor hides the next. Any such clock serves.
 * - One that disturbs a single stage needs a clock that shifts too. Every bit then passes that stage once and leaves its
 *   chain. So either a wrong bit comes out, or the state was right and the fault acts as it does in the one clock.
 * - A stuck flip-flop gives one value to all that is shifted out through it.
 *
 * For slow pins the first two hold of two clocks in a row.
 */

import { FIRST_INPUT, type Netlist } from '../../ir/netlist.js';
import { registersOf, RESET } from '../../ir/register.js';
import { bitAt, buildVectors, LANES, lanesOf, type Vectors } from '../../ir/vectors.js';
import { oneClockView } from '../../ir/views.js';
import type { FaultList } from '../../sim/fault-list.js';
import { simulateBlock } from '../../sim/logic.js';
import { ignoring } from '../../sim/masked.js';
import { isRegisterFault } from '../../sim/sequential/faults.js';
import { isReset } from '../../sim/sequential/machine.js';
import { dropInOneClock } from '../../sim/sequential/one-clock.js';
import { type Scan, shiftingIn, stagesDisturbed } from '../../sim/sequential/scan-chain.js';
import { dropInTwoClocks } from '../../sim/sequential/two-clocks.js';
import { memoized, range } from '../../support/collections.js';
import { lowestBit } from '../../support/numbers.js';
import type { Peeks } from '../../ir/vector-file.js';

/** For each line, how many clocks in a row shift from there on. */
export function shiftsFrom(netlist: Netlist, scan: Scan, lines: Vectors): Int32Array {
  const shifts = new Int32Array(lines.count + 1);
  const lanes = lines.blocks.map((block) => shiftingIn(netlist, scan, block, FIRST_INPUT));
  for (let line = lines.count - 1; line >= 0; line--)
    if ((lanes[line >> 5] >>> (line & 31)) & 1) shifts[line] = shifts[line + 1] + 1;
  return shifts;
}

/** For each register, its chain and its stage in that. */
export const placesOf = memoized(({ chains }: Scan) => {
  const places: { chain: Scan['chains'][number]; stage: number }[] = [];
  for (const chain of chains)
    chain.stages.forEach(({ register }, stage) => (places[register] = { chain, stage }));
  return places;
});

/** The clocks of a test that stand between two whole shifts, `span` at a time. */
export class Frames {
  /** The first line of each. Of a long run of shifts, those a whole number of loads from either end. */
  readonly starts: number[] = [];
  /** For each line, how many clocks in a row have shifted before it. */
  private readonly before: Int32Array;
  private readonly after: Int32Array;

  constructor(
    netlist: Netlist,
    private readonly scan: Scan,
    private readonly lines: Vectors,
    readonly span: number,
  ) {
    const [{ length }, after] = [scan, (this.after = shiftsFrom(netlist, scan, lines))];
    const before = (this.before = new Int32Array(lines.count + 1));
    for (let line = 0; line < lines.count; line++) {
      before[line + 1] = after[line] ? before[line] + 1 : 0;
      if (before[line] < length || !(after[line + span] >= length)) continue;
      const isWhole = [before[line], after[line + span]].some((count) => count % (length + span) === length);
      if (after[line] >= span ? isWhole : span > 1 || !isReset(netlist, lines, line)) this.starts.push(line);
    }
  }

  isLoaded(line: number): boolean {
    return this.before[line] >= this.scan.length;
  }

  /** What a register holds in a line that `isLoaded`. */
  stateAt(line: number, register: number): number {
    const { chain, stage } = placesOf(this.scan)[register];
    return (
      bitAt(this.lines, line - 1 - stage, chain.first - FIRST_INPUT) ^ Number(chain.stages[stage].isInverted)
    );
  }

  /** The line in which the last state of a register leaves its chain. */
  exitOf(start: number, register: number): number {
    const { chain, stage } = placesOf(this.scan)[register];
    return start + this.span + chain.stages.length - 1 - stage;
  }

  /** The first line, the state, and any second line. */
  vectors(starts: readonly number[]): Vectors {
    const [{ lines, span }, { length }] = [this, placesOf(this.scan)];
    const { width } = lines;
    return buildVectors(starts.length, span * width + length, (at, bit) =>
      bit < width
        ? bitAt(lines, starts[at], bit)
        : bit < width + length
          ? this.stateAt(starts[at], bit - width)
          : bitAt(lines, starts[at] + 1, bit - width - length),
    );
  }

  /** Marks the bits of the last response, and then of the last state, that are not compared. */
  masks(starts: readonly number[], compared: Vectors): Vectors {
    const [{ width }, places] = [compared, placesOf(this.scan)];
    return buildVectors(starts.length, width + places.length, (at, bit) => {
      if (bit < width) return 1 - bitAt(compared, starts[at] + this.span - 1, bit);
      const exit = this.exitOf(starts[at], bit - width);
      return Number(!places[bit - width].chain.ends.some((end) => bitAt(compared, exit, end.bit)));
    });
  }

  /** Those that only shift, and round which every bit is compared as it leaves. */
  watched(compared: Vectors): number[] {
    const { scan, span, after } = this;
    const isWatched = (start: number): boolean =>
      range(scan.length + span).every((clock) =>
        scan.chains.every(({ ends }) => ends.every(({ bit }) => bitAt(compared, start + clock, bit))),
      ) &&
      range(scan.length).every((clock) =>
        scan.chains.every(({ ends }) => ends.every(({ bit }) => bitAt(compared, start - 1 - clock, bit))),
      );
    return this.starts.filter((start) => after[start] >= span && isWatched(start));
  }
}

function dropStuckRegisters(
  netlist: Netlist,
  vectors: Vectors,
  masks: Vectors,
  faults: FaultList,
  credit: (vector: number) => void,
): void {
  const [view, { cells, d }] = [oneClockView(netlist), registersOf(netlist)];
  vectors.blocks.forEach((block, at) => {
    const values = simulateBlock(view.netlist, block);
    cells.forEach((cell, register) => {
      const seen = lanesOf(vectors, at) & ~masks.blocks[at][masks.width - d.length + register];
      faults.drop(cell, (fault) => {
        const lanes =
          isRegisterFault(fault) && fault.pin !== RESET
            ? seen & (values[view.netOf[d[register]]] ^ -fault.value)
            : 0;
        if (lanes) credit(at * LANES + lowestBit(lanes));
        return lanes !== 0;
      });
    });
  });
}

/** What a tester compares. */
export interface Watch {
  readonly compared: Vectors;
  readonly peeks?: Peeks;
  /** Gains, at a line of each load, the faults that this is the first to detect. */
  readonly gains?: number[];
}

/** Drops the faults that the clocks between whole shifts detect. */
export function dropByLoads(
  netlist: Netlist,
  scan: Scan,
  lines: Vectors,
  faults: FaultList,
  { compared, peeks, gains }: Watch,
): void {
  if (faults.undetectedCount === 0) return;
  const frames = new Frames(netlist, scan, lines, faults.model.captures ? 2 : 1);
  const simulate = (stages: number, starts: readonly number[], vectors: Vectors, masks: Vectors): void =>
    (faults.model.captures ? dropInTwoClocks : dropInOneClock)(
      netlist,
      faults,
      (open) =>
        open.apply(
          vectors,
          gains && ((_site, _fault, block, lanes) => gains[starts[block * LANES + lowestBit(lanes)]]++),
          ignoring(open.netlist, masks),
        ),
      (site, fault) => stagesDisturbed(netlist, scan, site, fault) === stages,
    );
  [frames.starts, frames.watched(compared)].forEach((starts, stages) => {
    const [vectors, masks] = [frames.vectors(starts), frames.masks(starts, compared)];
    if (stages === 0 && !faults.model.captures)
      dropStuckRegisters(netlist, vectors, masks, faults, (at) => gains && gains[starts[at]]++);
    if (starts.length > 0) simulate(stages, starts, vectors, masks);
  });
  if (!peeks || faults.model.captures) return;
  const loaded = range(peeks.before.length).filter((at) => frames.isLoaded(peeks.before[at]));
  const [{ width }, registers] = [lines, placesOf(scan).length];
  simulate(
    0,
    loaded.map((at) => Math.min(peeks.before[at], lines.count - 1)),
    buildVectors(loaded.length, width + registers, (at, bit) =>
      bit < width
        ? bitAt(peeks.inputs, loaded[at], bit)
        : frames.stateAt(peeks.before[loaded[at]], bit - width),
    ),
    buildVectors(loaded.length, compared.width + registers, (at, bit) =>
      Number(bit >= compared.width || !bitAt(peeks.compared, loaded[at], bit)),
    ),
  );
}
