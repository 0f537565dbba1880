import { topUp } from '../../atpg/top-up.js';
import type { Family } from '../../ir/family.js';
import { type Design, designOf, findDesign } from '../../search/driver.js';
import { atpgWith } from '../atpg/strategy.js';
import { blocksStrategy } from '../blocks/strategy.js';
import { multiCellStrategy } from '../multi-cell/strategy.js';
import { pipelineStrategy } from '../pipeline/strategy.js';
import { recursiveStrategy } from '../recursive/strategy.js';
import { runsStrategy } from '../runs/strategy.js';
import { scanStrategy } from '../scan/strategy.js';
import { sequenceStrategy } from '../sequence/strategy.js';
import type { Goals } from '../strategy.js';
import { releasedTreeStrategy } from './tree.js';

/** The periodic search is left out: dftc 0.1 wrote a whole plan wherever that found the design. */
const COMBINATIONAL = [
  releasedTreeStrategy,
  blocksStrategy('blocks'),
  blocksStrategy('grid'),
  recursiveStrategy,
  atpgWith({
    areaLimit: Infinity,
    complete: (netlist, model, start, onStep) => ({ vectors: topUp(netlist, model, start, onStep) }),
    stretches: false,
  }),
];
const RELEASED = [
  multiCellStrategy,
  pipelineStrategy(COMBINATIONAL, findDesign),
  runsStrategy,
  sequenceStrategy,
  scanStrategy('generated'),
  ...COMBINATIONAL,
];

/** The design that dftc 0.1 found, for a plan of its own that only names one. It had no budget of pins or area. */
export function releasedDesign(family: Family, goals: Goals): Design {
  return designOf(
    findDesign(RELEASED, family, {
      ...goals,
      maxTestInputs: goals.maxTestInputs ?? Infinity,
      strict: false,
      repeatsRelease: true,
    }),
  );
}
