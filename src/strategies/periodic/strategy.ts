/*
 * The periodic search, for chains and grids: SAT finds a pattern that repeats from cell to cell, and the test points
 * that allow one. docs/method.md works through an example.
 */

import { structureOf } from '../../analysis/growth-shape.js';
import type { FaultModel } from '../../faults/models.js';
import { unlessMismatch } from '../../ir/edits.js';
import type { Circuit, Family } from '../../ir/family.js';
import { modulo } from '../../support/numbers.js';
import type { Aim, TiledRecipe } from '../../verify/recipe.js';
import { once, type Strategy } from '../strategy.js';
import { type Plan, planAsJson, readPeriodicPlan } from './plan.js';
import { partialPlanOf, searchPlan } from './search.js';
import { tile, unplacedHardware } from './tile.js';

/** Searches, each of which must also serve the sizes at which those before it failed. */
const MAX_SEARCHES = 6;
/** A size at which a plan fails is not folded into the next search beyond this many cells. */
const MAX_CELLS_FOLDED = 50_000;

export function recipeOfPlan(family: Family, plan: Plan, model: FaultModel, detects: Aim): TiledRecipe {
  return {
    reuse: 'tiled',
    vectors: plan.vectors,
    modulus: plan.period,
    period: plan.period * (family.source.periodicity?.()?.loopStep ?? 1),
    netsSearched: plan.netsSearched,
    detects,
    at: once(({ netlist }) => tile(netlist, plan, model)),
    saved: planAsJson(plan),
  };
}

export const periodicStrategy: Strategy = {
  name: 'periodic',
  summary: 'a pattern that repeats from cell to cell',
  scope: 'combinational',
  honours: ['optimize'],

  *propose(family, goals) {
    const structure = structureOf(family);
    if (structure === 'recursive') return;
    // With levels, a search for hardware is slow, and ends with test points on most wires.
    const own = structure === 'levels' ? { ...goals, addHardware: false } : goals;
    for (const alsoFold: Circuit[] = []; alsoFold.length < MAX_SEARCHES;) {
      const plan = searchPlan(family, own, alsoFold);
      if (!plan) break;
      const { circuit } = yield recipeOfPlan(family, plan, goals.model, 'all');
      const isTooLarge = circuit !== family.requested && circuit.netlist.cellCount > MAX_CELLS_FOLDED;
      if (isTooLarge || alsoFold.includes(circuit)) break;
      alsoFold.push(circuit);
    }
    const partial = structure === 'levels' ? undefined : partialPlanOf(family, goals);
    if (partial) yield recipeOfPlan(family, partial, goals.model, 'testable');
  },

  *follow(plan, family, { model }) {
    yield recipeOfPlan(family, readPeriodicPlan(plan), model, 'harmful');
  },

  misfit(json, family, { model }) {
    const [plan, made] = [readPeriodicPlan(json), json.field('parameters').integers()];
    const { period } = plan;
    const { parameters, netlist } = family.requested;
    const name = family.sizeParameters.find(
      (each) => each in made && modulo(made[each] - parameters[each], period) !== 0,
    );
    if (name)
      return `it repeats every ${period} cells and is for ${name} mod ${period} = ${modulo(made[name], period)}, such as ${name} = ${made[name]}`;
    // Hardware may be for classes that only other sizes have, so this counts only once faults escape.
    const stray = unlessMismatch(() => unplacedHardware(netlist, plan, model));
    return stray && `its hardware at '${stray.at}' matches nothing in the circuit`;
  },
};
