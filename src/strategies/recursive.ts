/*
 * Recursion makes new classes of cells at each depth, so no one pattern serves all sizes. One vector count still may, as
 * in a parity tree: the periodic search then labels each size by itself, with no hardware.
 */

import { structureOf } from '../analysis/growth-shape.js';
import { doublings } from '../analysis/samples.js';
import type { SearchedRecipe } from '../verify/recipe.js';
import { fewestRowsOfClasses, fold } from './periodic/fold.js';
import { chooseHardware } from './periodic/hardware-choice.js';
import { PeriodSearch } from './periodic/period-search.js';
import { tile } from './periodic/tile.js';
import { type Goals, once, type Strategy } from './strategy.js';

const MAX_CELLS_SOLVED = 5000;
/** The cells of a size up to this large say how many vectors to ask for. */
const CELLS_OF_THE_SAMPLE = 150;
const MAX_VECTORS = 4096;

function recipeFor(vectors: number, { model, onProgress }: Goals): SearchedRecipe {
  const at = once(({ netlist }) => {
    if (netlist.cellCount > MAX_CELLS_SOLVED) return undefined;
    const search = new PeriodSearch([netlist], 1, model, () => onProgress('searching at each size'));
    const plan = chooseHardware(search, vectors, [], [])?.plan;
    return plan && tile(netlist, plan, model);
  });
  return { reuse: 'searched-again', vectors, detects: 'harmful', at, saved: { recipe: { vectors } } };
}

export const recursiveStrategy: Strategy = {
  name: 'recursive',
  summary: 'one vector count, solved afresh at each size',
  scope: 'combinational',
  honours: [],

  *propose(family, goals) {
    if (structureOf(family) !== 'recursive' || family.requested.netlist.cellCount > MAX_CELLS_SOLVED) return;
    const sample = doublings(family, CELLS_OF_THE_SAMPLE).at(-1) ?? family.requested;
    yield recipeFor(fewestRowsOfClasses(fold([sample.netlist], 1, goals.model).cells, goals.model), goals);
  },

  *follow(plan, _family, goals) {
    yield recipeFor(plan.field('recipe').field('vectors').integer(1, MAX_VECTORS), goals);
  },
};
