/* Lets the circuit as written compete with a design that has hardware. This says when to look; prefer.ts says which wins. */

import { hasConstantTest } from '../analysis/chain/repetition.js';
import { structureOf } from '../analysis/growth-shape.js';
import type { Family } from '../ir/family.js';
import type { Design, Goals, Proposal, SearchResult, Strategy } from '../strategies/strategy.js';
import type { Recipe } from '../verify/recipe.js';
import { isCounterexample } from '../verify/simulate/trial.js';
import { hopeOfHardware, isMapped, promiseOf } from './costs.js';
import { better, Driver, findConstantTest, findDesign, ranked, scopeOf } from './driver.js';
import { type Cost, hoped } from './rule/cost.js';
import { beats, prefer } from './rule/prefer.js';

/** The search as written goes first where it is quick, and likely to leave hardware nothing to gain. */
function earlyRival(
  strategies: readonly Strategy[],
  family: Family,
  plain: Goals,
): { design?: Design } | undefined {
  const isForSpeed = plain.delayLimit !== undefined && scopeOf(family, plain) === 'combinational';
  if ((isMapped(family) && !plain.atAnyArea) || isForSpeed) {
    const found = findDesign(strategies, family, { ...plain, hasFallback: isForSpeed });
    return { design: found && !isCounterexample(found) ? found : undefined };
  }
  const isKnown =
    scopeOf(family, plain) === 'combinational' &&
    structureOf(family) === 'grid' &&
    hasConstantTest(family, plain.model);
  return isKnown ? { design: findConstantTest(strategies, family, plain) } : undefined;
}

/** Like `findDesign`, and the circuit as written is a candidate too. */
export function chooseDesign(strategies: readonly Strategy[], family: Family, goals: Goals): SearchResult {
  if (!goals.addHardware || goals.model.severalCells) return findDesign(strategies, family, goals);
  const [plain, ordered] = [{ ...goals, addHardware: false }, ranked(strategies, family, goals)];
  const early = earlyRival(strategies, family, plain);
  let rival = early?.design;
  if (rival && beats(rival.cost, hopeOfHardware(family, rival.lowerBound), goals)) return rival;

  let [isCompared, isBeaten] = [false, false];
  // The strategies before this one have had their turn, with no hardware too. One that repeats may have a leaner pattern.
  const compare = (cost: Cost, { reuse }: Recipe, strategy: Strategy): void => {
    isCompared = true;
    const later = ordered.slice(ordered.indexOf(strategy) + Number(reuse !== 'tiled'));
    const { best } = new Driver(family, { ...plain, rival: cost }).run(later);
    if (best) rival = better(rival, best, goals);
  };
  // Verifying takes long, so a recipe that any slowly growing test would beat is compared before.
  const stands = (recipe: Proposal, strategy: Strategy): boolean => {
    if (recipe.reuse === 'one-size' || !recipe.expected) return true;
    const promise = promiseOf(family, recipe);
    if (promise.growth !== 'constant' || !beats(hoped({ growth: 'logarithmic' }), promise, goals))
      return true;
    if (!isCompared) compare(promise, recipe, strategy);
    const lost = rival && prefer(promise, rival.cost, goals);
    isBeaten = lost?.loser === promise;
    if (isBeaten) goals.candidates?.add(strategy.name, promise, lost!.why);
    return !isBeaten;
  };
  const driver = new Driver(family, goals).run(ordered, stands);
  const design = isBeaten ? driver.best : driver.settle();
  if (!design || isCounterexample(design)) return rival ?? design;
  // Where the sizes differ and there is no claim, a comparison would take a second search at full size.
  const isWeighed = design.sizes.ground !== 'none' || family.sizeParameters.length === 0;
  if (isWeighed && design.cost.changesCircuit && !isCompared && !early)
    compare(design.cost, design.recipe, design.strategy);
  return rival ? better(design, rival, goals) : design;
}
