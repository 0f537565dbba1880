/*
 * The last resort for a combinational circuit: vectors generated for one size. A grid starts from the repeating vectors
 * that it has as written. Any other circuit starts from its test at half the size where that helps, and gets test points
 * where its logic is redundant, or too hard for the solver.
 */

import { fromWiring, withLoops } from '../../analysis/coordinates.js';
import { structureOf } from '../../analysis/growth-shape.js';
import { doublings, growsExponentially, workOfACell } from '../../analysis/samples.js';
import { STRETCHING } from '../../atpg/budget.js';
import { stepsOf } from '../../atpg/progress.js';
import { type Generated, shortTest } from '../../atpg/short-test.js';
import { stretched } from '../../atpg/stretch.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { AREA_LIMIT, testPointShare } from '../../ir/area.js';
import { unlessMismatch } from '../../ir/edits.js';
import type { Circuit, Family } from '../../ir/family.js';
import type { Netlist } from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';
import { linesOf } from '../../verify/phases.js';
import type { Recipe } from '../../verify/recipe.js';
import { partialPlan } from '../periodic/partial.js';
import type { Plan } from '../periodic/plan.js';
import { tile } from '../periodic/tile.js';
import { generatedAtBest, type Goals, once, oncePlain, pinBudget, type Strategy } from '../strategy.js';
import { chooseControls } from './test-points/choose.js';
import { controlEdits, type Controls, NO_CONTROLS, withControls } from './test-points/controls.js';
import { withTestPoints } from './test-points/resistant.js';

/** In cells: of the sizes that show how the count grows, and of the one on which test points are chosen. */
const CELLS = { measured: [250, 500], sample: 150 };

/** A cell with more rows has more faults, and they need more vectors. */
const USUAL_ROWS = 64;

/** Test points only make harmless faults testable, so they are left out where they take much area, or speed counts. */
function testPointsFor(family: Family, goals: Goals): Controls {
  const { requested } = family;
  const sample =
    requested.netlist.cellCount <= CELLS.sample ? requested : doublings(family, CELLS.sample).at(-1);
  if (!sample) return NO_CONTROLS;
  const controls = chooseControls(sample.netlist, goals);
  const share =
    controls.size > 0 ? testPointShare(sample.netlist, controlEdits(sample.netlist, controls)) : 0;
  return share > AREA_LIMIT ? NO_CONTROLS : controls;
}

export const atpgStrategy: Strategy = {
  name: 'atpg',
  summary: 'vectors generated fault by fault, and compacted',
  needs: 'a combinational circuit',
  scope: 'combinational',
  honours: [],
  hope: (family, goals) => ({
    ...generatedAtBest(goals),
    growth: goals.rival && growsExponentially(family) ? 'faster' : 'logarithmic',
  }),

  *propose(family, goals) {
    const { model, addHardware, onProgress } = goals;
    const isRegular = ['grid', 'blocks'].includes(structureOf(family));
    // A search for a constant test turns this recipe down unbuilt, so nothing is sought before it is needed.
    let found: { readonly plan?: Plan; readonly controls: Controls } | undefined;
    const prepared = (): NonNullable<typeof found> =>
      (found ??= {
        plan: isRegular ? partialPlan(family, goals, [], false) : undefined,
        controls: isRegular || goals.delayLimit !== undefined ? NO_CONTROLS : testPointsFor(family, goals),
      });
    const isLarge = ({ netlist }: Circuit): boolean => netlist.cellCount > STRETCHING.fromCells;
    const fromHalf = once((circuit): Vectors | undefined => {
      const [size, ...others] = family.sizeOf(circuit);
      const half = size > 1 && others.length === 0 && isLarge(circuit) && family.at([Math.ceil(size / 2)]);
      // Small sizes are asked first, since a large test that is of no use costs much.
      if (!half || (isLarge(half) && !fromHalf(half))) return undefined;
      const [small, large] = [half, circuit].map(({ netlist }) => withControls(netlist, prepared().controls));
      const test = unlessMismatch(() => at(half));
      return test && stretched(small, linesOf(test.phases), large, model);
    });
    const mayAddPoints = addHardware && pinBudget(goals).inputs > 0 && pinBudget(goals).outputs > 0;
    const mayGiveUp = mayAddPoints || goals.rival !== undefined || goals.hasFallback;
    const generate = (netlist: Netlist, start?: Vectors): Generated =>
      shortTest(netlist, model, stepsOf(onProgress, 'generating vectors for single faults'), {
        start,
        mayGiveUp,
        // The top of a signed tree has a fault or two that only arithmetic rules out.
        isHasty: mayGiveUp && goals.delayLimit !== undefined,
      });
    const at: Recipe['at'] = oncePlain((circuit) => {
      const [{ netlist: source }, { plan, controls }] = [circuit, prepared()];
      const edits = controlEdits(source, controls);
      const { netlist } = applyEdits(source, edits);
      const tiled = (): Vectors | undefined =>
        plan && tile(withLoops(family) === family ? source : fromWiring(source), plan, model).vectors;
      const first = generate(netlist, unlessMismatch(isRegular ? tiled : () => fromHalf(circuit)));
      if (!first.undecided || !mayGiveUp) return { edits, vectors: first.vectors };
      if (!mayAddPoints) return undefined;
      // The one kind of test point would be in the way of the other.
      const { vectors, undecided } = edits.length > 0 ? generate(source) : first;
      return undecided ? withTestPoints(vectors, undecided, goals) : { edits: [], vectors };
    });
    const reason = isRegular
      ? `no repeating test was found ${addHardware ? 'within the limits of the search' : 'for the circuit as written'}`
      : 'it is no regular grid, so its vectors were generated for this size alone';
    const [least, most] = CELLS.measured;
    const { netlist } = family.requested;
    const rows = model.onGates ? 0 : Math.max(...netlist.types.map(({ table }) => table.length));
    const measuredCells =
      Math.min(most, Math.max(least, netlist.cellCount)) /
      workOfACell(netlist) /
      Math.max(1, rows / USUAL_ROWS) ** 2;
    yield { reuse: 'one-size', reason, detects: 'most', at, measuredCells };
  },
};
