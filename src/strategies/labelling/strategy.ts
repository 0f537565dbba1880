/*
 * Labels each size afresh, with a number of vectors that depends on the kinds of cell alone. XORs with test pins give
 * each cell its rows, and observation points catch the errors that are lost.
 */

import { MAX_CHAINS } from '../../ir/edits.js';
import type { Circuit, Family } from '../../ir/family.js';
import type { Recipe } from '../../verify/recipe.js';
import { oncePlain, PIN_BUDGET, type Strategy } from '../strategy.js';
import { largerSize } from '../tree/shape.js';
import { ANNEALING_EFFORT, MAX_LABELLED_VECTORS, MEASURED_CELLS, SMALL_TREE_CELLS } from './budget.js';
import { finalAdderOf, isolatedAdder } from './final-adder.js';
import { labelledTest, labellingFor, type LabelSettings } from './labeller.js';
import { ladderOf } from './ladder.js';

/** A small tree may lack kinds of cell that one with another level has. */
function withEveryKindOfCell(family: Family): Circuit {
  const { requested } = family;
  const looksFurther = requested.netlist.cellCount <= SMALL_TREE_CELLS && !finalAdderOf(requested.netlist);
  return (looksFurther ? largerSize(family, requested) : undefined) ?? requested;
}

function recipeOfLabelling(family: Family, labelling: LabelSettings): Recipe {
  const { requested } = family;
  const { vectors, testPins, chains, isTree } = labelling;
  const isIsolated = ({ netlist }: Circuit): boolean => isolatedAdder(netlist, isTree) !== undefined;
  // A size may be too small to show the fast final adder that the others have.
  const at = oncePlain((circuit) =>
    isIsolated(circuit) === isIsolated(requested)
      ? labelledTest(circuit, labelling, ANNEALING_EFFORT[circuit === requested ? 'requested' : 'other'])
      : undefined,
  );
  const saved = { recipe: { vectors, testPins, chains } };
  if (isIsolated(requested)) {
    const reason = 'the vectors of its fast final adder were generated for this size alone';
    return { reuse: 'one-size', reason, detects: 'most', at, measuredCells: MEASURED_CELLS, saved };
  }
  const reason =
    isTree && isIsolated(withEveryKindOfCell(family))
      ? 'a larger size has a fast final adder, which has no constant test'
      : undefined;
  return { reuse: 'searched-again', vectors, detects: 'all', at, saved, reason };
}

export function strategyFor(
  isTree: boolean,
  takes: (family: Family) => boolean,
): Omit<Strategy, 'name' | 'summary' | 'needs'> {
  return {
    scope: 'combinational',
    honours: ['optimize'],
    // Its gates lie on every path.
    hope: (_, { delayLimit }) => (delayLimit === undefined ? {} : { delay: Infinity }),

    *propose(family, goals) {
      if (!goals.addHardware || !takes(family)) return;
      for (const labelling of ladderOf(family, goals, isTree))
        yield {
          ...recipeOfLabelling(family, labelling),
          expected: { area: labelling.areaShare, mostVectors: labelling.mostVectors },
        };
    },

    *follow(plan, family, goals) {
      const json = plan.field('recipe');
      const vectors = json.field('vectors').integer(2, MAX_LABELLED_VECTORS);
      const testPins = json.field('testPins').integer(1, PIN_BUDGET.inputs);
      const chains = json.field('chains').integer(0, MAX_CHAINS);
      yield recipeOfLabelling(family, { ...labellingFor(goals, { vectors, testPins }, isTree), chains });
    },
  };
}

/** It costs much area, which only a count that stays the same at other sizes can be worth. */
export const labellingStrategy: Strategy = {
  name: 'labelling',
  summary: 'test points wherever a cell lacks a row or its errors are lost, chosen afresh at each size',
  needs: 'a combinational circuit with a size',
  ...strategyFor(false, ({ sizeParameters }) => sizeParameters.length > 0),
};
