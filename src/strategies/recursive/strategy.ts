/*
 * Recursion makes new classes of cells at each depth, so no one pattern serves all sizes. One vector count still may, as
 * in a parity tree: the periodic search then labels each size by itself, with no hardware.
 */

import { classify } from '../../analysis/classes.js';
import { fromPaths } from '../../analysis/coordinates.js';
import { structureOf } from '../../analysis/growth-shape.js';
import { doublings } from '../../analysis/samples.js';
import type { SearchedRecipe } from '../../verify/recipe.js';
import { PERIODS } from '../periodic/budget.js';
import { fewestRowsOfClasses, fold, isStarved } from '../periodic/fold.js';
import { chooseHardware } from '../periodic/hardware-choice.js';
import { PeriodSearch } from '../periodic/period-search.js';
import { tile } from '../periodic/tile.js';
import { type Goals, oncePlain, type Strategy } from '../strategy.js';

/** Up to this size each cell is labelled by itself. A larger one is folded by its cells' paths to the outputs. */
const MAX_CELLS_SOLVED = 5000;
/** The cells of a size up to this large say how many vectors to ask for. */
const CELLS_OF_THE_SAMPLE = 150;
const MAX_VECTORS = 4096;

function recipeFor(vectors: number, { model, onProgress }: Goals): SearchedRecipe {
  const at = oncePlain(({ netlist }) => {
    const isFolded = netlist.cellCount > MAX_CELLS_SOLVED;
    const view = isFolded ? fromPaths(netlist) : netlist;
    for (const period of isFolded ? PERIODS : [1]) {
      if (isFolded && classify(view, period, model.onGates).cells.length > MAX_CELLS_SOLVED) continue;
      const search = new PeriodSearch([view], period, model, () => onProgress('searching at each size'));
      const plan = chooseHardware({ search, necessary: [], allowed: [] }, vectors)?.plan;
      if (plan) return tile(view, plan, model);
    }
    return undefined;
  });
  return { reuse: 'searched-again', vectors, detects: 'harmful', at, saved: { recipe: { vectors } } };
}

export const recursiveStrategy: Strategy = {
  name: 'recursive',
  summary: 'one vector count, solved afresh at each size',
  needs: 'combinational arrays that nest deeper at larger sizes',
  scope: 'combinational',
  honours: [],

  *propose(family, goals) {
    if (structureOf(family) !== 'recursive') return;
    const sample = doublings(family, CELLS_OF_THE_SAMPLE).at(-1) ?? family.requested;
    const { cells } = fold([sample.netlist], 1, goals.model);
    if (goals.rival && cells.some((cell) => isStarved(cell, goals.model))) return;
    yield recipeFor(fewestRowsOfClasses(cells, goals.model), goals);
  },

  *follow(plan, _family, goals) {
    yield recipeFor(plan.field('recipe').field('vectors').integer(1, MAX_VECTORS), goals);
  },
};
