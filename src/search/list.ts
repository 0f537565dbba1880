/* Every way to find a test, in the order in which they are tried. Each declines what is not its own. */

import { fail } from '../diagnostics/diagnostic.js';
import { fabricStrategy } from '../fabric/search/strategy.js';
import type { Family } from '../ir/family.js';
import { unknownAfter } from '../sim/sequential/power-up.js';
import { atpgStrategy } from '../strategies/atpg/strategy.js';
import { blocksStrategy } from '../strategies/blocks/strategy.js';
import { extendStrategy } from '../strategies/extend/strategy.js';
import { labellingStrategy } from '../strategies/labelling/strategy.js';
import { modesStrategy } from '../strategies/modes/strategy.js';
import { multiCellStrategy } from '../strategies/multi-cell/strategy.js';
import { periodicStrategy } from '../strategies/periodic/strategy.js';
import { pipelineStrategy } from '../strategies/pipeline/strategy.js';
import { recursiveStrategy } from '../strategies/recursive/strategy.js';
import { runsStrategy } from '../strategies/runs/strategy.js';
import { scanStrategy } from '../strategies/scan/strategy.js';
import { needsAddedReset, sequenceStrategy } from '../strategies/sequence/strategy.js';
import type { Design, Goals, SearchResult, Strategy, StrategyName } from '../strategies/strategy.js';
import { treeStrategy } from '../strategies/tree/strategy.js';
import { plural } from '../support/text.js';
import { isCounterexample } from '../verify/simulate/trial.js';
import { chooseDesign } from './as-written.js';
import { designOf, designOrNone, findConstantTest, foundNothing } from './driver.js';
import { inModel } from './ordering.js';

const COMBINATIONAL: readonly Strategy[] = [
  treeStrategy,
  blocksStrategy('blocks'),
  periodicStrategy,
  // On a grid the periodic search is the better one, and blocks only take over where it fails.
  blocksStrategy('grid'),
  recursiveStrategy,
  labellingStrategy,
  atpgStrategy,
];

const EXTENDING = [extendStrategy('combinational'), extendStrategy('clocked')];

const SEARCHING = [
  fabricStrategy,
  multiCellStrategy,
  modesStrategy((logic, goals) =>
    inModel(logic, goals, (own) => designOrNone(chooseDesign(COMBINATIONAL, logic, own))),
  ),
  pipelineStrategy((logic, goals) => chooseDesign(COMBINATIONAL, logic, goals)),
  runsStrategy,
  scanStrategy((logic, goals) => findConstantTest(COMBINATIONAL, logic, goals)),
  sequenceStrategy,
  scanStrategy(),
  ...COMBINATIONAL,
];

export const STRATEGIES: readonly Strategy[] = [...EXTENDING, ...SEARCHING];
export const STRATEGY_NAMES = [...new Set(STRATEGIES.map(({ name }) => name))];

function requireReset({ requested, source }: Family, goals: Goals): void {
  if (!needsAddedReset(requested.netlist, goals)) return;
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

/** Makes an array testable and finds its test, with every strategy or with one alone. */
export function designTest(family: Family, goals: Goals, only?: StrategyName): Design {
  requireReset(family, goals);
  const strategies = (goals.extend ? EXTENDING : SEARCHING).filter(({ name }) => name === (only ?? name));
  return inModel(family, goals, (own) => {
    const found = chooseDesign(strategies, family, own);
    const why = only && whyDeclined(only, found, goals);
    if (why) fail('strategy-declines', family.source.span, only, why);
    return designOf(found);
  });
}
