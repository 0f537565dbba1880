/*
 * Sequential test generation. Hill climbing takes the easy faults, and SAT on time frames unrolled from the present
 * state takes the rest.
 */

import type { FaultModel } from '../faults/models.js';
import type { SiteFault } from '../faults/sites.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../ir/netlist.js';
import { isFullyReset, registersOf, resetNet } from '../ir/register.js';
import { packVectors, type Vector } from '../ir/vectors.js';
import { SequenceProver } from '../sat/sequence-prover.js';
import type { FaultList } from '../sim/fault-list.js';
import { clockedFaults, NEVER_RESETS } from '../sim/sequential/faults.js';
import { knownResponses } from '../sim/sequential/power-up.js';
import { SequenceSimulator } from '../sim/sequential/sequence-simulator.js';
import { range, sum } from '../support/collections.js';
import { seededRandom } from '../support/numbers.js';
import {
  CLIMB,
  EXCITING_CLOCKS,
  EXCITING_RETRIES,
  FAULTS_TRIED_A_SEQUENCE,
  FRUITLESS_RESETS,
  MAX_FAILURES,
  MIN_REACH,
} from './budget.js';
import { SequenceHillClimb } from './hill-climb.js';
import { dropOverwritten } from './overwritten.js';
import { stepsOf } from './progress.js';
import { needlessResets } from './proofs.js';
import { dropAsLogic, dropUnseenResets, inductionDepth } from './redundancy.js';

export interface SequenceSettings {
  readonly model: FaultModel;
  readonly testReset: boolean;
  /** Go on after faults for which neither a test nor a proof was found. */
  readonly persist: boolean;
  readonly onProgress: (activity: string) => void;
}

/** A test that grows at its end, simulated as it does. */
class Sequence {
  readonly lines: Vector[] = [];
  private readonly simulator: SequenceSimulator;
  private readonly gains: number[] = [];
  private readonly random = seededRandom(3);
  /** How many clocks an error may need to reach a port. */
  private readonly flush: number;
  /** So many lines stay, for a fault that keeps registers unknown. Only the verifier's SAT can see it. */
  private needed = 0;

  constructor(
    private readonly netlist: Netlist,
    private readonly settings: SequenceSettings,
    readonly faults: FaultList,
  ) {
    this.simulator = new SequenceSimulator(netlist, this.faults);
    this.flush = inductionDepth(netlist);
  }

  append(lines: readonly Vector[]): number {
    this.onStep();
    const packed = packVectors(lines, inputCount(this.netlist));
    // Only the opening lines can still depend on the power-up state: they hold a reset, or fill the pipeline.
    const compared = this.lines.length === 0 ? knownResponses(this.netlist, packed) : undefined;
    const gains = this.simulator.apply(packed, compared);
    lines.forEach((line, at) => (this.lines.push(line), this.gains.push(gains[at])));
    return sum(gains);
  }

  /** The lines up to the last that detects a fault. */
  useful(least: number): Vector[] {
    return this.lines.slice(0, Math.max(least, this.needed, this.gains.findLastIndex(Boolean) + 1));
  }

  climb(): void {
    const hillClimb = new SequenceHillClimb(this.netlist, this.faults, this.random);
    const patience = Math.max(CLIMB.fruitlessClocks, this.flush);
    for (let idle = 0; idle < patience && hillClimb.work < CLIMB.mostWork && this.hasOthers();) {
      const gain = this.append(hillClimb.next(this.simulator.good.state, CLIMB.clocks));
      idle = gain > 0 ? 0 : idle + CLIMB.clocks;
    }
  }

  /** For rows that guessing does not hit. */
  excite(): void {
    const prover = new SequenceProver(this.netlist, 'scaled');
    for (let idle = 0; !prover.isSpent && this.hasOthers();) {
      const gaveUp = prover.gaveUp;
      const lines = prover.excite(this.simulator.good.state, EXCITING_CLOCKS, this.others());
      if (this.append(lines) > 0) idle = 0;
      // The solver's luck depends much on its first guesses, so a row that it gave up on is worth new ones.
      else if (prover.gaveUp === gaveUp || ++idle > EXCITING_RETRIES) return;
    }
  }

  /** A flip-flop that ignores its reset shows if it held a 1. Each flush also fills the array for the next reset. */
  resetAtRandom(): void {
    const width = inputCount(this.netlist);
    const reset = resetNet(this.netlist) - FIRST_INPUT;
    const isLeft = (): boolean =>
      [...this.faults.undetected()].some(([, faults]) => faults.includes(NEVER_RESETS));
    for (let idle = 0; idle < FRUITLESS_RESETS && isLeft();) {
      const lines = range(this.flush + 2).map((line) =>
        Uint8Array.from(range(width), (bit) => (bit === reset ? Number(line > 0) : this.random() & 1)),
      );
      idle = this.append(lines) > 0 ? 0 : idle + 1;
    }
  }

  targetEachFault(): void {
    const { netlist, simulator, faults, settings } = this;
    const prover = new SequenceProver(netlist, settings.persist ? undefined : 'hasty');
    const reach = Math.max(MIN_REACH, 2 * registersOf(netlist).cells.length);
    let failures = 0;
    dropUnseenResets(netlist, faults, settings.model.normalOnly);
    // Each of these would take the prover's whole budget for a fault.
    if (!isFullyReset(netlist)) dropOverwritten(netlist, faults);
    for (const target of [...simulator.open()]) {
      if (prover.isSpent || (failures === MAX_FAILURES && !settings.persist)) return;
      if (!target.isOpen()) continue;
      this.onStep();
      const expose = (most: number, isBrief?: boolean): Vector[] | undefined =>
        prover.generateTest(target, simulator.good.state, most, this.others(target.site), isBrief);
      const needsNoTest = (depth: number): boolean => {
        const isProved = prover.cannotShow(target, settings.model.normalOnly, depth);
        if (isProved && target.fault === NEVER_RESETS) needlessResets(netlist).add(target.site);
        return isProved;
      };
      // The cheap proof and the short search go first.
      const isRedundant = needsNoTest(0);
      let lines = isRedundant ? undefined : expose(this.flush + 1);
      if (!lines && !isRedundant && !needsNoTest(this.flush)) {
        // A long way that is also hard to find, as in a counter, is better left to a scan chain.
        lines = expose(reach, !settings.persist);
        if (!lines) failures++;
      }
      if (lines) this.append(lines);
      else faults.drop(target.site, (fault) => fault === target.fault);
      if (lines && !isFullyReset(netlist) && target.isOpen()) this.needed = this.lines.length;
    }
  }

  private onStep(): void {
    stepsOf(this.settings.onProgress, 'generating clocks')(this.faults.undetectedCount);
  }

  private hasOthers(): boolean {
    for (const [, faults] of this.faults.undetected())
      if (faults.some((fault) => fault !== NEVER_RESETS)) return true;
    return false;
  }

  private *others(site?: number): Generator<SiteFault> {
    let count = 0;
    for (const [other, [fault]] of this.faults.undetected()) {
      if (other === site) continue;
      if (count++ === FAULTS_TRIED_A_SEQUENCE) return;
      yield { site: other, fault };
    }
  }
}

/**
 * Completes a test at one size: clocks that apply many of the rows still needed, and then SAT over the unrolled
 * circuit for each fault that is left. The result begins with `lines`, which leave no state unknown. `faults` may
 * lack some that those detect.
 */
export function completeSequence(
  netlist: Netlist,
  lines: readonly Vector[],
  settings: SequenceSettings,
  faults = clockedFaults(netlist, settings.model, settings.testReset),
): Vector[] {
  const opening = (given: readonly Vector[]): Sequence => {
    const sequence = new Sequence(netlist, settings, faults);
    sequence.append(given);
    if (settings.model.normalOnly) dropAsLogic(netlist, sequence.faults);
    return sequence;
  };
  // What a step adds after its last detection is dropped before the next begins, with the faults that are left.
  const steps = ['climb', 'excite', 'resetAtRandom', 'targetEachFault'] as const;
  return steps.reduce(
    (given, step) => {
      const sequence = opening(given);
      sequence[step]();
      return sequence.useful(given.length);
    },
    [...lines],
  );
}
