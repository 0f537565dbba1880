/* The choices that dftc 0.1 made for a tree. Its plans only name their designs, so only these choices rebuild them. */

import { doublings } from '../../analysis/samples.js';
import { generateVectors } from '../../atpg/top-up.js';
import { applyEdits } from '../../ir/apply-edits.js';
import type { Circuit, Family } from '../../ir/family.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { range } from '../../support/collections.js';
import { describeFailure } from '../../verify/claim.js';
import type { Test } from '../../verify/recipe.js';
import { ANNEALING_EFFORT, ATTEMPTS } from '../labelling/budget.js';
import { testOfLabels } from '../labelling/edits.js';
import { finalAdderOf } from '../labelling/final-adder.js';
import { withAdderVectors } from '../labelling/isolated-test.js';
import { labellingFor, labellings, type LabelSettings } from '../labelling/labeller.js';
import { fewestVectorsOf, kindsOfCell } from '../labelling/ladder.js';
import { recipeOfLabelling } from '../labelling/strategy.js';
import type { Strategy } from '../strategy.js';
import { isTree, largerSize } from '../tree/shape.js';
import { treeStrategy } from '../tree/strategy.js';
import { withExtraVectors } from './extra-vectors.js';

const SMALL_CELLS = { rows: 8, spare: 6 };
const EXTRA_VECTORS = 6;
const ANNEALING_BUDGET = { evaluations: 20_000_000, cones: Infinity };
const TEST_PINS = { usual: 6, least: 5 };

const MAX_NEAR_MISSES = 3;
/** In cells: up to which a larger size was tried first, and up to which smaller ones were. */
const WITNESS_CELLS = { requested: 10_000, small: 1200 };

/** The last seed that gave each cell its rows. It is tried first at the next size, so the order of sizes matters. */
interface Seeds {
  promising?: number;
}

function witnessesFor(family: Family): Circuit[] {
  const { requested } = family;
  const larger =
    requested.netlist.cellCount <= WITNESS_CELLS.requested ? largerSize(family, requested) : undefined;
  const small = doublings(family, WITNESS_CELLS.small).slice(larger ? -1 : -2);
  return [...new Set([...small, ...(larger ? [larger] : [])])].filter((each) => each !== requested);
}

function testOf(
  circuit: Circuit,
  labelling: LabelSettings,
  extra: number,
  effort: number,
  seeds: Seeds,
  mostMisses = MAX_NEAR_MISSES,
): Test | undefined {
  const { netlist } = circuit;
  const adder = finalAdderOf(netlist);
  let misses = 0;
  const tried = range(ATTEMPTS).map((at) => (seeds.promising ?? 0) + at);
  for (const { labels, seed, random } of labellings(circuit, labelling, effort, tried)) {
    seeds.promising = seed;
    const test = testOfLabels(netlist, labels, adder);
    if (adder) return withAdderVectors(netlist, test, labelling.model, labelling.onStep, generateVectors);
    const leftBy = (vectors: Vectors): FaultList =>
      new FaultList(applyEdits(netlist, test.edits).netlist, labelling.model).apply(vectors);
    const vectors =
      extra > 0 ? withExtraVectors(leftBy(test.vectors), test.vectors, extra, random) : test.vectors;
    if (leftBy(vectors).undetectedCount === 0) return { ...test, vectors };
    if (++misses === mostMisses) break;
  }
  return undefined;
}

export const releasedTreeStrategy: Strategy = {
  ...treeStrategy,

  *propose(family, goals) {
    if (!goals.addHardware || !isTree(family)) return;
    const { model, optimize, maxTestInputs = Infinity } = goals;
    const { requested } = family;
    const others =
      finalAdderOf(requested.netlist) || maxTestInputs < TEST_PINS.least ? [] : witnessesFor(family);
    const witnesses = others.some(({ netlist }) => finalAdderOf(netlist)) ? [] : others;
    const { netlist } = others.at(-1) ?? requested;
    const rows = fewestVectorsOf(kindsOfCell(netlist, model, true));
    const mostPins = Math.min(TEST_PINS.usual, maxTestInputs - (finalAdderOf(netlist) ? 1 : 0));
    if (rows > LANES || mostPins < 1) return;
    const few = rows <= SMALL_CELLS.rows && optimize !== 'area' ? [[rows + SMALL_CELLS.spare, 0]] : [];
    const seeds: Seeds = {};
    for (const testPins of optimize === 'pins' && mostPins > TEST_PINS.least
      ? [TEST_PINS.least, mostPins]
      : [mostPins]) {
      for (const [vectors, extra] of [...few, [LANES, 0], [LANES, EXTRA_VECTORS]]) {
        if (extra > 0 && seeds.promising === undefined) continue;
        const labelling = {
          ...labellingFor(goals, { vectors, testPins }, true),
          budget: ANNEALING_BUDGET,
        };
        const { other, requested: own } = ANNEALING_EFFORT;
        if (!witnesses.every((circuit) => testOf(circuit, labelling, extra, other, seeds))) continue;
        const test = testOf(requested, labelling, extra, own, seeds);
        if (!test) continue;
        const recipe = recipeOfLabelling(family, { ...labelling, vectors: vectors + extra }, (circuit) =>
          circuit === requested ? test : testOf(circuit, labelling, extra, other, {}, ATTEMPTS),
        );
        // The design stays, even where today's sizes refute its claim.
        const failure = yield recipe;
        return void (yield { ...recipe, reason: describeFailure(family, failure) });
      }
    }
  },
};
