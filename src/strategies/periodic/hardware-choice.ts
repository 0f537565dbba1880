/*
 * Chooses few test points. The solver starts with none, each unsatisfiable core names those to allow next, and then
 * they are dropped one by one.
 */

import { sumBelow } from '../../sat/formulas.js';
import { FEW_XOR_CLASSES, HARDWARE_CONFLICTS, SPARE_VECTORS, TRADE } from './budget.js';
import type { Labelling, Solution } from './labelling.js';
import type { PeriodSearch } from './period-search.js';
import type { Plan } from './plan.js';
import { cheapestTier } from './probe.js';
import { costOf, type TestPointCandidate } from './test-points.js';

/** Each refutation names the hardware whose absence it rests on; the cheapest of that is allowed next. */
function addHardware(
  search: PeriodSearch,
  labelling: Labelling,
  extras: readonly TestPointCandidate[],
): Solution | undefined {
  for (let withheld = extras; ;) {
    const absent = labelling.without(withheld);
    const found = search.attempt(
      labelling,
      absent,
      withheld.length > 0 ? HARDWARE_CONFLICTS.refute : HARDWARE_CONFLICTS.find,
    );
    if (typeof found !== 'string') return found;
    const blamed = withheld.filter(
      (_, at) => found !== 'unsatisfiable' || labelling.solver.needed(absent[at]),
    );
    if (blamed.length === 0) return undefined;
    const released = new Set(cheapestTier(blamed));
    withheld = withheld.filter((option) => !released.has(option));
  }
}

function removeHardware(search: PeriodSearch, labelling: Labelling, solution: Solution): Solution {
  const all = [...labelling.signals.present.keys()];
  let best = solution;
  for (const option of all.toReversed()) {
    if (!best.options.includes(option)) continue;
    const withheld = all.filter((each) => each === option || !best.options.includes(each));
    const found = search.attempt(labelling, labelling.without(withheld), HARDWARE_CONFLICTS.drop);
    if (typeof found !== 'string') best = found;
  }
  return best;
}

/** Dropping options one by one cannot trade two for a better one, so the total cost of a kind is bounded instead. */
function lessOf(
  kind: 'observe' | 'xor',
  search: PeriodSearch,
  labelling: Labelling,
  solution: Solution,
): Solution {
  const { present } = labelling.signals;
  const ofKind = (option: TestPointCandidate): boolean => option.kind === kind;
  const mayJoin = (option: TestPointCandidate): boolean =>
    !option.throughout && (ofKind(option) || option.kind === 'drive' || option.kind === 'xor');
  const { share, conflicts } = search.hasOtherSizes ? TRADE.usual : TRADE.atOneSize;
  let best = solution;
  while (best.options.filter(ofKind).length > 1 && !best.options.some((option) => option.throughout)) {
    const withheld = [...present.keys()].filter(
      (option) => !mayJoin(option) && !best.options.includes(option),
    );
    const terms = [...present]
      .filter(([option]) => ofKind(option) && mayJoin(option))
      .map(([option, literal]) => ({ literal, weight: option.cost }));
    const less = sumBelow(labelling.solver, terms, Math.ceil(share * costOf(best.options.filter(ofKind))));
    const found = search.attempt(labelling, [less, ...labelling.without(withheld)], conflicts);
    if (typeof found === 'string') break;
    best = found;
  }
  return best;
}

/** A test with the `necessary` hardware, and with as little more of `allowed` as it takes. */
export function chooseHardware(
  search: PeriodSearch,
  vectors: number,
  necessary: readonly TestPointCandidate[],
  allowed: readonly TestPointCandidate[],
  pins?: number,
): Solution | undefined {
  const extras = allowed.filter((option) => !necessary.includes(option));
  const lean = search.withLabelling({ vectors, options: necessary, pins, fixed: true }, (labelling) =>
    search.attempt(labelling, [], extras.length > 0 ? HARDWARE_CONFLICTS.refute : HARDWARE_CONFLICTS.find),
  );
  if (typeof lean !== 'string') return lean;
  if (extras.length === 0) return undefined;
  return search.withLabelling({ vectors, options: allowed, pins }, (labelling) => {
    const found = addHardware(search, labelling, extras);
    return (
      found &&
      search.improve(found, (start) => {
        const pruned = removeHardware(search, labelling, lessOf('observe', search, labelling, start));
        const gates = pruned.options.filter(({ kind }) => kind === 'xor');
        return gates.length > FEW_XOR_CLASSES ? lessOf('xor', search, labelling, pruned) : pruned;
      })
    );
  });
}

/** Longer and longer tests, each with fewer of a solution's test points on pins than the last, which leaves fewer to share them. */
export function* withFewerControls(search: PeriodSearch, { plan, options }: Solution): Generator<Solution> {
  const controlsIn = ({ hardware }: Plan): number => hardware.filter(({ pin }) => pin !== undefined).length;
  let fewest = controlsIn(plan);
  for (let vectors = plan.vectors + 1; vectors <= plan.vectors + SPARE_VECTORS; vectors++) {
    const leaner = search.withLabelling({ vectors, options }, (labelling) => {
      const found = search.attempt(labelling, [], HARDWARE_CONFLICTS.find);
      return typeof found === 'string' ? undefined : removeHardware(search, labelling, found);
    });
    if (!leaner || controlsIn(leaner.plan) >= fewest) continue;
    fewest = controlsIn(leaner.plan);
    yield leaner;
  }
}
