/*
 * The outer loop of the periodic search: no hardware first, then hardware at the edges, then throughout, each at the
 * periods that the probe allows.
 */

import { withLoops } from '../../analysis/coordinates.js';
import type { FaultModel } from '../../faults/models.js';
import { AREA_LIMIT, testPointShare } from '../../ir/area.js';
import { unlessMismatch } from '../../ir/edits.js';
import type { Circuit, Family } from '../../ir/family.js';
import { mostVectorsFor } from '../../search/rule/cost.js';
import { maxBy, sortedSet, sum } from '../../support/collections.js';
import { type Goals, PIN_BUDGET, pinBudget } from '../strategy.js';
import {
  COVER_ROUNDS,
  FEASIBLE_PERIODS,
  FEW_PINS,
  JUDGED_CELLS,
  MAX_EFFORT_A_LEVEL,
  MAX_EFFORT_AT_LAST,
  MAX_ROW_VECTORS,
  MAX_ROW_VECTORS_ON_A_PLANE,
  NEAR_MISS_PINS,
  OBSERVATION_ROUNDS,
  VECTOR_LADDER,
  XORS_A_PIN,
} from './budget.js';
import { coverFold, onFewerPins } from './cover.js';
import { finish } from './finish.js';
import { fewestRowsOfClasses, isStarved } from './fold.js';
import { chooseHardware, type FeasiblePeriod, withFewerControls } from './hardware-choice.js';
import type { Found, PeriodSearch } from './period-search.js';
import { Periods } from './periods.js';
import { sharePins } from './pin-sharing.js';
import type { Plan } from './plan.js';
import { probe } from './probe.js';
import type { TestPointCandidate } from './test-points.js';
import { tile } from './tile.js';
import { type Bounds, fewestVectors } from './vector-count.js';

type HardwareLevel = (option: TestPointCandidate) => boolean;
const NO_HARDWARE: HardwareLevel = () => false;
const AT_THE_EDGES: HardwareLevel = (option) => !option.throughout;
const THROUGHOUT: HardwareLevel = () => true;

export interface Approach {
  /**
   * Only the rows of normal operation are applied, so no cell is changed and harmless faults are left. A cover then finds
   * the vectors one by one. Otherwise the search is exact: it solves them all at once, from the lower bound up.
   */
  readonly isLean: boolean;
  readonly sharesParts?: boolean;
}

/** A plan, and a way to mend it for a size at which it loses faults. */
export interface Searched {
  readonly plan: Plan;
  /** Of its test points, in the largest sample. */
  readonly areaShare: number;
  readonly mendedFor: (circuit: Circuit) => Plan | undefined;
}

class Search {
  private readonly periods: Periods;
  private readonly model: FaultModel;
  private readonly leastVectors: number;
  /** The shortest feasible period needs far too many pins. Longer ones have more classes, and take much longer to fail. */
  private lacksPins = false;

  constructor(
    private readonly family: Family,
    private readonly settings: Goals,
    private readonly method: Approach,
    alsoFold: readonly Circuit[],
  ) {
    this.model = method.isLean ? { ...settings.model, normalOnly: true } : settings.model;
    this.periods = new Periods(family, this.model, settings.onProgress, alsoFold, method.sharesParts);
    this.leastVectors = fewestRowsOfClasses(this.periods.shapes, this.model);
  }

  run(): Searched | undefined {
    const asWritten = this.periods.shapes.some((cell) => isStarved(cell, this.model)) ? [] : [NO_HARDWARE];
    const { periods, leastVectors } = this;
    const [{ isLean }, { addHardware }] = [this.method, this.settings];
    // As written, the exact search is the better one wherever it can run.
    if (isLean && !addHardware && periods.rowsAt(1) * leastVectors <= MAX_ROW_VECTORS) return undefined;
    // At period 1 alone, a plane would get test points in every cell.
    const isTooLarge =
      !isLean && !periods.isChain && periods.rowsAt(2) * leastVectors > MAX_ROW_VECTORS_ON_A_PLANE;
    const levels = this.coversPlane ? [AT_THE_EDGES] : [AT_THE_EDGES, THROUGHOUT];
    for (const level of [...asWritten, ...(addHardware && !isTooLarge ? levels : [])]) {
      const found = this.searchLevel(level);
      if (found) return found === 'over-budget' ? undefined : found;
    }
    return undefined;
  }

  /** Test points throughout a plane are then left to the labelling strategy, which is quicker to place them. */
  private get coversPlane(): boolean {
    return this.method.isLean && !this.periods.isChain;
  }

  private finished(found: Found, isExact = !this.method.isLean): Searched | undefined {
    const { search } = found;
    const [sample] = search.samples;
    const { sharesParts } = this.method;
    const planned = (): Plan | undefined => {
      const plan = finish(
        found,
        this.periods.viewOf(withLoops(this.family).requested),
        this.settings,
        isExact,
      );
      return plan && { ...plan, lean: this.method.isLean || undefined, sharesParts };
    };
    const plan = planned();
    if (!plan) return undefined;
    // The edges of a plane weigh less in a larger one, by the ratio of their sides.
    const isAtEdges = !this.periods.isChain && !found.options.some(({ throughout }) => throughout);
    const scale = isAtEdges ? Math.min(1, Math.sqrt(sample.cellCount / JUDGED_CELLS)) : 1;
    return {
      plan,
      areaShare: scale * testPointShare(sample, tile(sample, plan, this.model).edits),
      mendedFor: (circuit) => {
        search.simulated.push(this.periods.viewOf(circuit));
        return unlessMismatch(planned);
      },
    };
  }

  /** Where an exact labelling needs too many pins, one with more hardware would too. */
  private withinBudget(found: Found): Searched | 'over-budget' {
    const { inputs } = pinBudget(this.settings);
    if (found.plan.testPins.length > inputs && inputs < PIN_BUDGET.inputs) return 'over-budget';
    const shared = this.settings.optimize === 'pins' ? this.fewestPins(found) : sharePins(found);
    const excess = shared.plan.testPins.length - inputs;
    if (excess <= 0) return this.finished(shared) ?? 'over-budget';
    if (excess > NEAR_MISS_PINS.exact) {
      const longer = this.settings.needsPattern ? onFewerPins(shared, inputs) : undefined;
      return (longer && this.finished(longer, false)) ?? 'over-budget';
    }
    for (const leaner of withFewerControls(shared)) {
      const merged = sharePins(leaner, inputs);
      const within = merged.plan.testPins.length <= inputs && this.finished(merged);
      if (within) return within;
    }
    const repaired = onFewerPins(shared, inputs);
    const isShort = repaired && repaired.plan.vectors <= mostVectorsFor(this.leastVectors);
    const fewer = isShort ? this.finished(repaired, false) : undefined;
    const other = fewer ? undefined : this.withOtherTestPoints(shared, inputs);
    return fewer ?? (other && this.finished(other)) ?? 'over-budget';
  }

  /** Further test points, and a few more vectors, may need fewer pins. */
  private withOtherTestPoints({ search, plan, options }: Found, pins: number): Found | undefined {
    const allowed = search.options.filter(
      (option) => options.includes(option) || (option.kind !== 'observe' && !option.throughout),
    );
    const counts = [
      plan.vectors,
      Math.ceil(VECTOR_LADDER[0] * plan.vectors),
      mostVectorsFor(this.leastVectors),
    ];
    for (const vectors of sortedSet(counts)) {
      const found = chooseHardware({ search, necessary: options, allowed }, vectors, pins);
      if (found) return found;
    }
    return undefined;
  }

  /** Longer periods need fewer test points and more vectors, so they are tried while the area is over its limit. */
  private covered(level: HardwareLevel): Searched | undefined {
    const { inputs: most } = pinBudget(this.settings);
    const wanted =
      this.settings.optimize === 'pins' ? 1 : most > PIN_BUDGET.inputs ? most : Math.min(most, FEW_PINS);
    const longest = mostVectorsFor(fewestRowsOfClasses(this.periods.shapes, this.settings.model));
    let best: Searched | undefined;
    for (const period of this.feasiblePeriods(level, this.periods.isChain ? FEASIBLE_PERIODS : 1)) {
      const solution = coverFold(period, this.leastVectors, { wanted, most });
      const found = solution && this.finished(solution);
      if (found && (!best || (found.areaShare < best.areaShare && found.plan.vectors <= longest)))
        best = found;
      if (best && (best.areaShare <= AREA_LIMIT || (solution?.plan.vectors ?? 0) > longest)) break;
    }
    return best;
  }

  /** The first period asked about has the whole of `most` to itself, so that a longer one cannot starve it. */
  private budget(most: number): (search: PeriodSearch) => boolean {
    const before = new Map([...this.periods.built.values()].map((search) => [search, search.effortSpent]));
    const spentOn = (search: PeriodSearch): number => search.effortSpent - (before.get(search) ?? 0);
    let first: PeriodSearch | undefined;
    return (search) =>
      sum(((first ??= search) === search ? [search] : [...this.periods.built.values()]).map(spentOn)) > most;
  }

  private *feasiblePeriods(level: HardwareLevel, most = FEASIBLE_PERIODS): Generator<FeasiblePeriod> {
    const { inputs, outputs } = pinBudget(this.settings);
    const { periods } = this;
    const isUsable = ({ kind, growth }: TestPointCandidate): boolean =>
      kind === 'change' || (kind === 'observe' ? outputs > 0 && (inputs > 0 || growth === 0) : inputs > 0);

    let count = 0;
    const maxRows = this.method.isLean ? Infinity : MAX_ROW_VECTORS / this.leastVectors;
    for (const search of periods.within(maxRows)) {
      const allowed = search.options.filter((option) => isUsable(option) && level(option));
      const { necessary, unmet } = probe(search, allowed, true);
      if (unmet.length > 0) continue;
      const gates = necessary.filter(({ kind }) => kind === 'xor').length;
      this.lacksPins ||= count === 0 && gates > XORS_A_PIN * Math.max(inputs, PIN_BUDGET.inputs);
      if (this.lacksPins) return;
      yield { search, necessary, allowed };
      if (++count === most * (periods.isChain ? 2 : 1)) return;
    }
  }

  /**
   * Searches with one level's hardware. Where errors keep cancelling, their nets have to be observed directly. The last
   * round of the last level observes every net, so that nothing can cancel, and has a larger budget.
   */
  private searchLevel(level: HardwareLevel): Searched | 'over-budget' | undefined {
    const { optimize, maxTestInputs = Infinity } = this.settings;
    const searches = (): PeriodSearch[] => [...this.periods.built.values()];
    // A limit within the formula is slow, and merging afterwards mostly meets the usual one.
    const pins = maxTestInputs < PIN_BUDGET.inputs ? maxTestInputs : undefined;
    const solved = (bounds: Bounds): Searched | 'over-budget' | undefined => {
      if (this.method.isLean) return this.covered(level);
      const found =
        (optimize === 'area' && this.leastArea(level, bounds)) ||
        fewestVectors(this.feasiblePeriods(level), bounds);
      return found && this.withinBudget(found);
    };
    const bounds = { least: this.leastVectors, pins, lookOn: this.periods.isChain };
    let isSpent = this.budget(MAX_EFFORT_A_LEVEL);
    for (let round = 0; round <= (this.coversPlane ? COVER_ROUNDS : OBSERVATION_ROUNDS); round++) {
      const found = solved({ ...bounds, isSpent });
      if (found || this.lacksPins) return found ?? 'over-budget';
      const masking = searches().filter(({ masked, mustObserve }) =>
        [...masked].some((key) => !mustObserve.has(key)),
      );
      if (level === NO_HARDWARE || masking.length === 0) break;
      if (masking.filter((search) => search.observeBroadcasts()).length > 0)
        isSpent = this.budget(MAX_EFFORT_A_LEVEL);
      else for (const { masked, mustObserve } of masking) for (const key of masked) mustObserve.add(key);
    }
    // A cover has no budget to run out of, so it gains only where errors have cancelled.
    const hasMasked = searches().some(({ masked, mustObserve }) => masked.size + mustObserve.size > 0);
    if (level !== THROUGHOUT || (this.method.isLean && !hasMasked)) return undefined;
    for (const { mustObserve, fold } of searches())
      for (const { key } of [...fold.nets, ...fold.branches]) mustObserve.add(key);
    return solved({ ...bounds, lookOn: false, isSpent: this.budget(MAX_EFFORT_AT_LAST) });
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
    let best = sharePins(start, 0);
    const isSpent = this.budget(MAX_EFFORT_AT_LAST);
    while (best.plan.testPins.length > 1) {
      const { search, plan, options } = best;
      const bounds = { least: plan.vectors, pins: plan.testPins.length - 1, isSpent };
      const found = fewestVectors([{ search, necessary: options, allowed: options }], bounds);
      if (!found) break;
      best = found;
    }
    return best;
  }
}

/** Finds a test that repeats, and the least hardware that allows one. `alsoFold` holds further sizes that it must serve. */
export function searchPlan(
  family: Family,
  settings: Goals,
  method: Approach,
  alsoFold: readonly Circuit[],
): Searched | undefined {
  return new Search(family, settings, method, alsoFold).run();
}
