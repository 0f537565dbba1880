/* A labelling whose inputs are annealed, so that few cells need a test point. Kito and Takagi reach such counts for adder trees by design. */

import { isMoreThanAnAdder } from '../labelling/final-adder.js';
import { strategyFor } from '../labelling/strategy.js';
import type { Strategy } from '../strategy.js';
import { isTree } from './shape.js';

export const treeStrategy: Strategy = {
  name: 'tree',
  summary: 'a labelling of the tree, annealed afresh at each size',
  needs: 'a combinational tree of cells',
  ...strategyFor(true, (family) => isTree(family) && !isMoreThanAnAdder(family.requested.netlist)),
};
