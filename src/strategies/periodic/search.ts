/*
 * The outer loop of the periodic search: no hardware first, then hardware at the edges, then throughout, each at the
 * periods that the probe allows.
 */

import type { FaultModel } from '../../faults/models.js';
import { requirementsOf } from '../../faults/requirements.js';
import { pinBit } from '../../ir/cell-type.js';
import type { Circuit, Family } from '../../ir/family.js';
import { maxBy, sum } from '../../support/collections.js';
import type { Goals } from '../strategy.js';
import { FEASIBLE_PERIODS, MAX_EFFORT_A_LEVEL, MAX_EFFORT_AT_LAST, OBSERVATION_ROUNDS } from './budget.js';
import { fewestRowsOfClasses, type FoldedCell } from './fold.js';
import type { PeriodSearch } from './period-search.js';
import { Periods } from './periods.js';
import { sharePins } from './pin-sharing.js';
import type { Plan } from './plan.js';
import { probe } from './probe.js';
import type { TestPointCandidate } from './test-points.js';
import { type Bounds, type FeasiblePeriod, fewestVectors, type Found } from './vector-count.js';

type HardwareLevel = (option: TestPointCandidate) => boolean;
const NO_HARDWARE: HardwareLevel = () => false;
const AT_THE_EDGES: HardwareLevel = (option) => !option.throughout;
const THROUGHOUT: HardwareLevel = () => true;

/** A tied pin rules out a row that the cell needs, whatever the period. */
function isStarved({ type, live, tied, reachable }: FoldedCell, model: FaultModel): boolean {
  const possible = (row: number): boolean =>
    tied.every((value, pin) => value === undefined || Boolean(row & pinBit(type, pin)) === Boolean(value));
  return requirementsOf(type, live, model, reachable).some((need) => !need.some(({ row }) => possible(row)));
}

class Search {
  private readonly leastVectors: number;

  constructor(
    private readonly periods: Periods,
    private readonly settings: Goals,
  ) {
    this.leastVectors = fewestRowsOfClasses(periods.shapes, settings.model);
  }

  run(): Plan | undefined {
    const { model, addHardware, optimize } = this.settings;
    const asWritten = this.periods.shapes.some((cell) => isStarved(cell, model)) ? [] : [NO_HARDWARE];
    for (const level of [...asWritten, ...(addHardware ? [AT_THE_EDGES, THROUGHOUT] : [])]) {
      const found = this.searchLevel(level);
      if (found)
        return optimize === 'pins' ? this.fewestPins(found).plan : sharePins(found.search, found).plan;
    }
    return undefined;
  }

  /** The first period asked about has the whole of `most` to itself, so that a longer one cannot starve it. */
  private budget(most: number): (search: PeriodSearch) => boolean {
    const before = new Map([...this.periods.built.values()].map((search) => [search, search.effortSpent]));
    const spentOn = (search: PeriodSearch): number => search.effortSpent - (before.get(search) ?? 0);
    let first: PeriodSearch | undefined;
    return (search) =>
      sum(((first ??= search) === search ? [search] : [...this.periods.built.values()]).map(spentOn)) > most;
  }

  private *feasiblePeriods(level: HardwareLevel): Generator<FeasiblePeriod> {
    let count = 0;
    for (const search of this.periods) {
      const usable = search.options.filter(
        (option) =>
          this.settings.maxTestInputs !== 0 || option.kind === 'observe' || option.kind === 'change',
      );
      const allowed = usable.filter(level);
      const { necessary, unmet } = probe(search, allowed, true);
      if (unmet.length > 0) continue;
      yield { search, necessary, allowed };
      if (++count === FEASIBLE_PERIODS * (this.periods.isChain ? 2 : 1)) return;
    }
  }

  /**
   * Searches with one level's hardware. Where errors keep cancelling, their nets have to be observed directly. The last
   * round of the last level observes every net, so that nothing can cancel, and has a larger budget.
   */
  private searchLevel(level: HardwareLevel): Found | undefined {
    const { optimize, maxTestInputs: pins } = this.settings;
    const searches = (): PeriodSearch[] => [...this.periods.built.values()];
    const bounds = { least: this.leastVectors, pins, lookOn: this.periods.isChain };
    let isSpent = this.budget(MAX_EFFORT_A_LEVEL);
    for (let round = 0; round <= OBSERVATION_ROUNDS; round++) {
      const found =
        (optimize === 'area' && this.leastArea(level, { ...bounds, isSpent })) ||
        fewestVectors(this.feasiblePeriods(level), { ...bounds, isSpent });
      if (found) return found;
      const masking = searches().filter(({ masked, mustObserve }) =>
        [...masked].some((key) => !mustObserve.has(key)),
      );
      if (level === NO_HARDWARE || masking.length === 0) break;
      if (masking.filter((search) => search.observeBroadcasts()).length > 0)
        isSpent = this.budget(MAX_EFFORT_A_LEVEL);
      else for (const { masked, mustObserve } of masking) for (const key of masked) mustObserve.add(key);
    }
    if (level !== THROUGHOUT) return undefined;
    for (const { mustObserve, fold } of searches())
      for (const { key } of [...fold.nets, ...fold.branches]) mustObserve.add(key);
    return fewestVectors(this.feasiblePeriods(level), {
      ...bounds,
      lookOn: false,
      isSpent: this.budget(MAX_EFFORT_AT_LAST),
    });
  }

  /** Only the hardware that the probe calls necessary, at the period where that is least, however many vectors it takes. */
  private leastArea(level: HardwareLevel, bounds: Bounds): Found | undefined {
    const cheapest = maxBy(
      this.feasiblePeriods(level),
      ({ search, necessary }) => -search.growthOf(necessary),
    );
    return cheapest && fewestVectors([{ ...cheapest, allowed: cheapest.necessary }], bounds);
  }

  private fewestPins(start: Found): Found {
    const { search } = start;
    let best = { ...sharePins(search, start, 0), search };
    const isSpent = this.budget(MAX_EFFORT_AT_LAST);
    while (best.plan.testPins.length > 1) {
      const period = { search, necessary: best.options, allowed: best.options };
      const found = fewestVectors([period], {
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
export function searchPlan(family: Family, settings: Goals, alsoFold: readonly Circuit[]): Plan | undefined {
  return new Search(new Periods(family, settings.model, settings.onProgress, alsoFold), settings).run();
}
