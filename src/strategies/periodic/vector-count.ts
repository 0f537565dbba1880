/*
 * Finds the fewest vectors: the lower bound at each feasible period first, then longer tests by doubling and
 * bisection.
 */

import {
  CHEAP_ROW_VECTORS,
  HOPELESS_EXCESS,
  MAX_ROW_VECTORS,
  PERIODS_UNDER_A_PIN_LIMIT,
  USUAL_MAX_VECTORS,
  VECTOR_LADDER,
} from './budget.js';
import { chooseHardware, type FeasiblePeriod } from './hardware-choice.js';
import type { Found, PeriodSearch } from './period-search.js';
import { sharePins } from './pin-sharing.js';
import type { TestPointCandidate } from './test-points.js';

/** Merging pins afterwards is quick; a limit within the formula is slow, but can trade hardware for pins. */
function solve(period: FeasiblePeriod, vectors: number, pins: number | undefined): Found | undefined {
  const found = chooseHardware(period, vectors);
  if (!found || pins === undefined) return found;
  const shared = sharePins(found, pins);
  const excess = shared.plan.testPins.length - pins;
  return excess > 0 && excess <= HOPELESS_EXCESS ? chooseHardware(period, vectors, pins) : shared;
}

/** Smaller is leaner: first by the tiers of hardware in use, driven constants aside, and then by how fast it grows. */
function weightOf(search: PeriodSearch, options: readonly TestPointCandidate[]): number {
  const gates = options.filter(({ kind }) => kind !== 'drive');
  const slope = search.growthOf(gates);
  return gates.reduce((tiers, { tier }) => tiers | (1 << tier), 0) + slope / (1 + slope);
}

/** The count between `tooFew` and that of `enough`, by bisection. */
function narrow(period: FeasiblePeriod, tooFew: number, enough: Found, { pins, isSpent }: Bounds): Found {
  let best = enough;
  while (best.plan.vectors - tooFew > 1 && !isSpent(period.search)) {
    const middle = (best.plan.vectors + tooFew) >> 1;
    const fewer = solve(period, middle, pins);
    if (fewer) best = fewer;
    else tooFew = middle;
  }
  return best;
}

export interface Bounds {
  readonly least: number;
  /** The most test pins. */
  readonly pins?: number;
  /** A first solution does not end the search: a longer period may need less hardware. */
  readonly lookOn?: boolean;
  /** Says when to try a period no further. */
  readonly isSpent: (search: PeriodSearch) => boolean;
}

/** The shortest test that the periods give. */
export function fewestVectors(periods: Iterable<FeasiblePeriod>, bounds: Bounds): Found | undefined {
  const { least, pins, lookOn, isSpent } = bounds;
  const tried: FeasiblePeriod[] = [];
  let leanest: { found: Found; weight: number } | undefined;
  for (const period of periods) {
    const { search, necessary } = period;
    if (isSpent(search) || (leanest && search.size * least > CHEAP_ROW_VECTORS)) break;
    if (leanest && weightOf(search, necessary) >= leanest.weight) continue;
    const found = solve(period, least, pins);
    const weight = found ? weightOf(search, found.options) : Infinity;
    if (found && weight < (leanest?.weight ?? Infinity)) leanest = { found, weight };
    if (leanest && (!lookOn || leanest.weight === 0)) break;
    tried.push(period);
    // Longer periods have more classes to drive, so they seldom help with a limit on pins.
    if (pins !== undefined && tried.length === PERIODS_UNDER_A_PIN_LIMIT) break;
  }
  if (leanest) return leanest.found;

  const most = Math.max(USUAL_MAX_VECTORS, 2 * least);
  const ladder = new Set(VECTOR_LADDER.map((factor) => Math.min(most, Math.ceil(least * factor))));
  let best: Found | undefined;
  for (const period of tried) {
    let tooFew = least;
    for (const vectors of best ? [best.plan.vectors - 1] : ladder) {
      if (vectors <= least || period.search.size * vectors > MAX_ROW_VECTORS || isSpent(period.search)) break;
      const found = solve(period, vectors, pins);
      if (found) {
        best = narrow(period, tooFew, found, bounds);
        break;
      }
      tooFew = vectors;
    }
  }
  return best;
}
