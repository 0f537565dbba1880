/*
 * Tests a tree with a number of vectors that depends on its kinds of cell alone. Kito and Takagi reach the same count
 * for adder trees by design; here each size is labelled by search.
 */

import type { Circuit, Family } from '../../ir/family.js';
import { LANES } from '../../ir/vectors.js';
import type { Recipe } from '../../verify/recipe.js';
import { type Goals, once, type Strategy } from '../strategy.js';
import {
  ANNEALING_EFFORT,
  EXTRA_VECTORS,
  MEASURED_CELLS,
  SMALL_CELLS,
  SMALL_TREE_CELLS,
  TEST_PINS,
} from './budget.js';
import { finalAdderOf } from './final-adder.js';
import { Labeller, type Seeds } from './labeller.js';
import { cellRequirementsOf } from './requirements.js';
import { isTree, largerSize } from './shape.js';

const stepOf =
  ({ onProgress }: Goals) =>
  (): void =>
    onProgress('labelling the tree');

/** One for each number of vectors and test pins to try, best first. These follow from the kinds of cell, never from the size. */
function* labellers({ netlist }: Circuit, goals: Goals): Generator<Labeller> {
  const { model, optimize, maxTestInputs = Infinity } = goals;
  const adder = finalAdderOf(netlist);
  const kinds = new Set(cellRequirementsOf(netlist, model, adder?.has));
  const rows = Math.max(0, ...[...kinds].map(({ leastVectors }) => leastVectors));
  const mostPins = Math.min(TEST_PINS.usual, maxTestInputs - (adder ? 1 : 0));
  if (rows > LANES || mostPins < 1) return;
  const few = rows <= SMALL_CELLS.rows && optimize !== 'area' ? [[rows + SMALL_CELLS.spare, 0]] : [];
  const pinCounts =
    optimize === 'pins' && mostPins > TEST_PINS.least ? [TEST_PINS.least, mostPins] : [mostPins];
  const seeds: Seeds = new Map();
  for (const testPins of pinCounts) {
    for (const [vectors, extra] of [...few, [LANES, 0], [LANES, EXTRA_VECTORS]]) {
      // Extra vectors only help where each cell has received its rows, and errors cancel.
      if (extra === 0 || seeds.size > 0)
        yield new Labeller({ model, vectors, testPins }, extra, seeds, stepOf(goals));
    }
  }
}

function recipeOf({ requested }: Family, labeller: Labeller): Recipe {
  const { limits, extraVectors } = labeller;
  const { vectors, testPins } = limits;
  const isIsolated = finalAdderOf(requested.netlist) !== undefined;
  // A size may be too small to show the fast final adder that the others have.
  const at = once((circuit) =>
    (finalAdderOf(circuit.netlist) !== undefined) === isIsolated
      ? labeller.test(circuit, circuit === requested ? ANNEALING_EFFORT.requested : ANNEALING_EFFORT.other)
      : undefined,
  );
  const saved = { recipe: { vectors, testPins, extraVectors } };
  if (!isIsolated)
    return { reuse: 'searched-again', vectors: vectors + extraVectors, detects: 'all', at, saved };
  const reason = 'the vectors of its fast final adder were generated for this size alone';
  return { reuse: 'one-size', reason, detects: 'most', at, measuredCells: MEASURED_CELLS, saved };
}

export const treeStrategy: Strategy = {
  name: 'tree',
  summary: 'a labelling of the tree, annealed afresh at each size',
  scope: 'combinational',
  honours: ['optimize'],

  *propose(family, goals) {
    if (!goals.addHardware || !isTree(family)) return;
    const { requested } = family;
    const hasPins = (goals.maxTestInputs ?? Infinity) >= TEST_PINS.least;
    const looksFurther =
      hasPins && requested.netlist.cellCount <= SMALL_TREE_CELLS && !finalAdderOf(requested.netlist);
    const larger = looksFurther ? largerSize(family, requested) : undefined;
    const limit = !hasPins
      ? `a larger tree may need ${TEST_PINS.least} test inputs`
      : larger &&
        finalAdderOf(larger.netlist) &&
        'a larger size has a fast final adder, which has no constant test';
    for (const labeller of labellers(larger ?? requested, goals)) {
      const recipe = recipeOf(family, labeller);
      yield recipe.reuse === 'one-size' ? recipe : { ...recipe, reason: limit };
    }
  },

  *follow(plan, family, goals) {
    const json = plan.field('recipe');
    const vectors = json.field('vectors').integer(2, LANES);
    const testPins = json.field('testPins').integer(1, TEST_PINS.usual);
    const extra = json.field('extraVectors').integer(0, LANES);
    yield recipeOf(
      family,
      new Labeller({ model: goals.model, vectors, testPins }, extra, new Map(), stepOf(goals)),
    );
  },
};
