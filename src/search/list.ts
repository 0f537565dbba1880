/* Every way to find a test, in the order in which they are tried. Each declines what is not its own. */

import { fail } from '../diagnostics/diagnostic.js';
import { fabricStrategy } from '../fabric/search/strategy.js';
import type { Family } from '../ir/family.js';
import { hasFeedback } from '../ir/register.js';
import { unknownAfter } from '../sim/sequential/power-up.js';
import { atpgStrategy } from '../strategies/atpg/strategy.js';
import { blocksStrategy } from '../strategies/blocks/strategy.js';
import { extendStrategy } from '../strategies/extend/strategy.js';
import { foldStrategy } from '../strategies/fold/strategy.js';
import { labellingStrategy } from '../strategies/labelling/strategy.js';
import { hasControls, modesStrategy } from '../strategies/modes/strategy.js';
import { multiCellStrategy } from '../strategies/multi-cell/strategy.js';
import { periodicStrategy } from '../strategies/periodic/strategy.js';
import { pipelineStrategy } from '../strategies/pipeline/strategy.js';
import { recursiveStrategy } from '../strategies/recursive/strategy.js';
import { runsStrategy } from '../strategies/runs/strategy.js';
import { hasOwnScan, scanStrategy } from '../strategies/scan/strategy.js';
import { mayScan, needsAddedReset, sequenceStrategy } from '../strategies/sequence/strategy.js';
import type {
  Delegate,
  Design,
  Goals,
  SearchResult,
  Strategy,
  StrategyName,
} from '../strategies/strategy.js';
import { treeStrategy } from '../strategies/tree/strategy.js';
import { plural } from '../support/text.js';
import { withBudget } from '../support/work.js';
import { goesByClocks } from '../verify/simulate/grading.js';
import { isCounterexample } from '../verify/simulate/trial.js';
import { rejectResetDelays } from '../verify/simulate/waves.js';
import { chooseDesign } from './as-written.js';
import { designOf, designOrNone, findConstantTest, findDesign, foundNothing } from './driver.js';
import { inModel } from './ordering.js';
import { unlessPlainMayWin } from './unfolding.js';

/**
 * Of the work that is left when a strategy starts: usually, for a pattern in logic that is built for speed, and where
 * RTL is all control and a scan chain is at hand.
 */
const SHARES = { usual: 0.6, forSpeed: 0.08, slight: 0.03 };

const limited = (strategy: Strategy, share: Strategy['share'] = () => SHARES.usual): Strategy => ({
  ...strategy,
  share,
});

const BY_PATTERN: readonly Strategy[] = [
  treeStrategy,
  blocksStrategy('blocks'),
  periodicStrategy,
  // On a grid the periodic search is the better one, and blocks only take over where it fails.
  blocksStrategy('grid'),
  recursiveStrategy,
  labellingStrategy,
].map((each) =>
  limited(each, (_, { delayLimit }) => (delayLimit === undefined ? SHARES.usual : SHARES.forSpeed)),
);
const COMBINATIONAL = [...BY_PATTERN, atpgStrategy];

/** Where a mode has had its turn, a long search is unlikely to find what that did not. */
const afterModes: Strategy['share'] = ({ requested }, goals) => {
  if (!mayScan(requested.netlist, goals)) return undefined;
  return hasControls(requested) && !goals.strict ? SHARES.slight : SHARES.usual;
};

const ofViews =
  (strategies: readonly Strategy[]): Delegate =>
  (logic, goals) =>
    inModel(logic, goals, (own) => designOrNone(chooseDesign(strategies, logic, own)));

const MODES = limited(
  modesStrategy(ofViews(COMBINATIONAL), ofViews(BY_PATTERN)),
  // Nothing else takes delay faults through enables.
  (_, { model }) => (model.captures ? undefined : SHARES.usual),
);

const SCAN = scanStrategy();

const EXTENDING = [extendStrategy('combinational'), extendStrategy('clocked')];

const SEARCHING = [
  fabricStrategy,
  foldStrategy,
  multiCellStrategy,
  MODES,
  pipelineStrategy((logic, goals) => chooseDesign(COMBINATIONAL, logic, goals)),
  limited(runsStrategy),
  limited(
    scanStrategy((logic, goals) => findConstantTest(COMBINATIONAL, logic, goals)),
    afterModes,
  ),
  limited(sequenceStrategy, afterModes),
  SCAN,
  ...COMBINATIONAL,
];

export const STRATEGIES: readonly Strategy[] = [...EXTENDING, ...SEARCHING];
export const STRATEGY_NAMES = [...new Set(STRATEGIES.map(({ name }) => name))];

function requireReset({ requested, source }: Family, goals: Goals): void {
  if ((hasOwnScan(requested.netlist) && !goals.testReset) || !needsAddedReset(requested.netlist, goals))
    return;
  // Given vectors may open with clocks that no search would find.
  if (goals.extend && !goals.testReset && unknownAfter(requested.netlist, goals.extend) === 0) return;
  if (!goals.addHardware) fail('needs-reset', source.span, goals.extend ? '--extend' : '--dft none');
  if (goals.maxTestInputs === 0) fail('needs-reset', source.span, '--max-test-inputs');
}

function whyDeclined(only: StrategyName, found: SearchResult, goals: Goals): string | undefined {
  if (goals.extend && !EXTENDING.some(({ name }) => name === only)) return 'only extend takes given vectors';
  const { needs } = STRATEGIES.find(({ name }) => name === only)!;
  if (!found) return `${foundNothing(goals)} (it needs ${needs})`;
  if (isCounterexample(found)) return found.failure;
  return found.faults.escaped > 0 ? `its best misses ${plural(found.faults.escaped, 'fault')}` : undefined;
}

function designFolded(family: Family, goals: Goals, only?: StrategyName): Design {
  return unlessPlainMayWin(family, goals, () => {
    const found = findDesign([foldStrategy], family, goals);
    const why = only && whyDeclined(only, found, goals);
    return why ? fail('strategy-declines', family.source.span, only, why) : designOrNone(found);
  });
}

/** Makes an array testable and finds its test, with every strategy or with one alone. */
export function designTest(family: Family, goals: Goals, only?: StrategyName): Design {
  const { netlist, element } = family.requested;
  if (element) return designFolded(family, goals, only);
  requireReset(family, goals);
  const strategies = (goals.extend ? EXTENDING : hasOwnScan(netlist) && !only ? [SCAN] : SEARCHING).filter(
    ({ name }) => name === (only ?? name),
  );
  const search = (some: readonly Strategy[], own: Goals): Design | undefined => {
    const found = chooseDesign(some, family, own);
    const why = only && whyDeclined(only, found, goals);
    return why ? fail('strategy-declines', family.source.span, only, why) : designOrNone(found);
  };
  return withBudget(goals.effort ?? 'medium', family.requested.netlist.cellCount, () => {
    if (!goals.model.captures) return designOf(search(strategies, goals));
    // These two simulate delay faults clock by clock, and need no static test to put in order.
    const byClocks = strategies.filter((each) =>
      goals.extend ? hasFeedback(netlist) && each.scope === 'clocked' : each === MODES,
    );
    rejectResetDelays(netlist, goals);
    const others = strategies.filter((each) => each !== MODES);
    // Where there are no waves, a scan test launches on capture. It knows slow pins alone.
    const launches = goals.model.onGates && goesByClocks(netlist, goals.model) && strategies.includes(SCAN);
    return (
      (byClocks.length > 0 ? search(byClocks, goals) : undefined) ??
      (launches ? search([SCAN], goals) : undefined) ??
      inModel(family, goals, (own) => designOf(search(others, own)))
    );
  });
}
