/* Where no complete plan exists: repeating vectors that detect what such vectors can in the circuit as written. */

import { classify } from '../../analysis/classes.js';
import type { CellFault } from '../../faults/models.js';
import { requirementOf } from '../../faults/requirements.js';
import type { Circuit, Family } from '../../ir/family.js';
import { FaultList } from '../../sim/fault-list.js';
import { dropHarmful } from '../../sim/masked.js';
import { maxBy, memoized, sum } from '../../support/collections.js';
import type { Goals } from '../strategy.js';
import {
  LONGEST_HOPEFUL_PERIOD,
  MAX_EFFORT_A_LEVEL,
  PERIODS_FOR_A_PARTIAL_PLAN,
  RANDOM_BLOCKS,
} from './budget.js';
import type { PeriodSearch } from './period-search.js';
import { Periods } from './periods.js';
import type { Plan } from './plan.js';
import { probe, requirementKey } from './probe.js';
import { fewestVectors } from './vector-count.js';

function missesHarmfulFaults({ samples, model, fold }: PeriodSearch, unmet: ReadonlySet<string>): boolean {
  const { cells, classOf } = classify(samples[0], fold.period, model.onGates);
  const faults = new FaultList(samples[0], model);
  const isMet = cells.map(({ key }) =>
    memoized((fault: CellFault) => !unmet.has(requirementKey({ subject: key, need: requirementOf(fault) }))),
  );
  for (const [site] of faults.undetected()) faults.drop(site, site < 0 ? () => true : isMet[classOf[site]]);
  const before = faults.undetectedCount;
  return dropHarmful(faults, RANDOM_BLOCKS).undetectedCount < before;
}

/** `alsoFold` holds further sizes that the plan must serve. With `mustSuffice`, it is to leave only harmless faults. */
export function partialPlan(
  family: Family,
  { model, onProgress }: Goals,
  alsoFold: readonly Circuit[],
  mustSuffice: boolean,
): Plan | undefined {
  const probes = [];
  const periods = new Periods(family, model, onProgress, alsoFold);
  const longest = mustSuffice && !periods.isChain ? LONGEST_HOPEFUL_PERIOD : Infinity;
  for (const search of periods.within(Infinity, longest)) {
    const { unmet } = probe(search, [], false);
    const missed =
      sum(unmet.map(({ subject }) => search.fold.membersOf(subject))) / search.samples[0].cellCount;
    if (probes.push({ search, unmet, missed }) === PERIODS_FOR_A_PARTIAL_PLAN || missed === 0) break;
  }
  // Edge cells weigh less in the larger samples of a longer period, so that must do clearly better.
  const { search, unmet } = maxBy(probes, (each) => -each.missed * each.search.fold.period)!;
  search.waived = new Set(unmet.map(requirementKey));
  // Whether it may leave only harmless faults is far cheaper to ask than the plan is to find. With nothing to leave
  // out, it would be the search for a complete plan over again.
  if (mustSuffice && (unmet.length === 0 || missesHarmfulFaults(search, search.waived))) return undefined;
  const isSpent = (): boolean => search.effortSpent > MAX_EFFORT_A_LEVEL;
  return fewestVectors([{ search, necessary: [], allowed: [] }], { least: 1, isSpent })?.plan;
}
