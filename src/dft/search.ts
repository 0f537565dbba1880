import { pinBit } from '../ir/cell-type.js';
import type { Circuit } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import type { FaultModel } from '../sim/fault-models.js';
import { maxBy, sum } from '../support/collections.js';
import type { FoldedCell } from './fold.js';
import { fewestRowsOfClasses } from './lower-bound.js';
import { needsOf } from './needs.js';
import type { Option } from './options.js';
import { Periods } from './periods.js';
import { sharePins } from './pin-sharing.js';
import type { Plan } from './plan.js';
import { probe } from './probe.js';
import type { Stage } from './stage.js';
import { type Bounds, type Chance, fewestVectors, type Found } from './vector-count.js';

export const OBJECTIVES = ['vectors', 'pins', 'area'] as const;
export type Objective = (typeof OBJECTIVES)[number];

export interface SearchSettings {
  readonly model: FaultModel;
  readonly addHardware: boolean;
  readonly optimize: Objective;
  /** Of those that dftc adds. */
  readonly maxTestInputs?: number;
  readonly onProgress: (activity: string) => void;
}

const PERIODS_WITH_A_CHANCE = 3;
const PERIODS_FOR_A_PARTIAL_PLAN = 4;
const ROUNDS_OF_DISTRUST = 3;
/** In the units of `Stage.wasted`; a few seconds. */
const MOST_WASTED_ON_A_RUNG = 60_000;
const MOST_WASTED_AT_LAST = 300_000;

type Rung = (option: Option) => boolean;
const NO_HARDWARE: Rung = () => false;
const AT_THE_EDGES: Rung = (option) => !option.throughout;
const THROUGHOUT: Rung = () => true;

/** A tied pin rules out a row that the cell needs, whatever the period. */
function isStarved({ type, live, tied, reachable }: FoldedCell, model: FaultModel): boolean {
  const possible = (row: number): boolean =>
    tied.every((value, pin) => value === undefined || Boolean(row & pinBit(type, pin)) === Boolean(value));
  return needsOf(type, live, model, reachable).some((need) => !need.some(({ row }) => possible(row)));
}

class Search {
  private readonly leastVectors: number;

  constructor(
    private readonly periods: Periods,
    private readonly settings: SearchSettings,
  ) {
    this.leastVectors = fewestRowsOfClasses(periods.shapes, settings.model);
  }

  run(): Plan | undefined {
    const { model, addHardware, optimize } = this.settings;
    const asWritten = this.periods.shapes.some((cell) => isStarved(cell, model)) ? [] : [NO_HARDWARE];
    for (const rung of [...asWritten, ...(addHardware ? [AT_THE_EDGES, THROUGHOUT] : [])]) {
      const found = this.climb(rung);
      if (found)
        return optimize === 'pins' ? this.fewestPins(found).plan : sharePins(found.stage, found).plan;
    }
    return undefined;
  }

  /** The first period asked about has the whole of `most` to itself, so that a longer one cannot starve it. */
  private budget(most: number): (stage: Stage) => boolean {
    const before = new Map([...this.periods.built.values()].map((stage) => [stage, stage.wasted]));
    const wastedOn = (stage: Stage): number => stage.wasted - (before.get(stage) ?? 0);
    let first: Stage | undefined;
    return (stage) =>
      sum(((first ??= stage) === stage ? [stage] : [...this.periods.built.values()]).map(wastedOn)) > most;
  }

  private *chances(rung: Rung): Generator<Chance> {
    let count = 0;
    for (const stage of this.periods) {
      const usable = stage.options.filter(
        (option) =>
          this.settings.maxTestInputs !== 0 || option.kind === 'observe' || option.kind === 'change',
      );
      const allowed = usable.filter(rung);
      const { necessary, unmet } = probe(stage, allowed, true);
      if (unmet.length > 0) continue;
      yield { stage, necessary, allowed };
      if (++count === PERIODS_WITH_A_CHANCE * (this.periods.isChain ? 2 : 1)) return;
    }
  }

  /**
   * Searches with one rung's hardware. Where errors keep cancelling, their nets have to be observed directly. The last
   * round of the last rung observes every net, so that nothing can cancel, and has a larger budget.
   */
  private climb(rung: Rung): Found | undefined {
    const { optimize, maxTestInputs: pins } = this.settings;
    const stages = (): Stage[] => [...this.periods.built.values()];
    const bounds = { least: this.leastVectors, pins, lookOn: this.periods.isChain };
    let isSpent = this.budget(MOST_WASTED_ON_A_RUNG);
    for (let round = 0; round <= ROUNDS_OF_DISTRUST; round++) {
      const found =
        (optimize === 'area' && this.leastArea(rung, { ...bounds, isSpent })) ||
        fewestVectors(this.chances(rung), { ...bounds, isSpent });
      if (found) return found;
      const doubted = stages().filter(({ masked, distrusted }) =>
        [...masked].some((key) => !distrusted.has(key)),
      );
      if (rung === NO_HARDWARE || doubted.length === 0) break;
      if (doubted.filter((stage) => stage.distrustBroadcasts()).length > 0)
        isSpent = this.budget(MOST_WASTED_ON_A_RUNG);
      else for (const { masked, distrusted } of doubted) for (const key of masked) distrusted.add(key);
    }
    if (rung !== THROUGHOUT) return undefined;
    for (const { distrusted, fold } of stages())
      for (const { key } of [...fold.nets, ...fold.branches]) distrusted.add(key);
    return fewestVectors(this.chances(rung), {
      ...bounds,
      lookOn: false,
      isSpent: this.budget(MOST_WASTED_AT_LAST),
    });
  }

  /** Only the hardware that the probe calls necessary, at the period where that is least, however many vectors it takes. */
  private leastArea(rung: Rung, bounds: Bounds): Found | undefined {
    const cheapest = maxBy(this.chances(rung), ({ stage, necessary }) => -stage.growthOf(necessary));
    return cheapest && fewestVectors([{ ...cheapest, allowed: cheapest.necessary }], bounds);
  }

  private fewestPins(start: Found): Found {
    const { stage } = start;
    let best = { ...sharePins(stage, start, 0), stage };
    const isSpent = this.budget(MOST_WASTED_AT_LAST);
    while (best.plan.testPins.length > 1) {
      const chance = { stage, necessary: best.options, allowed: best.options };
      const found = fewestVectors([chance], {
        least: best.plan.vectors,
        pins: best.plan.testPins.length - 1,
        isSpent,
      });
      if (!found) break;
      best = found;
    }
    return best;
  }
}

/** Finds a test that repeats, and the least hardware that allows one. `alsoFold` holds further sizes that it must serve. */
export function searchPlan(
  sizes: Sizes,
  settings: SearchSettings,
  alsoFold: readonly Circuit[],
): Plan | undefined {
  return new Search(new Periods(sizes, settings.model, settings.onProgress, alsoFold), settings).run();
}

/** Where no complete plan exists: repeating vectors that detect what such vectors can in the circuit as written. */
export function searchPartialPlan(sizes: Sizes, { model, onProgress }: SearchSettings): Plan | undefined {
  const probes = [];
  for (const stage of new Periods(sizes, model, onProgress)) {
    const { unmet } = probe(stage, [], false);
    const members = new Map(stage.fold.cells.map(({ key, census }) => [key, census[0]]));
    const missed = sum(unmet.map(({ subject }) => members.get(subject) ?? 0)) / stage.cellsInLargestSample;
    if (probes.push({ stage, unmet, missed }) === PERIODS_FOR_A_PARTIAL_PLAN || missed === 0) break;
  }
  // Edge cells weigh less in the larger samples of a longer period, so that must do clearly better.
  const { stage, unmet } = maxBy(probes, (each) => -each.missed * each.stage.fold.period)!;
  stage.waive(unmet);
  const isSpent = (): boolean => stage.wasted > MOST_WASTED_ON_A_RUNG;
  return fewestVectors([{ stage, necessary: [], allowed: [] }], { least: 1, isSpent })?.plan;
}
