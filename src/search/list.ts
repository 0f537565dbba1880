/* Every way to find a test, in the order in which they are tried. Each declines what is not its own. */

import { fail } from '../diagnostics/diagnostic.js';
import { fabricStrategy } from '../fabric/search/strategy.js';
import type { Family } from '../ir/family.js';
import { atpgStrategy } from '../strategies/atpg/strategy.js';
import { blocksStrategy } from '../strategies/blocks/strategy.js';
import { extendStrategy } from '../strategies/extend/strategy.js';
import { labellingStrategy } from '../strategies/labelling/strategy.js';
import { multiCellStrategy } from '../strategies/multi-cell/strategy.js';
import { periodicStrategy } from '../strategies/periodic/strategy.js';
import { pipelineStrategy } from '../strategies/pipeline/strategy.js';
import { recursiveStrategy } from '../strategies/recursive/strategy.js';
import { runsStrategy } from '../strategies/runs/strategy.js';
import { hasCheapChain, scanStrategy } from '../strategies/scan/strategy.js';
import { needsAddedReset, sequenceStrategy } from '../strategies/sequence/strategy.js';
import type { Goals, Strategy } from '../strategies/strategy.js';
import { treeStrategy } from '../strategies/tree/strategy.js';
import { chooseDesign } from './choice.js';
import { type Design, designOf } from './driver.js';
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

function onlyWhere(holds: (family: Family) => boolean, strategy: Strategy): Strategy {
  return {
    ...strategy,
    *propose(family, goals) {
      if (holds(family)) yield* strategy.propose(family, goals);
    },
  };
}

const EXTENDING = [extendStrategy('combinational'), extendStrategy('clocked')];

export const STRATEGIES: readonly Strategy[] = [
  ...EXTENDING,
  fabricStrategy,
  multiCellStrategy,
  pipelineStrategy(COMBINATIONAL, chooseDesign),
  runsStrategy,
  // Where a chain costs much, clocks with no hardware come first: a scan takes more of them.
  onlyWhere(hasCheapChain, scanStrategy(COMBINATIONAL)),
  sequenceStrategy,
  onlyWhere((family) => !hasCheapChain(family), scanStrategy(COMBINATIONAL)),
  scanStrategy('generated'),
  ...COMBINATIONAL,
];

function requireReset({ requested, source }: Family, goals: Goals): void {
  if (!needsAddedReset(requested.netlist, goals)) return;
  if (!goals.addHardware) fail('needs-reset', source.span, goals.extend ? '--extend' : '--dft none');
  if (goals.maxTestInputs === 0) fail('needs-reset', source.span, '--max-test-inputs');
}

/** Makes an array testable and finds its test. */
export function designTest(family: Family, goals: Goals): Design {
  requireReset(family, goals);
  return inModel(family, goals, (own) =>
    designOf(chooseDesign(goals.extend ? EXTENDING : STRATEGIES, family, own)),
  );
}
