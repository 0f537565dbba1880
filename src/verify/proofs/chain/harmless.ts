/*
 * Proves a fault harmless in a chain of any length. SAT on the stage and its two neighbours settles most. Kautz's flow
 * table settles all the others, where the chain has few enough wires for one.
 */

import { stepsOf } from '../../../analysis/chain/chain.js';
import { Flow } from '../../../analysis/chain/flow.js';
import { MAX_STATE_BITS, type Step } from '../../../analysis/chain/steps.js';
import type { CellFault } from '../../../faults/models.js';
import { SatAtpg } from '../../../sat/sat-atpg.js';
import { Budget, unlessExhausted } from '../../../support/budget.js';
import { getOrAdd } from '../../../support/collections.js';
import { orbit } from '../../../support/orbit.js';
import type { ChainInstance } from './instance.js';

const FLOW_STEPS = 4_000_000;

/** A fault that the vectors miss, and the lengths at which they do. */
export interface MissedFault {
  /** Of its step in the instance: in the head, in stage 1 or in the tail. */
  readonly position: number;
  readonly fault: CellFault;
  /** Whether it is missed, for each number of stages that its error has to pass beyond the fewest. */
  readonly isMissed: readonly boolean[];
  /** After the last of those, the ones from here on come again. */
  readonly repeatsFrom: number;
}

export class HarmlessProofs {
  private readonly provers = new Map<number, SatAtpg>();
  private flow?: Flow;

  constructor(private readonly chain: ChainInstance) {}

  isHarmless(missed: MissedFault): boolean {
    return this.diesNearby(missed) || (unlessExhausted(() => this.neverShows(missed)) ?? false);
  }

  dispose(): void {
    for (const prover of this.provers.values()) prover.dispose();
  }

  /** -1 for the head, and the number of stages for the tail. */
  private stageOf(position: number): number {
    const { chain } = this;
    return Math.max(
      -1,
      Math.min(chain.stages, Math.floor((position - chain.startOfStage(0)) / chain.shape.stage.length)),
    );
  }

  private diesNearby({ position, fault, isMissed, repeatsFrom }: MissedFault): boolean {
    const { chain } = this;
    const own = this.stageOf(position);
    const isMissedBeforeLast = isMissed.some((missed, passed) => missed && (passed > 0 || repeatsFrom === 0));
    const stages =
      own === 1 ? [...(isMissedBeforeLast ? [0, 1] : []), ...(isMissed[0] ? [chain.stages - 1] : [])] : [own];
    return stages.every((stage) => {
      const prover = getOrAdd(this.provers, stage, () => {
        const from = stage <= 0 ? 0 : chain.startOfStage(stage - 1);
        const to = stage + 1 >= chain.stages ? undefined : chain.startOfStage(stage + 2);
        return new SatAtpg(
          chain.netlist,
          true,
          new Set(chain.sites.slice(from, to).filter((site) => site >= 0)),
        );
      });
      return prover.isUntestable(chain.sites[position + (stage - own) * chain.shape.stage.length], fault);
    });
  }

  private neverShows({ position, fault, isMissed, repeatsFrom }: MissedFault): boolean {
    const { chain } = this;
    const { head, stage, tail } = chain.shape;
    if (stepsOf(chain.shape, 1).some(({ width }) => width > MAX_STATE_BITS)) return false;
    const flow = (this.flow ??= new Flow([stepsOf(chain.shape, 2)], true, new Budget(FLOW_STEPS)));
    const own = this.stageOf(position);
    const part = own < 0 ? head : own === 1 ? stage : tail;
    const at = own < 0 ? position : position - chain.startOfStage(own);
    const [allStages, none] = [stepsOf({ head: [], stage, tail: [] }, chain.stages), [] as Step[]];

    const first = flow.reachThrough(
      own < 0 ? none : [...head, ...(own === 1 ? none : allStages)],
      flow.atStart,
    );
    const lefts = own < 0 ? [first] : flow.reachRepeating(stage, first).items;
    const last = flow.showThrough(own < 0 ? [...allStages, ...tail] : own === 1 ? tail : none, flow.atEnd);
    const rights = orbit(
      { passed: 0, pairs: last },
      ({ passed, pairs }) => ({
        passed: passed + 1 < isMissed.length ? passed + 1 : repeatsFrom,
        pairs: part === tail ? pairs : flow.showThrough(stage, pairs),
      }),
      ({ passed, pairs }) => `${passed} ${pairs.id}`,
    ).items.filter(({ passed }) => isMissed[passed]);

    return lefts.every((left) =>
      rights.every(({ pairs }) =>
        flow
          .missedAt(
            part[at],
            flow.reachThrough(part.slice(0, at), left),
            flow.showThrough(part.slice(at + 1), pairs),
          )
          .some((each) => each.fault === fault),
      ),
    );
  }
}
