/*
 * Completes a script for the faults that the view's vectors leave: those of enables, selects and resets, and of the logic
 * around a product. Each round draws some moves, tries them on a few open faults, and keeps the one that gains most for its
 * vectors. It works on several sizes at once, so that a step which is only lucky at one of them gains little.
 */

import { stepsOf } from '../../atpg/progress.js';
import { dropAsLogic, dropUnlaunched } from '../../atpg/redundancy.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { Netlist } from '../../ir/netlist.js';
import { lanesOf } from '../../ir/vectors.js';
import { siteRowLanes } from '../../sim/error-trace.js';
import type { FaultList } from '../../sim/fault-list.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { Machine } from '../../sim/sequential/machine.js';
import { maxBy, range, sum } from '../../support/collections.js';
import { Allowance, scaled, work } from '../../support/work.js';
import { dropOverwritten } from '../../atpg/overwritten.js';
import { assessClocked } from '../../verify/simulate/assessment.js';
import { undetectedByClocks } from '../../verify/simulate/clocked.js';
import type { Goals } from '../strategy.js';
import { MOVE_COST, SCRIPT, SHALLOW, SHARES } from './budget.js';
import { excitingEndings } from './exciting.js';
import { type Freedom, Moves } from './moves.js';
import { linesOn } from './outline.js';
import { Replay } from './replay.js';
import type { Script, Stage, Step } from './script.js';

/** One size. */
interface Sample {
  readonly stage: Stage;
  /** The faults that the last script leaves. */
  readonly left: FaultList;
  /** Those that any script has left, and some others, which show when a move spoils what there is. */
  readonly targets: FaultList;
}

/** A script, the targets that it leaves in each sample, and how many those are for the size. */
interface Judged {
  readonly script: Script;
  readonly left: readonly FaultList[];
  readonly share: number;
}

const isOwn = ({ vector, flips }: Step): boolean => vector === undefined || flips !== undefined;

export class ScriptSearch {
  private samples: Sample[] = [];
  private readonly moves: Moves;
  private lastWork = 0;
  private isNearlyDone = false;
  private verdict?: boolean;
  private replays?: { readonly script: Script; readonly each: readonly Replay[] };

  /** The smallest of `stages` comes first. */
  constructor(
    private readonly stages: Stage[],
    private readonly goals: Goals,
    private readonly freedom: Freedom,
  ) {
    this.moves = new Moves(stages[0], freedom);
  }

  /** False where it has that size already. */
  add(stage: Stage): boolean {
    return !this.stages.includes(stage) && this.stages.push(stage) > 0;
  }

  /** The script that leaves the fewest faults. */
  complete(start: Script): Script {
    this.lastWork = work.cellsSimulated + scaled(SCRIPT.work);
    this.isNearlyDone = false;
    let [script, left] = [start, this.check(start)];
    for (let checks = 0; left > 0 && checks < SCRIPT.checks && !this.isSpent && !this.isHopeless; checks++) {
      const improved = this.improved(this.judged(script), false);
      if (improved.script === script) break;
      const shorter = this.shortened(improved);
      const [before, expected] = [script, sum(shorter.left.map((own) => own.undetectedCount))];
      left = this.check(shorter.script);
      // A move has spoiled a vector whose faults were no targets. Now they are, so the search starts again.
      const isSpoiled =
        left > expected &&
        (this.freedom.isOneSize || improved.share > 0) &&
        checks < SCRIPT.checks - 1 &&
        !this.isSpent;
      script = isSpoiled ? before : shorter.script;
      if (isSpoiled) left = this.check(script);
      else if (improved.share > 0) break;
    }
    return script;
  }

  /** Whether the last script leaves only faults that are proved harmless. */
  isComplete(): boolean {
    const isHarmless = ({ stage, left }: Sample): boolean =>
      left.undetectedCount === 0 || assessClocked(stage.design, left.copy(), true).faults.escaped === 0;
    return (this.verdict ??= new Allowance(SHARES.proofs).run(() => this.samples.every(isHarmless)) ?? false);
  }

  /** Undefined for a size that is no sample. */
  leftOn(stage: Stage): FaultList | undefined {
    return this.samples.find((sample) => sample.stage === stage)?.left.copy();
  }

  /** At each size, the source and those of its cells in which it leaves faults. */
  cellsLeft(): [Netlist, Set<number>][] {
    return this.samples.map(({ stage: { flow, cellOf }, left }) => [
      flow.held.netlist,
      new Set(range(cellOf.length).filter((cell) => left.undetectedIn(cellOf[cell]).length > 0)),
    ]);
  }

  /** Whether a script applies a row of each fault that the last one leaves. */
  excitesAll(script: Script): boolean {
    const [{ stage, left }] = this.samples;
    const [trace, rows] = [
      new Machine(stage.design).run(linesOn(stage, script)),
      new Int32Array(1 << LIMITS.cellInputs),
    ];
    return left.list().every(({ site, fault }) =>
      trace.blocks.some((values, block) => {
        siteRowLanes(stage.design, site, values, lanesOf(trace, block), rows);
        return fault.effects.some(({ row }) => rows[row]);
      }),
    );
  }

  get isHopeless(): boolean {
    const [{ left }] = this.samples;
    return left.undetectedCount > Math.max(SCRIPT.guardedFaults, SCRIPT.share * left.total);
  }

  private get isSpent(): boolean {
    return work.cellsSimulated > this.lastWork + (this.isNearlyDone ? scaled(SCRIPT.work) : 0);
  }

  /** Simulates every fault, and returns how many are left. */
  private check(script: Script): number {
    this.verdict = this.replays = undefined;
    this.samples = this.stages.map((stage, at) => {
      const { design } = stage;
      this.goals.onProgress('simulating the vectors through the controls');
      const left = undetectedByClocks(design, linesOn(stage, script), this.goals);
      const others = this.samples.at(at)?.targets ?? this.guarded(stage, left);
      dropUnlaunched(design, left);
      dropOverwritten(design, left);
      dropAsLogic(design, left);
      return { stage, left, targets: left.copy().with(others) };
    });
    return sum(this.samples.map(({ left }) => left.undetectedCount));
  }

  /** Some faults of the cells in which none is left. */
  private guarded(stage: Stage, left: FaultList): FaultList {
    const detected = clockedFaults(stage.design, this.goals.model, false);
    for (const site of left.sites()) detected.drop(site, () => true);
    // Behind a loop, what each step detects hangs on all the steps before it.
    const isLooped = stage === this.stages[0] && stage.flow.cuts.size > 0;
    return detected.sample(isLooped ? SCRIPT.guardedFaults : SCRIPT.faults);
  }

  /** It is quick for a script that begins like `like`. */
  private judged(script: Script, like = script, most = Infinity): Judged {
    const left: FaultList[] = [];
    let share = 0;
    if (this.replays?.script !== like)
      this.replays = {
        script: like,
        each: this.samples.map(({ stage, targets }) => new Replay(stage, like, targets)),
      };
    for (const [at, { stage }] of this.samples.entries()) {
      const own = this.replays.each[at].leftBy(script);
      share += own.undetectedCount / Math.sqrt(stage.design.cellCount);
      if (share > most) break;
      left.push(own);
    }
    return { script, left, share };
  }

  private costOf({ steps }: Script): number {
    const [stage] = this.stages;
    return sum(
      steps.map(
        (step) => (step.stall ? 2 : 1) * (1 + (MOVE_COST.flush * stage.clocksOf(step)) / stage.flow.depth),
      ),
    );
  }

  /** With `inPlace`, no step is added. */
  private improved(start: Judged, inPlace: boolean): Judged {
    let best = start;
    for (
      let fruitless = 0;
      best.share > 0 && fruitless < (inPlace ? 1 : SCRIPT.fruitless) && !this.isSpent;
    ) {
      const { script, left, share } = best;
      const count = sum(left.map((own) => own.undetectedCount));
      stepsOf(this.goals.onProgress, 'choosing clocks for the controls')(count);
      const at = left.findIndex((own) => own.undetectedCount > 0);
      const [{ stage, targets }, open, cost] = [
        this.samples[at],
        left[at].sample(SCRIPT.faults),
        this.costOf(script),
      ];
      const [probe, before] =
        targets.undetectedCount <= SCRIPT.allFaults ? [targets, left[at]] : [open, open];
      const worth = (gain: number, other: Script): number =>
        gain / Math.max(MOVE_COST.least, this.costOf(other) - cost);
      const [isLooped, replay] = [stage.flow.cuts.size > 0, new Replay(stage, script, probe)];
      const endings =
        !inPlace && (fruitless > 0 || isLooped)
          ? excitingEndings(stage, stage.extended(script, []), open, () => this.moves.ending())
          : [];
      const drawn = range(isLooped && !inPlace ? SCRIPT.movesInALoop : SCRIPT.moves * (1 + fruitless)).map(
        () => this.moves.drawn(script, inPlace),
      );
      const gaining = [...endings.map((steps) => stage.extended(script, steps)), ...drawn]
        .map((other) => ({
          other,
          worth: worth(before.undetectedCount - replay.leftBy(other).undetectedCount, other),
        }))
        .filter((each) => each.worth > 0)
        .sort((x, y) => y.worth - x.worth)
        .slice(0, SCRIPT.best + fruitless)
        .map(({ other }) => this.judged(other, script, share))
        .filter((each) => each.share < share);
      best = maxBy(gaining, (each) => worth(share - each.share, each.script)) ?? best;
      fruitless = gaining.length > 0 ? 0 : fruitless + 1;
      if (!inPlace) this.isNearlyDone = best.share > 0 && count <= SCRIPT.nearlyDone;
    }
    return best;
  }

  /** Without the steps that others make needless, as they are or once they are changed. The view's vectors all stay. */
  private shortened(start: Judged): Judged {
    let [best, repairs] = [start, SCRIPT.repairs];
    for (const mayRepair of start.share > 0 || this.stages[0].flow.depth > SHALLOW ? [false] : [false, true])
      for (let at = best.script.steps.length - 1; at >= this.freedom.fixedSteps && !this.isSpent; at--) {
        const { steps } = best.script;
        const isOnlyOne =
          !isOwn(steps[at]) &&
          steps.filter((step) => !isOwn(step) && step.vector === steps[at].vector).length === 1;
        if (isOnlyOne && !steps[at].stall) continue;
        const script = {
          ...best.script,
          steps: isOnlyOne ? steps.with(at, { ...steps[at], stall: undefined }) : steps.toSpliced(at, 1),
        };
        if (mayRepair && repairs-- <= 0) return best;
        const without = mayRepair
          ? this.improved(this.judged(script, best.script), true)
          : this.judged(script, best.script, best.share);
        if (without.share <= best.share) [best, repairs] = [without, SCRIPT.repairs];
      }
    return best;
  }
}
