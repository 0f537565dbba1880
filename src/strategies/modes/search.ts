/*
 * Completes a script for the faults that the view's vectors leave: those of enables, selects and resets, and of the logic
 * around a product. Each round draws some moves, tries them on a few open faults, and keeps the one that gains most for its
 * vectors. It works on several sizes at once, so that a step which is only lucky at one of them gains little.
 */

import { dropAsLogic } from '../../atpg/redundancy.js';
import type { FaultList } from '../../sim/fault-list.js';
import { SequenceSimulator } from '../../sim/sequential/sequence-simulator.js';
import { maxBy, range, sum } from '../../support/collections.js';
import { work } from '../../support/work.js';
import { undetectedByClocks } from '../../verify/simulate/clocked.js';
import type { Goals } from '../strategy.js';
import { MOVE_COST, SCRIPT } from './budget.js';
import { type Freedom, Moves } from './moves.js';
import { linesOn } from './outline.js';
import type { Script, Stage } from './script.js';

/** A size, and the faults that some script has left there. */
interface Sample {
  readonly stage: Stage;
  targets?: FaultList;
}

/** A script, and the targets that it leaves in each sample. */
interface Judged {
  readonly script: Script;
  readonly left: readonly FaultList[];
  readonly share: number;
}

function leftBy({ stage }: Sample, script: Script, faults: FaultList): FaultList {
  const left = faults.copy();
  if (left.undetectedCount > 0) new SequenceSimulator(stage.design, left).apply(linesOn(stage, script));
  return left;
}

/** Evenly spread over the sites. */
function someOf(faults: FaultList): FaultList {
  const [some, stride] = [faults.copy(), Math.ceil(faults.undetectedCount / SCRIPT.faults)];
  let count = 0;
  // A stride that is odd takes each of a cell's faults in turn.
  for (const site of stride > 1 ? some.sites() : []) some.drop(site, () => count++ % (stride | 1) > 0);
  return some;
}

export class ScriptSearch {
  private readonly samples: Sample[];
  private readonly moves: Moves;
  private lastWork = 0;

  /** The smallest of `stages` comes first. */
  constructor(
    stages: readonly Stage[],
    private readonly goals: Goals,
    freedom: Freedom,
  ) {
    this.samples = stages.map((stage) => ({ stage }));
    this.moves = new Moves(stages[0], freedom);
  }

  add(stage: Stage): void {
    if (!this.samples.some((sample) => sample.stage === stage)) this.samples.push({ stage });
  }

  /** The script that leaves the fewest faults, and how many those are. */
  complete(start: Script): { script: Script; left: number } {
    this.lastWork = work.cellsSimulated + SCRIPT.work;
    let [script, left] = [start, this.check(start)];
    for (let checks = 0; left > 0 && checks < SCRIPT.checks && !this.isSpent; checks++) {
      const improved = this.improved(this.judged(script), false);
      if (improved.script === script) break;
      const shortened = this.shortened(improved).script;
      [script, left] = [shortened, this.check(shortened)];
    }
    return { script, left };
  }

  private get isSpent(): boolean {
    return work.cellsSimulated > this.lastWork;
  }

  /** Simulates every fault, and makes targets of those that are left. Returns how many are. */
  private check(script: Script): number {
    return sum(
      this.samples.map((sample) => {
        const { design } = sample.stage;
        const left = undetectedByClocks(design, linesOn(sample.stage, script), this.goals);
        dropAsLogic(design, left);
        const count = left.undetectedCount;
        sample.targets = sample.targets ? left.with(sample.targets) : left;
        return count;
      }),
    );
  }

  private judged(script: Script, most = Infinity): Judged {
    const left: FaultList[] = [];
    let share = 0;
    for (const sample of this.samples) {
      const own = leftBy(sample, script, sample.targets!);
      share += own.undetectedCount / Math.max(1, sample.targets!.undetectedCount);
      if (share > most) break;
      left.push(own);
    }
    return { script, left, share };
  }

  private costOf({ steps }: Script): number {
    const { stage } = this.samples[0];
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
      this.goals.onProgress(
        `choosing clocks for the controls, ${sum(left.map((own) => own.undetectedCount))} faults left`,
      );
      const at = left.findIndex((own) => own.undetectedCount > 0);
      const [some, cost] = [someOf(left[at]), this.costOf(script)];
      const worth = (gain: number, other: Script): number =>
        gain / Math.max(MOVE_COST.least, this.costOf(other) - cost);
      const tried = range(SCRIPT.moves)
        .map(() => this.moves.drawn(script, inPlace))
        .map((other) => ({
          other,
          worth: worth(some.undetectedCount - leftBy(this.samples[at], other, some).undetectedCount, other),
        }))
        .filter((each) => each.worth > 0)
        .sort((x, y) => y.worth - x.worth);
      const gaining = tried
        .slice(0, SCRIPT.best + fruitless)
        .map(({ other }) => this.judged(other, share))
        .filter((each) => each.share < share);
      best = maxBy(gaining, (each) => worth(share - each.share, each.script)) ?? best;
      fruitless = gaining.length > 0 ? 0 : fruitless + 1;
    }
    return best;
  }

  /** Without the steps that others make needless, as they are or once they are changed. The view's vectors all stay. */
  private shortened(start: Judged): Judged {
    let [best, repairs] = [start, SCRIPT.repairs];
    for (const mayRepair of start.share > 0 ? [false] : [false, true])
      for (let at = best.script.steps.length - 1; at >= 0 && !this.isSpent; at--) {
        const { steps } = best.script;
        const isOwn = ({ words, flips }: Script['steps'][number]): boolean =>
          words !== undefined || flips !== undefined;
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
          ? this.improved(this.judged(script), true)
          : this.judged(script, best.share);
        if (without.share <= best.share) [best, repairs] = [without, SCRIPT.repairs];
      }
    return best;
  }
}
