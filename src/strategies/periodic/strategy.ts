/*
 * The periodic search, for chains and grids: SAT finds a pattern that repeats from cell to cell, and the test points
 * that allow one. docs/internals/search.md works through an example.
 */

import { fromWiring, withLoops } from '../../analysis/coordinates.js';
import { structureOf } from '../../analysis/growth-shape.js';
import { isMadeOfGrids } from '../../analysis/parts.js';
import type { FaultModel } from '../../faults/models.js';
import { unlessMismatch } from '../../ir/edits.js';
import type { Circuit, Family } from '../../ir/family.js';
import { type Cost, hoped } from '../../search/rule/cost.js';
import { takesMuchArea } from '../../search/rule/prefer.js';
import { memoized } from '../../support/collections.js';
import { leastCommonMultiple, modulo } from '../../support/numbers.js';
import { type Aim, MISSES_FAULTS, type TiledRecipe } from '../../verify/recipe.js';
import { type Goals, oncePlain, type Proposals, type Strategy, weigh } from '../strategy.js';
import { isTreeOfOneSize } from '../tree/shape.js';
import { MAX_CELLS_FOLDED, MAX_SEARCHES } from './budget.js';
import { partialPlan } from './partial.js';
import { type Hardware, type Plan, planAsJson, readPeriodicPlan } from './plan.js';
import { type Approach, type Searched, searchPlan } from './search.js';
import { tile } from './tile.js';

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
    period:
      leastCommonMultiple(plan.period, plan.compactor?.chains ?? 1) *
      (family.source.periodicity?.()?.loopStep ?? 1),
    netsSearched: plan.netsSearched,
    detects,
    at: oncePlain(({ netlist }) => tile(byWiring ? fromWiring(netlist) : netlist, plan, model)),
    spelledOut: byWiring,
    saved: planAsJson(plan),
  };
}

type Search = (alsoFold: readonly Circuit[]) => (Pick<Searched, 'plan'> & Partial<Searched>) | undefined;

/** Proposes what `search` finds. For a size that fails, the plan is mended, or else sought again with that size in the fold. */
function* refined(family: Family, { model }: Goals, detects: Aim, search: Search): Proposals {
  const failed: Circuit[] = [];
  let found = search([]);
  for (let plan = found?.plan; found && plan && failed.length < MAX_SEARCHES;) {
    const { circuit, failure } = yield {
      ...recipeOfPlan(family, plan, model, detects, withLoops(family) !== family),
      expected: found.areaShare === undefined ? undefined : { area: found.areaShare },
    };
    if (family.sizeParameters.length === 0) return;
    const isTooLarge = circuit !== family.requested && circuit.netlist.cellCount > MAX_CELLS_FOLDED;
    // The search for a partial plan does not simulate, so it learns only of classes that it has not seen.
    const teachesNothing = failed.includes(circuit) || (!found.mendedFor && failure === MISSES_FAULTS);
    if (isTooLarge || teachesNothing) return;
    failed.push(circuit);
    plan =
      (failure === MISSES_FAULTS ? found.mendedFor!(circuit) : undefined) ?? (found = search(failed))?.plan;
  }
}

/** Repeating vectors for the circuit as written, which leave out the rows that it cannot receive. */
function asWritten(family: Family, goals: Goals): Proposals {
  return refined(family, goals, 'testable', (alsoFold) => {
    const plan = partialPlan(family, goals, alsoFold, true);
    return plan && { plan };
  });
}

const COMPLETE: Approach = { isLean: false };
const BY_PARTS: Approach = { isLean: true, sharesParts: true };
const LEAN: Approach = { isLean: true };

export const periodicStrategy: Strategy = {
  name: 'periodic',
  summary: 'a pattern that repeats from cell to cell',
  needs: 'a combinational array that repeats',
  scope: 'combinational',
  honours: ['optimize'],

  *propose(family, goals) {
    const structure = structureOf(family);
    if (structure === 'recursive' || structure === 'irregular' || isTreeOfOneSize(family)) return;
    // With levels, a search for hardware is slow, and ends with test points on most wires.
    const own = structure === 'levels' ? { ...goals, addHardware: false } : goals;
    const first = memoized((method: Approach) => ({ found: searchPlan(family, own, method, []) }));
    const by = (method: Approach): Proposals =>
      refined(family, goals, method.isLean ? 'harmful' : 'all', (alsoFold) =>
        alsoFold.length > 0 ? searchPlan(family, own, method, alsoFold) : first(method).found,
      );
    if (structure === 'levels') return yield* by(COMPLETE);
    // The search for a complete test with no hardware came before the rival's.
    if (goals.rival) return yield* asWritten(family, goals);
    if (isMadeOfGrids(withLoops(family).requested.netlist)) yield* by(BY_PARTS);
    const estimate = ({ plan, areaShare }: Searched): Cost =>
      hoped({ vectors: plan.vectors, area: areaShare, pins: plan.testPins.length });
    const { found } = first(COMPLETE);
    const complete = found && estimate(found);
    // Where the test points take too much area, a few more vectors may do with fewer.
    const lean = complete && takesMuchArea(complete, goals) ? first(LEAN).found : undefined;
    const isTraded = lean && weigh('periodic', complete!, estimate(lean), goals) !== complete;
    if (isTraded) yield* by(LEAN);
    yield* by(COMPLETE);
    yield* asWritten(family, goals);
    if (!isTraded) yield* by(LEAN);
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
    const placed = new Set<Hardware>();
    const stray =
      unlessMismatch(() => tile(netlist, plan, model, placed)) &&
      plan.hardware.find((each) => !placed.has(each));
    return stray && `its hardware at '${stray.at}' matches nothing in the circuit`;
  },
};
