/* Where no complete plan exists: repeating vectors that detect what such vectors can in the circuit as written. */

import { classify } from '../../analysis/classes.js';
import type { CellFault, FaultModel } from '../../faults/models.js';
import { requirementOf } from '../../faults/requirements.js';
import type { Circuit, Family } from '../../ir/family.js';
import { FaultList } from '../../sim/fault-list.js';
import { dropHarmful } from '../../sim/masked.js';
import { getOrAdd, maxBy, memoized, sum } from '../../support/collections.js';
import type { Goals } from '../strategy.js';
import {
  LONGEST_HOPEFUL_PERIOD,
  MAX_EFFORT_A_LEVEL,
  PERIODS_FOR_A_PARTIAL_PLAN,
  RANDOM_BLOCKS,
} from './budget.js';
import type { ClassRequirement } from './labelling.js';
import type { PeriodSearch } from './period-search.js';
import { Periods } from './periods.js';
import type { Plan } from './plan.js';
import { probe, requirementKey } from './probe.js';
import { fewestVectors } from './vector-count.js';

export class PartialSearch {
  private readonly search: PeriodSearch;
  /** What no repeating vector of the chosen period meets. */
  private readonly unmet: readonly ClassRequirement[];
  private readonly isChain: boolean;
  private found?: { plan?: Plan };

  /** `alsoFold` holds further sizes that the plan must serve. */
  constructor(family: Family, { model, onProgress }: Goals, alsoFold: readonly Circuit[]) {
    const probes = [];
    const periods = new Periods(family, model, onProgress, alsoFold);
    this.isChain = periods.isChain;
    for (const search of periods) {
      const { unmet } = probe(search, [], false);
      const members = new Map(search.fold.cells.map(({ key, memberCounts }) => [key, memberCounts[0]]));
      const missed = sum(unmet.map(({ subject }) => members.get(subject) ?? 0)) / search.samples[0].cellCount;
      if (probes.push({ search, unmet, missed }) === PERIODS_FOR_A_PARTIAL_PLAN || missed === 0) break;
    }
    // Edge cells weigh less in the larger samples of a longer period, so that must do clearly better.
    ({ search: this.search, unmet: this.unmet } = maxBy(
      probes,
      ({ search, missed }) => -missed * search.fold.period,
    )!);
  }

  /** With nothing to leave out, it is the search for a complete plan over again. */
  get leavesSomeOut(): boolean {
    return this.unmet.length > 0;
  }

  /** Whether the plan may leave only harmless faults. That is far cheaper to ask than the plan is to find. */
  isHopeful(): boolean {
    return (this.isChain || this.search.fold.period <= LONGEST_HOPEFUL_PERIOD) && !this.missesHarmfulFaults();
  }

  private missesHarmfulFaults(): boolean {
    const { samples, model, fold } = this.search;
    const unmet = new Set(this.unmet.map(requirementKey));
    const { cells, classOf } = classify(samples[0], fold.period, model.onGates);
    const faults = new FaultList(samples[0], model);
    const isMet = cells.map(({ key }) =>
      memoized(
        (fault: CellFault) => !unmet.has(requirementKey({ subject: key, need: requirementOf(fault) })),
      ),
    );
    for (const [site] of faults.undetected()) faults.drop(site, site < 0 ? () => true : isMet[classOf[site]]);
    const before = faults.undetectedCount;
    return dropHarmful(faults, RANDOM_BLOCKS).undetectedCount < before;
  }

  plan(): Plan | undefined {
    const { search, unmet } = this;
    search.waive(unmet);
    const isSpent = (): boolean => search.effortSpent > MAX_EFFORT_A_LEVEL;
    this.found ??= {
      plan: fewestVectors([{ search, necessary: [], allowed: [] }], { least: 1, isSpent })?.plan,
    };
    return this.found.plan;
  }
}

const searches = memoized<Family, Map<FaultModel, PartialSearch>>(() => new Map());

/** The search on the usual samples, which the `periodic` and the `atpg` strategy share. */
export function partialSearchOf(family: Family, goals: Goals): PartialSearch {
  return getOrAdd(searches(family), goals.model, () => new PartialSearch(family, goals, []));
}
