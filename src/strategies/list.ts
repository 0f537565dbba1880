/* Every way to find a test, in the order in which they are tried. Each declines what is not its own. */

import type { Family } from '../ir/family.js';
import { isCounterexample } from '../verify/trial.js';
import { atpgStrategy } from './atpg.js';
import { runsStrategy } from './bilateral/strategy.js';
import { blocksStrategy } from './blocks/strategy.js';
import { type Design, findDesign } from './driver.js';
import { multiCellStrategy } from './multi-cell/strategy.js';
import { periodicStrategy } from './periodic/strategy.js';
import { pipelineStrategy } from './pipeline/strategy.js';
import { recursiveStrategy } from './recursive.js';
import { scanStrategy } from './scan.js';
import { sequenceStrategy } from './sequence.js';
import type { Goals, Strategy } from './strategy.js';
import { treeStrategy } from './tree/strategy.js';

const COMBINATIONAL: readonly Strategy[] = [
  treeStrategy,
  blocksStrategy('blocks'),
  periodicStrategy,
  // On a grid the periodic search is the better one, and blocks only take over where it fails.
  blocksStrategy('grid'),
  recursiveStrategy,
  atpgStrategy,
];

export const STRATEGIES: readonly Strategy[] = [
  multiCellStrategy,
  pipelineStrategy(COMBINATIONAL),
  runsStrategy,
  sequenceStrategy,
  scanStrategy,
  ...COMBINATIONAL,
];

/** Makes an array testable and finds its test. The last strategy of each scope takes any circuit. */
export function designTest(family: Family, goals: Goals): Design {
  const outcome = findDesign(STRATEGIES, family, goals);
  if (!outcome || isCounterexample(outcome)) throw new Error(`no strategy gave a test: ${outcome?.failure}`);
  return outcome;
}
