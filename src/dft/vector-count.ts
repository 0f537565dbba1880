import { chooseHardware } from './hardware-choice.js';
import type { Option } from './options.js';
import { sharePins } from './pin-sharing.js';
import type { Solution, Stage } from './stage.js';

/** Beyond the lower bound, a count is not tried when it times the fold's table rows exceeds this. */
const MOST_ROW_VECTORS = 120_000;
/** Up to this, a longer period is tried for the sake of leaner hardware. */
const CHEAP_ROW_VECTORS = 20_000;
const PERIODS_UNDER_A_PIN_LIMIT = 2;
const USUAL_MOST_VECTORS = 64;

/** A period at which every goal can be met alone. */
export interface Chance {
  readonly stage: Stage;
  readonly necessary: readonly Option[];
  readonly allowed: readonly Option[];
}

export interface Found extends Solution {
  readonly stage: Stage;
}

/** Merging pins afterwards is quick; a limit within the formula is slow, but can trade hardware for pins. */
function solve({ stage, necessary, allowed }: Chance, vectors: number, pins?: number): Found | undefined {
  let solution = chooseHardware(stage, vectors, necessary, allowed);
  if (solution && pins !== undefined) {
    solution = sharePins(stage, solution, pins);
    if (solution.plan.testPins.length > pins)
      solution = chooseHardware(stage, vectors, necessary, allowed, pins);
  }
  return solution && { ...solution, stage };
}

/** Smaller is leaner: first by the tiers of hardware in use, driven constants aside, and then by how fast it grows. */
function weightOf(stage: Stage, options: readonly Option[]): number {
  const gates = options.filter(({ kind }) => kind !== 'drive');
  const slope = stage.growthOf(gates);
  return gates.reduce((tiers, { tier }) => tiers | (1 << tier), 0) + slope / (1 + slope);
}

/** The count between `tooFew` and that of `enough`, by bisection. */
function narrow(chance: Chance, tooFew: number, enough: Found, { pins, isSpent }: Bounds): Found {
  let best = enough;
  while (best.plan.vectors - tooFew > 1 && !isSpent?.(chance.stage)) {
    const middle = (best.plan.vectors + tooFew) >> 1;
    const fewer = solve(chance, middle, pins);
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
  readonly isSpent?: (stage: Stage) => boolean;
}

/** The shortest test that the chances give. */
export function fewestVectors(chances: Iterable<Chance>, bounds: Bounds): Found | undefined {
  const { least, pins, lookOn, isSpent = () => false } = bounds;
  const tried: Chance[] = [];
  let leanest: { found: Found; weight: number } | undefined;
  for (const chance of chances) {
    const { stage, necessary } = chance;
    if (isSpent(stage) || (leanest && stage.size * least > CHEAP_ROW_VECTORS)) break;
    if (leanest && weightOf(stage, necessary) >= leanest.weight) continue;
    const found = solve(chance, least, pins);
    const weight = found ? weightOf(stage, found.options) : Infinity;
    if (found && weight < (leanest?.weight ?? Infinity)) leanest = { found, weight };
    if (leanest && (!lookOn || leanest.weight === 0)) break;
    tried.push(chance);
    // Longer periods have more classes to drive, so they seldom help with a limit on pins.
    if (pins !== undefined && tried.length === PERIODS_UNDER_A_PIN_LIMIT) break;
  }
  if (leanest) return leanest.found;

  const most = Math.max(USUAL_MOST_VECTORS, 2 * least);
  const ladder = new Set(
    [1.5, 2, 4, 8, 16, 32, Infinity].map((factor) => Math.min(most, Math.ceil(least * factor))),
  );
  let best: Found | undefined;
  for (const chance of tried) {
    let tooFew = least;
    for (const vectors of best ? [best.plan.vectors - 1] : ladder) {
      if (vectors <= least || chance.stage.size * vectors > MOST_ROW_VECTORS || isSpent(chance.stage)) break;
      const found = solve(chance, vectors, pins);
      if (found) {
        best = narrow(chance, tooFew, found, bounds);
        break;
      }
      tooFew = vectors;
    }
  }
  return best;
}
