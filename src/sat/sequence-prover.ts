/*
 * Tests and proofs for one fault of a clocked circuit: bounded unrolling finds a sequence, and k-induction shows that
 * there is none.
 */

import type { SiteFault } from '../faults/sites.js';
import { inputPorts, type Netlist, resultsOnly } from '../ir/netlist.js';
import { clockingOf, hasFeedback, isRegister, lacksReset, registersOf } from '../ir/register.js';
import type { Vector } from '../ir/vectors.js';
import { outputNets } from '../sim/logic.js';
import { isRegisterFault, NEVER_RESETS } from '../sim/sequential/faults.js';
import { Machine } from '../sim/sequential/machine.js';
import type { OpenFault } from '../sim/sequential/sequence-simulator.js';
import { getOrAdd, range } from '../support/collections.js';
import { seededRandom } from '../support/numbers.js';
import { SCALED, SEQUENCES } from './budget.js';
import { or } from './formulas.js';
import { FALSE, type Literal, type Outcome, withSolver } from './solver.js';
import { constants, type Frame, Unrolling } from './unrolling.js';

/** What must never happen in a clock, given the good and the faulty circuit. */
interface Claim {
  readonly broken: (good: Frame, faulty: Frame) => Literal;
  /** Whether the claim, so far as it has held, keeps the two states equal. */
  readonly keepsState: boolean;
}

/** Finds clocks that expose one fault of a clocked netlist, or proves by induction that there are none. */
export class SequenceProver {
  /** How many questions it has left unanswered. */
  gaveUp = 0;
  private work = 0;
  private readonly idle = new Map<boolean, ReadonlySet<number>>();
  private readonly random = seededRandom(11);

  /**
   * A `hasty` prover has a scan chain behind it, so it does not labour over a large formula. A `scaled` one gets more work for a
   * larger array, which needs more clocks, and spends less of it on sharing them.
   */
  constructor(
    private readonly netlist: Netlist,
    private readonly effort?: 'hasty' | 'scaled',
  ) {}

  get isSpent(): boolean {
    return (
      this.work > SEQUENCES.work + (this.effort === 'scaled' ? SCALED.workACell * this.netlist.cellCount : 0)
    );
  }

  /**
   * The fewest further clocks, up to `most`, after which the fault has shown. They also apply a row of as many of
   * `others` as come easily.
   */
  generateTest(
    target: OpenFault,
    goodState: Int32Array,
    most: number,
    others: Iterable<SiteFault>,
    isBrief = false,
  ): Vector[] | undefined {
    const outputs = this.outputs(false);
    return this.unrolled(false, (unrolling) => {
      const frames: Frame[] = [];
      let [state, faultyState] = [constants(goodState), constants(target.state())];
      let before: Frame | undefined;
      while (frames.length < most && this.work + unrolling.work <= SEQUENCES.work) {
        const good = unrolling.good(state);
        const faulty = unrolling.faulty(good, faultyState, target, before, FALSE);
        [state, faultyState, before] = [good.next, faulty.next, target.fault.launch && faulty];
        frames.push(good);
        unrolling.solver.scatter(unrolling.inputsOf(good), this.random);
        const wanted = [unrolling.differ(outputs(good), outputs(faulty))];
        const outcome = this.solve(
          unrolling,
          wanted,
          isBrief ? SEQUENCES.conflicts.briefly : SEQUENCES.conflicts.find,
        );
        if (outcome === 'unknown') break;
        if (outcome === 'satisfiable') return this.shared(unrolling, frames, wanted, others);
      }
      return undefined;
    });
  }

  /** Clocks that apply a row of as many of `targets` as come easily. That is far cheaper than following an error. */
  excite(goodState: Int32Array, clocks: number, targets: Iterable<SiteFault>): Vector[] {
    return this.unrolled(false, (unrolling) => {
      const frames = [unrolling.good(constants(goodState), false)];
      while (frames.length < clocks) frames.push(unrolling.good(frames.at(-1)!.next, false));
      for (const frame of frames) unrolling.solver.scatter(unrolling.inputsOf(frame), this.random);
      return this.solve(unrolling, [], SEQUENCES.conflicts.find) === 'satisfiable'
        ? this.shared(unrolling, frames, [], targets)
        : [];
    });
  }

  /** Whether the fault is proved never to change an output, by induction over up to `depth` clocks. */
  cannotShow(target: SiteFault, normalOperation: boolean, depth: number): boolean {
    const { site, fault } = target;
    // The unrolling has no slow flip-flops.
    if (fault.launch && site >= 0 && isRegister(this.netlist, site)) return false;
    const outputs = this.outputs(normalOperation);
    const claims = (unrolling: Unrolling): Claim[] => {
      const shows: Claim['broken'] = (good, faulty) => unrolling.differ(outputs(good), outputs(faulty));
      const leavesTrace: Claim['broken'] = (good, faulty) =>
        or(unrolling.solver, [shows(good, faulty), unrolling.differ(good.next, faulty.next)]);
      const isExcited: Claim['broken'] = ({ values }) => unrolling.receives(values, site, fault.effects);
      return [
        ...(isRegisterFault(fault) ? [] : [{ broken: isExcited, keepsState: true }]),
        { broken: leavesTrace, keepsState: true },
        { broken: shows, keepsState: false },
      ];
    };
    const idle = getOrAdd(this.idle, normalOperation, () => this.neverSet(normalOperation));
    return (
      fault.effects.length === 0 ||
      this.unrolled(normalOperation, (unrolling) =>
        fault === NEVER_RESETS
          ? this.diesOut(unrolling, target, outputs, depth)
          : [...new Set([0, depth])].some((most) =>
              claims(unrolling).some((claim) => this.holds(unrolling, target, claim, most, idle)),
            ),
      )
    );
  }

  /** The inputs of the solution that the solver holds, or of a later one that also applies rows of `others`. */
  private shared(
    unrolling: Unrolling,
    frames: readonly Frame[],
    wanted: Literal[],
    others: Iterable<SiteFault>,
  ): Vector[] {
    const { solver } = unrolling;
    const found = (): Vector[] => frames.map((frame) => solver.values(unrolling.inputsOf(frame)));
    let [lines, isFirst, misses] = [found(), wanted.length === 0, 0];
    for (const { site, fault } of others) {
      const applied = or(
        solver,
        frames.map(({ values }) => unrolling.receives(values, site, fault.effects)),
      );
      const conflicts = isFirst ? SEQUENCES.conflicts.find : SEQUENCES.conflicts.share;
      isFirst = false;
      if (this.solve(unrolling, [...wanted, applied], conflicts) === 'satisfiable') {
        wanted.push(applied);
        lines = found();
      } else if (this.effort === 'scaled' && wanted.length > 0 && ++misses * unrolling.work > SCALED.misses)
        break;
    }
    return lines;
  }

  /**
   * The registers that are 0 when normal operation begins. Others may hold anything. A pipeline with no reset counts as cleared,
   * since no fault can keep it from flushing itself.
   */
  private clearedAtStart(): Set<number> {
    const { netlist } = this;
    const { unreset } = registersOf(netlist);
    const isAbsent = lacksReset(netlist);
    if (clockingOf(netlist)!.startsAtZero || (isAbsent && !hasFeedback(netlist)))
      return new Set(unreset.keys());
    return new Set(isAbsent ? [] : range(unreset.length).filter((at) => !unreset[at]));
  }

  /** Registers of the good circuit that stay 0 for ever, since none of them is set while all are 0. */
  private neverSet(normalOperation: boolean): Set<number> {
    const machine = new Machine(this.netlist);
    const ports = inputPorts(this.netlist);
    const idle = new Set(this.clearedAtStart());
    // Random operands rule most of them out cheaply.
    for (let before = Infinity; idle.size < before;) {
      before = idle.size;
      machine.settle(
        ports.flatMap(({ nets, test, reset }) =>
          Array.from(nets, () => (reset ? -1 : test ? 0 : this.random())),
        ),
      );
      machine.clock();
      machine.state.forEach((lanes, at) => lanes && idle.delete(at));
    }
    return this.unrolled(normalOperation, (unrolling) => {
      const { solver } = unrolling;
      const state = unrolling.anyState();
      const { next } = unrolling.good(state);
      for (let tries = 0; tries < SEQUENCES.idleTries; tries++) {
        const isSet = or(
          solver,
          [...idle].map((at) => next[at]),
        );
        const outcome = this.solve(
          unrolling,
          [...[...idle].map((at) => -state[at]), isSet],
          SEQUENCES.conflicts.prove,
        );
        if (outcome === 'unsatisfiable') return idle;
        if (outcome === 'unknown') break;
        for (const at of idle) if (solver.value(next[at])) idle.delete(at);
      }
      return new Set();
    });
  }

  /** Whether what one flip-flop holds and takes in during a clock of reset is gone before it reaches an output. */
  private diesOut(
    unrolling: Unrolling,
    target: SiteFault,
    outputs: (frame: Frame) => Literal[],
    depth: number,
  ): boolean {
    const { cells, unreset } = registersOf(this.netlist);
    let state: Int32Array = unreset.map((isKept) => (isKept ? unrolling.solver.variable() : FALSE));
    let faultyState: Int32Array = cells.map((cell, at) =>
      cell === target.site ? unrolling.solver.variable() : state[at],
    );
    const never = (literal: Literal): boolean =>
      this.solve(unrolling, [literal], SEQUENCES.conflicts.prove) === 'unsatisfiable';
    for (let clock = 0; clock <= depth + 1; clock++) {
      // Another reset would only start the same argument again.
      const good = unrolling.good(state, clock === 0);
      const faulty = unrolling.faulty(good, faultyState, target);
      [state, faultyState] = [good.next, faulty.next];
      if (!never(unrolling.differ(outputs(good), outputs(faulty)))) return false;
      if (never(unrolling.differ(state, faultyState))) return true;
    }
    return false;
  }

  /** It holds in the first k clocks after a reset, and in any clock that follows k in which it held. */
  private holds(
    unrolling: Unrolling,
    target: SiteFault,
    claim: Claim,
    depth: number,
    idle: ReadonlySet<number>,
  ): boolean {
    const clocksFrom = (first: Int32Array, faultyFirst: Int32Array): (() => Literal) => {
      let [state, faultyState] = [first, faultyFirst];
      return () => {
        const good = unrolling.good(state);
        const faulty = unrolling.faulty(good, faultyState, target);
        [state, faultyState] = [good.next, claim.keepsState ? good.next : faulty.next];
        return claim.broken(good, faulty);
      };
    };
    const cleared = unrolling.anyState(this.clearedAtStart());
    const any = unrolling.anyState(idle);
    const base = clocksFrom(cleared, cleared);
    const step = clocksFrom(any, claim.keepsState ? any : unrolling.anyState());
    const held: Literal[] = [];
    while (held.length <= depth && this.work + unrolling.work <= SEQUENCES.work) {
      const broken = step();
      if (this.solve(unrolling, [...held, broken], SEQUENCES.conflicts.prove) === 'unsatisfiable')
        return true;
      if (this.solve(unrolling, [base()], SEQUENCES.conflicts.prove) !== 'unsatisfiable') break;
      held.push(-broken);
    }
    return false;
  }

  private outputs(normalOperation: boolean): (frame: Frame) => Literal[] {
    const nets = [...outputNets(normalOperation ? resultsOnly(this.netlist) : this.netlist)];
    return ({ values }) => nets.map((net) => values[net]);
  }

  private solve({ solver, work }: Unrolling, assumptions: Literal[], conflicts: number): Outcome {
    const outcome = solver.solve(
      assumptions,
      this.effort === 'hasty' ? Math.min(conflicts, Math.ceil(SEQUENCES.hastyWork / (1 + work))) : conflicts,
    );
    if (outcome === 'unknown') this.gaveUp++;
    this.work += work / 100 + (outcome === 'unknown' ? conflicts * 4 : 0);
    return outcome;
  }

  private unrolled<T>(normalOperation: boolean, use: (unrolling: Unrolling) => T): T {
    return withSolver((solver) => {
      const unrolling = new Unrolling(solver, this.netlist, normalOperation);
      const result = use(unrolling);
      this.work += unrolling.work + SEQUENCES.solverWork;
      return result;
    });
  }
}
