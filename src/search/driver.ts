/*
 * Asks strategies for recipes, hands each to the verifier, and keeps the design that the one rule prefers. A strategy or
 * a recipe that cannot beat the rival even at its best is passed over.
 */

import type { Family } from '../ir/family.js';
import { isClocked } from '../ir/register.js';
import { requireOneFault } from '../sim/sequential/faults.js';
import type { Design, Goals, Proposal, Proposals, SearchResult, Strategy } from '../strategies/strategy.js';
import { memoized } from '../support/collections.js';
import { Allowance, offBudget } from '../support/work.js';
import { certify } from '../verify/certify.js';
import { describeFailure } from '../verify/claim.js';
import type { Counterexample, Recipe } from '../verify/recipe.js';
import { isCounterexample } from '../verify/simulate/trial.js';
import { costOfDesign, hopeOf, promiseOf } from './costs.js';
import { beats, prefer } from './rule/prefer.js';

interface Refuted {
  readonly strategy: Strategy;
  readonly recipe: Proposal;
  readonly counterexample: Counterexample;
}

export function scopeOf({ requested }: Family, { model }: Goals): Strategy['scope'] {
  if (requested.fabric) return 'fabric';
  if (requested.element) return 'elements';
  if (!isClocked(requested.netlist)) return model.severalCells ? 'multi-cell' : 'combinational';
  requireOneFault(model);
  return 'clocked';
}

/** Those that take this circuit, the most hopeful first, and else in the order of the list. */
export function ranked(strategies: readonly Strategy[], family: Family, goals: Goals): Strategy[] {
  const own = strategies.filter(({ scope }) => scope === scopeOf(family, goals));
  const hope = memoized((strategy: Strategy) => hopeOf(family, strategy, goals));
  return own.toSorted(
    (x, y) => Number(beats(hope(y), hope(x), goals)) - Number(beats(hope(x), hope(y), goals)),
  );
}

/** The one that the rule prefers. */
export function better<D extends Pick<Design, 'cost'>>(earlier: D | undefined, later: D, goals: Goals): D {
  if (!earlier) return later;
  const { winner, loser, why } = prefer(earlier.cost, later.cost, goals);
  goals.candidates?.lose(loser, why);
  return winner === earlier.cost ? earlier : later;
}

export function foundNothing({ addHardware }: Goals): string {
  return `it found nothing${addHardware ? '' : ' for the circuit as written'}`;
}

export class Driver {
  best?: Design;
  private readonly refuted: Refuted[] = [];

  constructor(
    private readonly family: Family,
    private readonly goals: Goals,
  ) {}

  /**
   * With no rival it stops at the first design that leaves no fault, and that has a claim where the goals are strict. It
   * also stops before the first recipe that `isWanted` turns down.
   */
  run(
    strategies: readonly Strategy[],
    isWanted: (recipe: Proposal, strategy: Strategy) => boolean = () => true,
  ): this {
    const { family, goals } = this;
    const isStrict = goals.strict && family.sizeParameters.length > 0;
    for (const [at, strategy] of strategies.entries()) {
      if (goals.rival && !this.mayWin(strategy)) continue;
      const next = this.proposalsOf(strategy, strategies.length > 1);
      let step = next();
      if (step?.done) goals.candidates?.add(strategy.name, null, foundNothing(goals));
      while (step && !step.done) {
        const recipe = step.value;
        if (!isWanted(recipe, strategy)) return this;
        if (goals.rival ? !this.mayWin(strategy, recipe) : recipe.reason !== undefined && this.isComplete)
          break;
        const outcome = this.tried(strategy, recipe);
        if (isCounterexample(outcome)) this.refuted.push({ strategy, recipe, counterexample: outcome });
        else if (outcome.faults.escaped === 0 && goals.rival) break;
        else if (outcome.sizes.ground !== 'none') return this;
        else if (this.isComplete && !isStrict && !goals.rival) return this.passOver(strategies.slice(at + 1));
        step = next(
          isCounterexample(outcome) ? outcome : { circuit: family.requested, failure: 'faults escape' },
        );
      }
    }
    return this;
  }

  /** A recipe that fails at another size may still be the best test of the requested one. Last comes one with escapes. */
  settle(): SearchResult {
    const { family, refuted } = this;
    const withReason = ({ recipe, counterexample }: Refuted): Proposal => ({
      ...recipe,
      reason: describeFailure(family, counterexample),
    });
    for (const each of this.best?.cost.growth === 'constant' ? [] : refuted) {
      if (each.counterexample.circuit === family.requested || each.recipe.reuse === 'one-size') continue;
      if (!this.isComplete || each.recipe.vectors < this.best!.count)
        this.tried(each.strategy, withReason(each));
    }
    const last = refuted.at(-1);
    return this.best ?? (last && this.tried(last.strategy, { ...withReason(last), detects: 'most' }));
  }

  /** Gives its next proposal, or nothing once its share of the work is spent. */
  private proposalsOf(
    strategy: Strategy,
    hasOthers: boolean,
  ): (failure?: Counterexample) => ReturnType<Proposals['next']> | undefined {
    const { family, goals } = this;
    const [proposals, share] = [
      strategy.propose(family, goals),
      hasOthers ? strategy.share?.(family, goals) : undefined,
    ];
    const allowance = share === undefined ? undefined : new Allowance(share);
    return (failure) => {
      const next = (): ReturnType<Proposals['next']> => proposals.next(failure!);
      const step = allowance ? allowance.run(next) : next();
      if (!step)
        goals.candidates?.add(
          strategy.name,
          null,
          'its share of the work was spent; --effort high gives it more',
          true,
        );
      return step;
    };
  }

  private get isComplete(): boolean {
    return this.best?.faults.escaped === 0;
  }

  /** Puts on record why those that expected a constant test get no turn. */
  private passOver(strategies: readonly Strategy[]): this {
    for (const strategy of strategies)
      if (strategy.hope?.(this.family, this.goals).growth === 'constant') this.mayWin(strategy);
    return this;
  }

  /** Goes by the strategy's hope until it has a recipe. */
  private mayWin(strategy: Strategy, recipe?: Proposal): boolean {
    const { family, goals, best } = this;
    const cost = recipe ? promiseOf(family, recipe) : hopeOf(family, strategy, goals);
    const rivals = [goals.rival, best?.cost].filter((each) => each !== undefined);
    const lost = rivals.map((rival) => prefer(rival, cost, goals)).find(({ loser }) => loser === cost);
    if (lost && recipe && recipe.reuse !== 'one-size') goals.candidates?.add(strategy.name, cost, lost.why);
    else if (lost) goals.candidates?.skip(strategy.name, lost.why);
    return !lost;
  }

  private tried(strategy: Strategy, recipe: Proposal): Design | Counterexample {
    const { family, goals } = this;
    const outcome = offBudget(() => certify(family, recipe, goals));
    if (isCounterexample(outcome)) {
      if (recipe.reuse === 'one-size') goals.candidates?.add(strategy.name, null, outcome.failure);
      else goals.candidates?.add(strategy.name, promiseOf(family, recipe), describeFailure(family, outcome));
      return outcome;
    }
    const design = {
      ...outcome,
      strategy,
      honours: recipe.honours ?? strategy.honours,
      cost: costOfDesign(family, recipe, outcome),
    };
    goals.candidates?.add(strategy.name, design.cost, null);
    this.best = better(this.best, design, goals);
    return design;
  }
}

/** The first design with a claim about other sizes, or else the best one without. */
export function findDesign(strategies: readonly Strategy[], family: Family, goals: Goals): SearchResult {
  return new Driver(family, goals).run(ranked(strategies, family, goals)).settle();
}

/** The same design where it has a claim. This spares the work on tests for one size. */
export function findConstantTest(
  strategies: readonly Strategy[],
  family: Family,
  goals: Goals,
): Design | undefined {
  const mayClaim = ({ reuse, reason }: Recipe): boolean => reuse !== 'one-size' && reason === undefined;
  const { best } = new Driver(family, goals).run(ranked(strategies, family, goals), mayClaim);
  if (best?.sizes.ground !== 'none') return best;
  goals.candidates?.lose(best.cost, 'it has no claim');
  return undefined;
}

export function designOrNone(outcome: SearchResult): Design | undefined {
  return outcome && !isCounterexample(outcome) ? outcome : undefined;
}

/** For a list whose last strategy of each scope takes any circuit. */
export function designOf(outcome: SearchResult): Design {
  if (!outcome || isCounterexample(outcome)) throw new Error(`no strategy gave a test: ${outcome?.failure}`);
  return outcome;
}
