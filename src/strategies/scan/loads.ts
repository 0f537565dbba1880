/*
 * Completes a test through scan chains. Each vector for one clock of logic is shifted in with its inputs held, and applied. For
 * slow pins a second clock follows, which captures what the first has launched. The logic gets vectors that do not shift, and
 * what the chains themselves still lack then gets some that do.
 */

import { SCAN_COMPACTION_GATES, SLIGHT_EFFORT, USUAL_EFFORT } from '../../atpg/budget.js';
import { stepsOf } from '../../atpg/progress.js';
import { inheritProofs } from '../../atpg/proofs.js';
import { dropAsLogic, dropByLaunches } from '../../atpg/redundancy.js';
import { completeSequence } from '../../atpg/sequential.js';
import { extension } from '../../atpg/short-test.js';
import type { CellFault } from '../../faults/models.js';
import type { FaultSite } from '../../faults/sites.js';
import { FIRST_INPUT, type Netlist, portOfInput } from '../../ir/netlist.js';
import { lacksReset, readsReset, registersOf, resetNet } from '../../ir/register.js';
import { joinVectors, packRuns, type Run, sliceVectors } from '../../ir/runs.js';
import type { Level } from '../../ir/structure.js';
import { packVectors, unpackVectors, type Vector, type Vectors } from '../../ir/vectors.js';
import { oneClockView } from '../../ir/views.js';
import type { FaultList } from '../../sim/fault-list.js';
import { gateCount } from '../../sim/gate-graph.js';
import { outputNets } from '../../sim/logic.js';
import { hasRoom, requireRoom } from '../../sim/sequential/machine.js';
import { dropInOneClock } from '../../sim/sequential/one-clock.js';
import { knownResponses } from '../../sim/sequential/power-up.js';
import { type Scan, serialsOf, stagesDisturbed } from '../../sim/sequential/scan-chain.js';
import { SequenceSimulator } from '../../sim/sequential/sequence-simulator.js';
import { dropInTwoClocks, twoClocksOf } from '../../sim/sequential/two-clocks.js';
import { range } from '../../support/collections.js';
import type { Phase } from '../../verify/phases.js';
import type { Test } from '../../verify/recipe.js';
import { dropByClocks } from '../../verify/simulate/clocked.js';
import { dropByLoads, shiftsFrom } from '../../verify/simulate/loads.js';
import { dropByScan, isShort } from '../../verify/simulate/scanned.js';
import type { Goals } from '../strategy.js';

type Picks = (site: FaultSite, fault: CellFault) => boolean;

/** With more left, clocks for one fault after another would run out of work. */
const MANY_FAULTS = 64;

export class Loads {
  /** Each has a line, the state, and for slow pins a second line. */
  private readonly vectors: Vector[] = [];
  /** The clocks between two loads. */
  private readonly span: number;
  private readonly registers: number;

  /** The test starts with the `given` lines. */
  constructor(
    private readonly netlist: Netlist,
    private readonly scan: Scan,
    private readonly given: Vectors,
    private readonly goals: Goals,
  ) {
    [this.span, this.registers] = [goals.model.captures ? 2 : 1, registersOf(netlist).cells.length];
  }

  /** Those of the faults that the lines so far leave. With `isThorough`, as the verifier finds them. */
  leftOf(faults: FaultList, isThorough = false): FaultList {
    const [{ netlist, scan }, lines, left] = [this, this.lines(), faults.copy()];
    stepsOf(this.goals.onProgress, 'simulating faults')(left.undetectedCount);
    const watch = { compared: knownResponses(netlist, lines) };
    if (isThorough || isShort(netlist, lines)) dropByScan(netlist, scan, lines, left, dropByClocks, watch);
    else dropByLoads(netlist, scan, lines, left, watch);
    return left;
  }

  /** The test, for faults that the given lines leave. It uses that list up. */
  complete(faults: FaultList, kind: 'scan' | 'vectors'): Omit<Test, 'edits'> {
    const { netlist, scan, goals, span } = this;
    const running = { net: resetNet(netlist), value: 1 };
    const isAdded = scan.enables.every(({ net }) => portOfInput(netlist, net).test);
    const atRest = scan.enables.map(({ net, value }) => ({ net, value: 1 - value }));
    const disturbs =
      (stages: number): Picks =>
      (site, fault) =>
        stagesDisturbed(netlist, scan, site, fault) === stages;
    // A fault that needs other levels on these pins gets no vector here, so simulation has to say which are done.
    const isFinal = isAdded && !readsReset(netlist) && span === 1;
    // A slow pin on a chain is to show where a tester shifts slowly too.
    this.generate(
      isFinal ? faults : faults.copy(),
      [...atRest, running],
      span === 1 ? disturbs(0) : () => true,
      isFinal,
    );
    const rest = this.leftOf(faults);
    if (goals.model.normalOnly) dropAsLogic(netlist, rest);
    this.generate(rest.copy(), [...scan.enables, running], disturbs(1));
    if (!isAdded || span > 1)
      this.generate(this.leftOf(rest), span === 1 ? [running] : isAdded ? atRest : [], disturbs(0));
    const left = this.leftOf(faults, !isAdded);
    dropAsLogic(netlist, left, 'by-scan');
    dropByLaunches(netlist, left);
    if (span === 1 && readsReset(netlist) && left.undetectedCount > MANY_FAULTS)
      this.addResets(left, atRest, disturbs(0));
    const lines = this.lines();
    return {
      phases: [{ kind: kind === 'scan' && span > 1 ? 'pairs' : kind, lines }, ...this.clocksFor(left, lines)],
      scanIn: serialsOf(scan),
    };
  }

  /** Loads that capture in reset, for logic that reads it. They stay if they detect any of the faults, and take those off. */
  private addResets(faults: FaultList, atRest: readonly Level[], picks: Picks): void {
    const { netlist, scan, vectors } = this;
    const [count, before, from] = [vectors.length, faults.undetectedCount, this.lines().count - scan.length];
    const [{ q, unreset }, { netOf }] = [registersOf(netlist), oneClockView(netlist)];
    const cleared = [
      resetNet(netlist),
      ...Array.from(q, (net) => netOf[net]).filter((_, at) => !unreset[at]),
    ];
    this.generate(faults.copy(), [...atRest, ...cleared.map((net) => ({ net, value: 0 }))], picks);
    const lines = vectors.length > count && sliceVectors(this.lines(), Math.max(0, from));
    if (lines && hasRoom(netlist.netCount, lines.count))
      new SequenceSimulator(netlist, faults).finish(lines, knownResponses(netlist, lines));
    if (faults.undetectedCount === before) vectors.length = count;
  }

  /** With these levels in every clock. It takes off the list all the faults that it has tried. `isNormal` where that is normal operation. */
  private generate(faults: FaultList, levels: readonly Level[], picks: Picks, isNormal = false): void {
    const { netlist, span } = this;
    const view = span === 1 ? oneClockView(netlist).netlist : twoClocksOf(netlist).netlist;
    const held = [...levels, ...(lacksReset(netlist) ? [{ net: resetNet(netlist), value: 1 }] : [])];
    const ties = new Map(
      range(span).flatMap((clock) =>
        held.map(({ net, value }) => [net + clock * (this.given.width + this.registers), value]),
      ),
    );
    const logic = levels.length > 0 ? { ...view, pins: view.pins.map((net) => ties.get(net) ?? net) } : view;
    const onStep = stepsOf(this.goals.onProgress, 'generating vectors for the scan chain');
    const effort = gateCount(view) > SCAN_COMPACTION_GATES ? SLIGHT_EFFORT : USUAL_EFFORT;
    const add = (open: FaultList): void => {
      for (const vector of extension(open, onStep, { effort, mayPack: true }))
        this.vectors.push(vector.map((bit, at) => ties.get(FIRST_INPUT + at) ?? bit));
      for (const site of open.sites()) open.drop(site, () => true);
    };
    (span === 1 ? dropInOneClock : dropInTwoClocks)(netlist, faults, add, picks, logic);
    if (isNormal) inheritProofs(logic, view, Int32Array.from(range(view.cellCount)));
  }

  private lines(): Vectors {
    const { netlist, given, vectors, span, registers } = this;
    const [{ width }, { enables, chains, length }] = [given, this.scan];
    const serials = serialsOf(this.scan);
    if (vectors.length === 0) return given;
    requireRoom(netlist, (vectors.length + 1) * (length + span), width + outputNets(netlist).length);
    const shifting = [...enables, { net: resetNet(netlist), value: 1 }];
    const load = (vector: Vector, count: number): Run => ({
      line: shifting.reduce(
        (line, { net, value }) => line.with(net - FIRST_INPUT, value),
        vector.subarray(0, width),
      ),
      // A shorter chain first takes bits that leave it again. They take turns, so that a slow enable at its head shows.
      bits: chains.map(({ stages }) =>
        new Uint8Array(length).map((_, clock) => {
          const stage = stages[length - 1 - clock];
          return stage ? vector[width + stage.register] ^ Number(stage.isInverted) : count & 1;
        }),
      ),
    });
    const applied = (vector: Vector): Run[] =>
      range(span).map((clock) => {
        const line = vector.subarray(clock * (width + registers));
        return { line, bits: serials.map((bit) => line.subarray(bit, bit + 1)) };
      });
    const runs = vectors.flatMap((vector, at) => [load(vector, at), ...applied(vector)]);
    return joinVectors([given, packRuns([...runs, load(vectors[0], vectors.length)], width, serials)]);
  }

  /** For what no load serves, such as the reset. Nothing before a whole shift bears on the clocks after it. */
  private clocksFor(left: FaultList, lines: Vectors): Phase[] {
    const { netlist, scan, goals } = this;
    if (left.undetectedCount === 0 || goals.model.captures) return [];
    const from = lines.count - scan.length;
    const mayCut = !isShort(netlist, lines) && shiftsFrom(netlist, scan, lines)[from] === scan.length;
    const opening = unpackVectors(mayCut ? sliceVectors(lines, from) : lines);
    const added = completeSequence(netlist, opening, { ...goals, persist: true }, left).slice(opening.length);
    return added.length > 0 ? [{ kind: 'generated', lines: packVectors(added, lines.width) }] : [];
  }
}
