/*
 * Weighs a design against the circuit as written. Hardware must buy something: a shorter constant test, or a constant
 * one where the count would otherwise grow faster than a logarithm.
 */

import { hasConstantTest } from '../analysis/chain/repetition.js';
import { structureOf } from '../analysis/growth-shape.js';
import { growsExponentially } from '../analysis/samples.js';
import { AREA_LIMIT, testPointShare } from '../ir/area.js';
import type { Family } from '../ir/family.js';
import { atpgStrategy } from '../strategies/atpg/strategy.js';
import { type Goals, mostVectorsFor, type Proposal, type Strategy } from '../strategies/strategy.js';
import { memoized } from '../support/collections.js';
import { lawOfSmallSizes } from '../verify/growth-fit.js';
import { isCounterexample } from '../verify/simulate/trial.js';
import { type Design, designOf, findConstantTest, findDesign, scopeOf } from './driver.js';

/** Judged at a large size, since the edges of any array weigh much in a small one. */
function takesTooMuchArea(family: Family, { recipe, sizes }: Design): boolean {
  if (recipe.areaShare !== undefined) return recipe.areaShare > AREA_LIMIT;
  const largest = family.at(family.sizeParameters.map((name) => sizes.simulated.at(-1)![name]))!;
  return testPointShare(largest.netlist, recipe.at(largest)!.edits) > AREA_LIMIT;
}

/** A complete test of the circuit as written that grows like a logarithm, or not at all. Small sizes are asked first. */
function logarithmicTest(strategies: readonly Strategy[], family: Family, plain: Goals): Design | undefined {
  if (growsExponentially(family)) return undefined;
  const generated = atpgStrategy.propose(family, plain).next().value!;
  const law = lawOfSmallSizes(family, generated);
  if (law === 'linear' || law === 'faster') return undefined;
  const others = strategies.map((each): Strategy =>
    each === atpgStrategy
      ? {
          ...each,
          *propose() {
            yield generated;
          },
        }
      : each,
  );
  const design = designOf(findDesign(others, family, plain));
  const isSlow =
    design.sizes.ground !== 'none' ||
    design.growth?.law === 'logarithmic' ||
    (!design.growth && law === 'constant');
  return design.faults.escaped === 0 && isSlow ? design : undefined;
}

function completeWithin(
  outcome: ReturnType<typeof findDesign>,
  most: (design: Design) => number,
): Design | undefined {
  const isComplete = outcome && !isCounterexample(outcome) && outcome.faults.escaped === 0;
  return isComplete && outcome.count <= most(outcome) ? outcome : undefined;
}

const nearItsBound = ({ lowerBound }: Design): number => mostVectorsFor(lowerBound);

/** To be rid of a pattern over the area limit, a circuit of one size may take this many times the usual most vectors. */
const FACTOR_FOR_MUCH_AREA = 2;

/** A circuit of one size has no claim to gain, so test points that leave its test long, or take much area, must shorten it. */
function generatedInstead(
  family: Family,
  design: Design,
  compared: Goals,
  isTooLarge: boolean,
): Design | undefined {
  if (family.sizeParameters.length > 0 || design.strategy === atpgStrategy) return undefined;
  if (!isTooLarge && completeWithin(design, nearItsBound)) return undefined;
  const most = Math.max(design.count, isTooLarge ? FACTOR_FOR_MUCH_AREA * nearItsBound(design) : 0);
  return completeWithin(findDesign([atpgStrategy], family, compared), () => most);
}

/** The first design that the strategies find, unless the circuit as written does as well. */
export function chooseDesign(
  strategies: readonly Strategy[],
  family: Family,
  goals: Goals,
): ReturnType<typeof findDesign> {
  if (!goals.addHardware || goals.model.severalCells) return findDesign(strategies, family, goals);
  const plain = { ...goals, addHardware: false };
  // Test points in a mapped netlist would have to be mapped in their turn, so they must save more than a few vectors.
  if (family.requested.netlist.types.some((type) => type.isLibraryCell) && !goals.atAnyArea) {
    const asMapped = completeWithin(findDesign(strategies, family, plain), nearItsBound);
    if (asMapped) return asMapped;
  }
  // For a chain it is quick to tell whether there is a constant test, and none with hardware can beat its bound.
  const isKnown =
    scopeOf(family, goals) === 'combinational' &&
    structureOf(family) === 'grid' &&
    hasConstantTest(family, goals.model);
  const known = isKnown
    ? findConstantTest(strategies, family, { ...plain, comparison: 'before' })
    : undefined;
  if (known && known.count <= known.lowerBound) return known;

  const growing = memoized(() => ({ design: logarithmicTest(strategies, family, plain) }));
  // Where one pattern serves every size, the count as written is at least linear. A tree keeps its constant test.
  const isBeaten = ({ areaShare = 0 }: Proposal, { name }: Strategy): boolean =>
    !goals.strict && name === 'labelling' && areaShare > AREA_LIMIT && growing(family).design !== undefined;
  let beaten = false;
  const design = findDesign(strategies, family, goals, (...proposed) => !(beaten = isBeaten(...proposed)));
  if (beaten) return growing(family).design;
  if (!design || isCounterexample(design) || design.test.edits.length === 0) return design;
  const isFixed = family.sizeParameters.length === 0 && design.recipe.reuse === 'tiled';
  const compared = { ...plain, comparison: 'after' } as const;
  const isWeighed = isFixed || design.sizes.ground !== 'none';
  const isTooLarge = isWeighed && !goals.atAnyArea && takesTooMuchArea(family, design);
  const generated = generatedInstead(family, design, compared, isTooLarge);
  if (!isWeighed) return generated ?? design;
  const most = generated
    ? generated.count - 1
    : Math.max(design.count, isTooLarge ? nearItsBound(design) : 0);
  const rivals = strategies.filter((each) => each === design.strategy || each.name === 'recursive');
  // A circuit of one size has no claim, but is compared in the same way.
  const rival = isFixed
    ? findDesign(rivals, family, compared, (recipe) => recipe.reuse === 'tiled' && recipe.vectors <= most)
    : isKnown
      ? known
      : findConstantTest(rivals, family, compared, most);
  return completeWithin(rival, () => most) ?? generated ?? design;
}
