/*
 * Completes a test through a scan chain. Each vector for one clock of logic is shifted in with its inputs held, and applied.
 * The logic gets vectors that capture. What the chain itself still lacks then gets vectors that shift.
 */

import { SCAN_COMPACTION_GATES, SLIGHT_EFFORT, USUAL_EFFORT } from '../../atpg/budget.js';
import { stepsOf } from '../../atpg/progress.js';
import { inheritProofs } from '../../atpg/proofs.js';
import { dropAsLogic } from '../../atpg/redundancy.js';
import { completeSequence } from '../../atpg/sequential.js';
import { extension } from '../../atpg/short-test.js';
import { FIRST_INPUT, type Netlist, ONE, ZERO } from '../../ir/netlist.js';
import { readsReset, registersOf, resetNet } from '../../ir/register.js';
import { joinVectors, packRuns, type Run, sliceVectors } from '../../ir/runs.js';
import { packVectors, unpackVectors, type Vector, type Vectors } from '../../ir/vectors.js';
import { oneClockView } from '../../ir/views.js';
import type { FaultList } from '../../sim/fault-list.js';
import { gateCount } from '../../sim/gate-graph.js';
import { outputNets } from '../../sim/logic.js';
import { hasRoom, requireRoom } from '../../sim/sequential/machine.js';
import { dropInOneClock } from '../../sim/sequential/one-clock.js';
import { knownResponses } from '../../sim/sequential/power-up.js';
import { type ShiftRegister, stagesDisturbed } from '../../sim/sequential/scan-chain.js';
import { SequenceSimulator } from '../../sim/sequential/sequence-simulator.js';
import { range } from '../../support/collections.js';
import { dropByLoads, isShort, shiftsFrom } from '../../verify/simulate/scanned.js';
import type { Phase } from '../../verify/phases.js';
import type { Test } from '../../verify/recipe.js';
import type { Goals } from '../strategy.js';

/** With more left, clocks for one fault after another would run out of work. */
const MANY_FAULTS = 64;

export class Loads {
  private readonly vectors: Vector[] = [];

  /** The test starts with the `given` lines. */
  constructor(
    private readonly netlist: Netlist,
    private readonly chain: ShiftRegister,
    private readonly given: Vectors,
    private readonly goals: Goals,
  ) {}

  /** Those of the faults that the lines so far leave. */
  leftOf(faults: FaultList): FaultList {
    const [{ netlist }, lines, left] = [this, this.lines(), faults.copy()];
    stepsOf(this.goals.onProgress, 'simulating faults')(left.undetectedCount);
    dropByLoads(netlist, this.chain, lines, left);
    if (left.undetectedCount > 0 && isShort(netlist, lines))
      new SequenceSimulator(netlist, left).finish(lines, knownResponses(netlist, lines));
    return left;
  }

  /** The test, for faults that the given lines leave. It uses that list up. */
  complete(faults: FaultList, kind: 'scan' | 'vectors'): Omit<Test, 'edits'> {
    const { netlist, chain, goals } = this;
    // A fault that needs the reset to be low gets no vector here, so simulation has to say which are done.
    this.generate(readsReset(netlist) ? faults.copy() : faults, 0);
    const ofChain = this.leftOf(faults);
    if (goals.model.normalOnly) dropAsLogic(netlist, ofChain);
    this.generate(ofChain, 1);
    const left = this.leftOf(faults);
    dropAsLogic(netlist, left, 'by-scan');
    if (readsReset(netlist) && left.undetectedCount > MANY_FAULTS) this.addResets(left);
    const lines = this.lines();
    return { phases: [{ kind, lines }, ...this.clocksFor(left, lines)], scanIn: chain.first - FIRST_INPUT };
  }

  /** Loads that capture in reset, for logic that reads it. They stay if they detect any of the faults, and take those off. */
  private addResets(faults: FaultList): void {
    const { netlist, chain, vectors } = this;
    const [count, before, from] = [
      vectors.length,
      faults.undetectedCount,
      this.lines().count - chain.stages.length,
    ];
    this.generate(faults.copy(), 0, true);
    const lines = vectors.length > count && sliceVectors(this.lines(), Math.max(0, from));
    if (lines && hasRoom(netlist.netCount, lines.count))
      new SequenceSimulator(netlist, faults).finish(lines, knownResponses(netlist, lines));
    if (faults.undetectedCount === before) vectors.length = count;
  }

  /** With this value on the shift input. It takes off the list all the faults that it has tried. */
  private generate(faults: FaultList, shift: number, isReset = false): void {
    const { netlist, chain } = this;
    const [{ netlist: view, netOf }, reset] = [oneClockView(netlist), resetNet(netlist)];
    const held = new Map([
      [chain.shift, [ZERO, ONE][shift]],
      [reset, isReset ? ZERO : ONE],
    ]);
    const { q, unreset } = registersOf(netlist);
    q.forEach((net, at) => isReset && !unreset[at] && held.set(netOf[net], ZERO));
    const tie = (net: number): number => held.get(net) ?? net;
    const logic = { ...view, pins: view.pins.map(tie) };
    const onStep = stepsOf(this.goals.onProgress, 'generating vectors for the scan chain');
    const effort = gateCount(view) > SCAN_COMPACTION_GATES ? SLIGHT_EFFORT : USUAL_EFFORT;
    const add = (open: FaultList): void => {
      for (const vector of extension(open, onStep, { effort, mayPack: true }))
        this.vectors.push(
          vector.with(chain.shift - FIRST_INPUT, shift).with(reset - FIRST_INPUT, Number(!isReset)),
        );
      for (const site of open.sites()) open.drop(site, () => true);
    };
    dropInOneClock(
      netlist,
      faults,
      add,
      (site, fault) => stagesDisturbed(netlist, chain, site, fault) === shift,
      logic,
    );
    if (shift === 0 && !readsReset(netlist))
      inheritProofs(logic, view, Int32Array.from(range(view.cellCount)));
  }

  private lines(): Vectors {
    const { netlist, given, vectors } = this;
    const [{ width }, { shift, first, stages }] = [given, this.chain];
    const [serial, lastFirst] = [first - FIRST_INPUT, stages.toReversed()];
    if (vectors.length === 0) return given;
    requireRoom(netlist, (vectors.length + 1) * (stages.length + 1), width + outputNets(netlist).length);
    const load = (vector: Vector): Run => ({
      line: vector.with(shift - FIRST_INPUT, 1).with(resetNet(netlist) - FIRST_INPUT, 1),
      bits: Uint8Array.from(
        lastFirst,
        ({ register, isInverted }) => vector[width + register] ^ Number(isInverted),
      ),
    });
    const runs = vectors.flatMap((line) => [load(line), { line, bits: line.subarray(serial, serial + 1) }]);
    return joinVectors([given, packRuns([...runs, load(vectors[0])], width, serial)]);
  }

  /** For what no load serves, such as the reset. Nothing before a whole shift bears on the clocks after it. */
  private clocksFor(left: FaultList, lines: Vectors): Phase[] {
    const { netlist, chain, goals } = this;
    if (left.undetectedCount === 0) return [];
    const from = lines.count - chain.stages.length;
    const mayCut =
      !isShort(netlist, lines) && shiftsFrom(netlist, chain, lines)[from] === chain.stages.length;
    const opening = unpackVectors(mayCut ? sliceVectors(lines, from) : lines);
    const added = completeSequence(netlist, opening, { ...goals, persist: true }, left).slice(opening.length);
    return added.length > 0 ? [{ kind: 'generated', lines: packVectors(added, lines.width) }] : [];
  }
}
