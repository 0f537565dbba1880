/*
 * Chooses few test points. The solver starts with none, each unsatisfiable core names those to allow next, and then
 * they are dropped one by one.
 */

import { sumBelow } from '../../sat/formulas.js';
import { sum } from '../../support/collections.js';
import { FEW_XOR_CLASSES, HARDWARE_CONFLICTS, SPARE_VECTORS, TRADE } from './budget.js';
import type { Labelling } from './labelling.js';
import type { Found, PeriodSearch } from './period-search.js';
import { controlWaves } from './plan.js';
import type { TestPointCandidate } from './test-points.js';

/** A period at which every goal can be met alone. */
export interface FeasiblePeriod {
  readonly search: PeriodSearch;
  readonly necessary: readonly TestPointCandidate[];
  readonly allowed: readonly TestPointCandidate[];
}

/** Each refutation names the hardware whose absence it rests on; the cheapest of that is allowed next. */
function addHardware(
  search: PeriodSearch,
  labelling: Labelling,
  extras: readonly TestPointCandidate[],
): Found | undefined {
  for (let withheld = extras; ;) {
    const found = search.attempt(labelling, labelling.without(withheld), conflictsWithout(withheld));
    if (typeof found !== 'string') return found;
    const released = new Set(labelling.toAllowNext(withheld, found === 'unsatisfiable'));
    if (released.size === 0) return undefined;
    withheld = withheld.filter((option) => !released.has(option));
  }
}

function conflictsWithout(withheld: readonly TestPointCandidate[]): number {
  return withheld.length > 0 ? HARDWARE_CONFLICTS.refute : HARDWARE_CONFLICTS.find;
}

function removeHardware(labelling: Labelling, best: Found): Found {
  const all = [...labelling.signals.present.keys()];
  for (const option of all.toReversed()) {
    if (!best.options.includes(option)) continue;
    const withheld = all.filter((each) => each === option || !best.options.includes(each));
    const found = best.search.attempt(labelling, labelling.without(withheld), HARDWARE_CONFLICTS.drop);
    if (typeof found !== 'string') best = found;
  }
  return best;
}

/** Dropping options one by one cannot trade two for a better one, so the total cost of a kind is bounded instead. */
function lessOf(kind: 'observe' | 'xor', labelling: Labelling, best: Found): Found {
  const { search } = best;
  const { present } = labelling.signals;
  const ofKind = (option: TestPointCandidate): boolean => option.kind === kind;
  const mayJoin = (option: TestPointCandidate): boolean =>
    !option.throughout && (ofKind(option) || option.kind === 'drive' || option.kind === 'xor');
  const { share, conflicts } = search.hasOtherSizes ? TRADE.usual : TRADE.atOneSize;
  while (best.options.filter(ofKind).length > 1 && !best.options.some((option) => option.throughout)) {
    const withheld = [...present.keys()].filter(
      (option) => !mayJoin(option) && !best.options.includes(option),
    );
    const terms = [...present]
      .filter(([option]) => ofKind(option) && mayJoin(option))
      .map(([option, literal]) => ({ literal, weight: option.cost }));
    const cost = sum(best.options.filter(ofKind).map((option) => option.cost));
    const less = sumBelow(labelling.solver, terms, Math.ceil(share * cost));
    const found = search.attempt(labelling, [less, ...labelling.without(withheld)], conflicts);
    if (typeof found === 'string') break;
    best = found;
  }
  return best;
}

/** A test with the `necessary` hardware, and with as little more of `allowed` as it takes. */
export function chooseHardware(period: FeasiblePeriod, vectors: number, pins?: number): Found | undefined {
  const { search, necessary, allowed } = period;
  const extras = allowed.filter((option) => !necessary.includes(option));
  const lean = search.withLabelling({ vectors, options: necessary, pins, fixed: true }, (labelling) =>
    search.attempt(labelling, [], conflictsWithout(extras)),
  );
  if (typeof lean !== 'string') return lean;
  if (extras.length === 0) return undefined;
  return search.withLabelling({ vectors, options: allowed, pins }, (labelling) => {
    const found = addHardware(search, labelling, extras);
    if (!found) return undefined;
    return search.improve(found, (start) => {
      const pruned = removeHardware(labelling, lessOf('observe', labelling, start));
      const gates = pruned.options.filter(({ kind }) => kind === 'xor');
      return gates.length > FEW_XOR_CLASSES ? lessOf('xor', labelling, pruned) : pruned;
    });
  });
}

/** Longer and longer tests, each with fewer of a solution's test points on pins than the last, which leaves fewer to share them. */
export function* withFewerControls({ search, plan, options }: Found): Generator<Found> {
  let fewest = controlWaves(plan).length;
  for (let vectors = plan.vectors + 1; vectors <= plan.vectors + SPARE_VECTORS; vectors++) {
    const leaner = search.withLabelling({ vectors, options }, (labelling) => {
      const found = search.attempt(labelling, [], HARDWARE_CONFLICTS.find);
      return typeof found === 'string' ? undefined : removeHardware(labelling, found);
    });
    if (!leaner || controlWaves(leaner.plan).length >= fewest) continue;
    fewest = controlWaves(leaner.plan).length;
    yield leaner;
  }
}
