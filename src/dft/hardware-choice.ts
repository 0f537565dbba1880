import { sumBelow } from '../sat/formulas.js';
import type { Labelling } from './labelling.js';
import { costOf, type Option } from './options.js';
import { cheapestTier } from './probe.js';
import type { Solution, Stage } from './stage.js';

/** Budgets in solver conflicts. */
const CONFLICTS = { find: 12_000, refute: 800, drop: 300, trade: 1500 };
/** Below this, other gates could hardly be fewer, and the search for them is slow. */
const FEW_XOR_CLASSES = 5;

/** Each refutation names the hardware whose absence it rests on; the cheapest of that is allowed next. */
function addHardware(stage: Stage, labelling: Labelling, extras: readonly Option[]): Solution | undefined {
  for (let withheld = extras; ;) {
    const absent = labelling.without(withheld);
    const found = stage.attempt(labelling, absent, withheld.length > 0 ? CONFLICTS.refute : CONFLICTS.find);
    if (typeof found !== 'string') return found;
    const blamed = withheld.filter(
      (_, at) => found !== 'unsatisfiable' || labelling.solver.needed(absent[at]),
    );
    if (blamed.length === 0) return undefined;
    const released = new Set(cheapestTier(blamed));
    withheld = withheld.filter((option) => !released.has(option));
  }
}

function removeHardware(stage: Stage, labelling: Labelling, solution: Solution): Solution {
  const all = [...labelling.signals.present.keys()];
  let best = solution;
  for (const option of all.toReversed()) {
    if (!best.options.includes(option)) continue;
    const withheld = all.filter((each) => each === option || !best.options.includes(each));
    const found = stage.attempt(labelling, labelling.without(withheld), CONFLICTS.drop);
    if (typeof found !== 'string') best = found;
  }
  return best;
}

/** Dropping options one by one cannot trade two for a better one, so the total cost of a kind is bounded instead. */
function lessOf(kind: 'observe' | 'xor', stage: Stage, labelling: Labelling, solution: Solution): Solution {
  const { present } = labelling.signals;
  const ofKind = (option: Option): boolean => option.kind === kind;
  const mayJoin = (option: Option): boolean =>
    !option.throughout && (ofKind(option) || option.kind === 'drive' || option.kind === 'xor');
  let best = solution;
  while (best.options.filter(ofKind).length > 1 && !best.options.some((option) => option.throughout)) {
    const withheld = [...present.keys()].filter(
      (option) => !mayJoin(option) && !best.options.includes(option),
    );
    const terms = [...present]
      .filter(([option]) => ofKind(option) && mayJoin(option))
      .map(([option, literal]) => ({ literal, weight: option.cost }));
    const less = sumBelow(labelling.solver, terms, costOf(best.options.filter(ofKind)));
    const found = stage.attempt(labelling, [less, ...labelling.without(withheld)], CONFLICTS.trade);
    if (typeof found === 'string') break;
    best = found;
  }
  return best;
}

/** A test with the `necessary` hardware, and with as little more of `allowed` as it takes. */
export function chooseHardware(
  stage: Stage,
  vectors: number,
  necessary: readonly Option[],
  allowed: readonly Option[],
  pins?: number,
): Solution | undefined {
  const extras = allowed.filter((option) => !necessary.includes(option));
  const lean = stage.withLabelling({ vectors, options: necessary, pins, fixed: true }, (labelling) =>
    stage.attempt(labelling, [], extras.length > 0 ? CONFLICTS.refute : CONFLICTS.find),
  );
  if (typeof lean !== 'string') return lean;
  if (extras.length === 0) return undefined;
  return stage.withLabelling({ vectors, options: allowed, pins }, (labelling) => {
    const found = addHardware(stage, labelling, extras);
    return (
      found &&
      stage.improve(found, (start) => {
        const pruned = removeHardware(stage, labelling, lessOf('observe', stage, labelling, start));
        const gates = pruned.options.filter(({ kind }) => kind === 'xor');
        return gates.length > FEW_XOR_CLASSES ? lessOf('xor', stage, labelling, pruned) : pruned;
      })
    );
  });
}
