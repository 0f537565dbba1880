/* The choices that dftc 0.1 made for a tree. Its plans only name their designs, so only these choices rebuild them. */

import { applyEdits } from '../../ir/apply-edits.js';
import type { Circuit } from '../../ir/family.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { range } from '../../support/collections.js';
import type { Test } from '../../verify/recipe.js';
import type { Strategy } from '../strategy.js';
import { ATTEMPTS, MAX_NEAR_MISSES } from '../tree/budget.js';
import { testOfLabels } from '../tree/edits.js';
import { finalAdderOf } from '../tree/final-adder.js';
import { withAdderVectors } from '../tree/isolated-test.js';
import { labellingFor, labellings, type LabelSettings } from '../tree/labeller.js';
import { fewestVectorsOf, kindsOfCell } from '../tree/ladder.js';
import { isTree } from '../tree/shape.js';
import { recipeOfLabelling, treeStrategy, withEveryKindOfCell } from '../tree/strategy.js';
import { withExtraVectors } from './extra-vectors.js';

const SMALL_CELLS = { rows: 8, spare: 6 };
const EXTRA_VECTORS = 6;
const MAX_EVALUATIONS = 20_000_000;
const TEST_PINS = { usual: 6, least: 5 };

/** For each size, the last seed that gave each cell its rows. The next recipe tries it first. */
type Seeds = Map<Circuit, number>;

function testOf(
  circuit: Circuit,
  labelling: LabelSettings,
  extra: number,
  effort: number,
  seeds: Seeds,
): Test | undefined {
  const { netlist } = circuit;
  const adder = finalAdderOf(netlist);
  let misses = 0;
  const tried = range(ATTEMPTS).map((at) => (seeds.get(circuit) ?? 0) + at);
  for (const { labels, seed, random } of labellings(circuit, labelling, effort, tried)) {
    seeds.set(circuit, seed);
    const test = testOfLabels(netlist, labels, adder);
    if (adder) return withAdderVectors(netlist, test, labelling.model, labelling.onStep);
    const leftBy = (vectors: Vectors): FaultList =>
      new FaultList(applyEdits(netlist, test.edits).netlist, labelling.model).apply(vectors);
    const vectors =
      extra > 0 ? withExtraVectors(leftBy(test.vectors), test.vectors, extra, random) : test.vectors;
    if (leftBy(vectors).undetectedCount === 0) return { ...test, vectors };
    if (++misses === MAX_NEAR_MISSES) break;
  }
  return undefined;
}

export const releasedTreeStrategy: Strategy = {
  ...treeStrategy,

  *propose(family, goals) {
    if (!goals.addHardware || !isTree(family)) return;
    const { model, optimize, maxTestInputs = Infinity } = goals;
    const { netlist } = withEveryKindOfCell(family);
    const rows = fewestVectorsOf(kindsOfCell(netlist, model, true));
    const mostPins = Math.min(TEST_PINS.usual, maxTestInputs - (finalAdderOf(netlist) ? 1 : 0));
    if (rows > LANES || mostPins < 1) return;
    const few = rows <= SMALL_CELLS.rows && optimize !== 'area' ? [[rows + SMALL_CELLS.spare, 0]] : [];
    const seeds: Seeds = new Map();
    for (const testPins of optimize === 'pins' && mostPins > TEST_PINS.least
      ? [TEST_PINS.least, mostPins]
      : [mostPins]) {
      for (const [vectors, extra] of [...few, [LANES, 0], [LANES, EXTRA_VECTORS]]) {
        if (extra > 0 && seeds.size === 0) continue;
        const labelling = {
          ...labellingFor(goals, { vectors, testPins }, true),
          maxEvaluations: MAX_EVALUATIONS,
        };
        yield recipeOfLabelling(family, { ...labelling, vectors: vectors + extra }, (circuit, effort) =>
          testOf(circuit, labelling, extra, effort, seeds),
        );
      }
    }
  },
};
