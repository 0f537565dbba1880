/*
 * The periodic search, for chains and grids: SAT finds a pattern that repeats from cell to cell, and the test points
 * that allow one. docs/method.md works through an example.
 */

import { fromWiring, withLoops } from '../../analysis/coordinates.js';
import { structureOf } from '../../analysis/growth-shape.js';
import type { FaultModel } from '../../faults/models.js';
import { unlessMismatch } from '../../ir/edits.js';
import type { Circuit, Family } from '../../ir/family.js';
import { modulo } from '../../support/numbers.js';
import { type Aim, MISSES_FAULTS, type TiledRecipe } from '../../verify/recipe.js';
import { once, type Proposals, type Strategy } from '../strategy.js';
import { MAX_CELLS_FOLDED, MAX_SEARCHES } from './budget.js';
import { PartialSearch, partialSearchOf } from './partial.js';
import { type Plan, planAsJson, readPeriodicPlan } from './plan.js';
import { searchPlan } from './search.js';
import { tile, unplacedHardware } from './tile.js';

export function recipeOfPlan(
  family: Family,
  plan: Plan,
  model: FaultModel,
  detects: Aim,
  byWiring = false,
): TiledRecipe {
  return {
    reuse: 'tiled',
    vectors: plan.vectors,
    modulus: plan.period,
    period: plan.period * (family.source.periodicity?.()?.loopStep ?? 1),
    netsSearched: plan.netsSearched,
    detects,
    at: once(({ netlist }) => tile(byWiring ? fromWiring(netlist) : netlist, plan, model)),
    spelledOut: byWiring,
    saved: planAsJson(plan),
  };
}

/** Proposes what `search` finds, and then what it finds when it must also serve each size that failed. */
function* refined(
  family: Family,
  model: FaultModel,
  detects: Aim,
  search: (alsoFold: readonly Circuit[]) => Plan | undefined,
): Proposals {
  for (const alsoFold: Circuit[] = []; alsoFold.length < MAX_SEARCHES;) {
    const plan = search(alsoFold);
    if (!plan) return;
    const { circuit, failure } = yield recipeOfPlan(
      family,
      plan,
      model,
      detects,
      withLoops(family) !== family,
    );
    if (family.sizeParameters.length === 0) return;
    const isTooLarge = circuit !== family.requested && circuit.netlist.cellCount > MAX_CELLS_FOLDED;
    // The search for a partial plan does not simulate, so it learns only of classes that it has not seen.
    const teachesNothing = alsoFold.includes(circuit) || (detects !== 'all' && failure === MISSES_FAULTS);
    if (isTooLarge || teachesNothing) return;
    alsoFold.push(circuit);
  }
}

export const periodicStrategy: Strategy = {
  name: 'periodic',
  summary: 'a pattern that repeats from cell to cell',
  scope: 'combinational',
  honours: ['optimize'],

  *propose(family, goals) {
    const structure = structureOf(family);
    if (structure === 'recursive' || structure === 'irregular') return;
    // With levels, a search for hardware is slow, and ends with test points on most wires.
    const own = structure === 'levels' ? { ...goals, addHardware: false } : goals;
    yield* refined(family, goals.model, 'all', (alsoFold) => searchPlan(family, own, alsoFold));
    if (structure === 'levels' || !partialSearchOf(family, goals).leavesSomeOut) return;
    yield* refined(family, goals.model, 'testable', (alsoFold) => {
      const partial =
        alsoFold.length > 0 ? new PartialSearch(family, goals, alsoFold) : partialSearchOf(family, goals);
      return partial.isHopeful() ? partial.plan() : undefined;
    });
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
