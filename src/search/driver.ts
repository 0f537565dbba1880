/* Runs a list of strategies, and hands each recipe to the verifier until one is certified. */

import type { Family } from '../ir/family.js';
import { isClocked } from '../ir/register.js';
import { requireOneFault } from '../sim/sequential/faults.js';
import type { Goals, OptionName, Proposal, Strategy } from '../strategies/strategy.js';
import { type Certificate, certify } from '../verify/certify.js';
import { describeFailure } from '../verify/claim.js';
import type { Counterexample, Recipe, Test } from '../verify/recipe.js';
import { isCounterexample } from '../verify/simulate/trial.js';

/** A certificate, and where its recipe came from. */
export interface Design extends Certificate {
  readonly recipe: Proposal;
  readonly strategy: Strategy;
  readonly honours: readonly OptionName[];
  /** Of a test for delay faults: the static one whose vectors it puts in order. */
  readonly unordered?: Test;
}

type Wanted = (recipe: Proposal, strategy: Strategy) => boolean;

interface Refuted {
  readonly strategy: Strategy;
  readonly recipe: Proposal;
  readonly counterexample: Counterexample;
}

export function scopeOf({ requested }: Family, { model }: Goals): Strategy['scope'] {
  if (requested.fabric) return 'fabric';
  if (!isClocked(requested.netlist)) return model.severalCells ? 'multi-cell' : 'combinational';
  requireOneFault(model);
  return 'clocked';
}

/** Fewer escapes, then fewer vectors, and else the earlier. */
function better(earlier: Design | undefined, later: Design): Design {
  if (!earlier) return later;
  const escapes = later.faults.escaped - earlier.faults.escaped;
  const isBetter =
    escapes < 0 || (escapes === 0 && later.faults.escaped === 0 && later.count < earlier.count);
  return isBetter ? later : earlier;
}

class Driver {
  readonly refuted: Refuted[] = [];
  /** The best design so far of those with no claim. */
  private best?: Design;

  constructor(
    private readonly family: Family,
    private readonly goals: Goals,
  ) {}

  /**
   * Stops at the first design that leaves no fault, and that has a claim where the goals are strict. It also stops before
   * the first recipe that `isWanted` turns down.
   */
  run(strategies: readonly Strategy[], isWanted: Wanted): Design | undefined {
    const { family, goals } = this;
    const isStrict = goals.strict && family.sizeParameters.length > 0;
    for (const strategy of strategies.filter(({ scope }) => scope === scopeOf(family, goals))) {
      const proposals = strategy.propose(family, goals);
      for (let step = proposals.next(); !step.done;) {
        const recipe = step.value;
        if (!isWanted(recipe, strategy)) return undefined;
        if (recipe.reason !== undefined && this.best?.faults.escaped === 0) break;
        const outcome = this.certified(strategy, recipe);
        if (isCounterexample(outcome)) this.refuted.push({ strategy, recipe, counterexample: outcome });
        else if (outcome.sizes.ground !== 'none') return outcome;
        else if ((this.best = better(this.best, outcome)).faults.escaped === 0 && !isStrict) return this.best;
        step = proposals.next(
          isCounterexample(outcome) ? outcome : { circuit: family.requested, failure: 'faults escape' },
        );
      }
    }
    return this.best;
  }

  /** A recipe that fails at another size may still be the best test of the requested one. */
  withoutClaim(): Design | undefined {
    const { family } = this;
    for (const { strategy, recipe, counterexample } of this.refuted) {
      const { best } = this;
      const isComplete = best?.faults.escaped === 0;
      if (counterexample.circuit === family.requested || recipe.reuse === 'one-size') continue;
      if (isComplete && recipe.vectors >= best.count) continue;
      const outcome = this.certified(strategy, {
        ...recipe,
        reason: describeFailure(family, counterexample),
      });
      if (!isCounterexample(outcome)) this.best = better(best, outcome);
    }
    return this.best;
  }

  /** The last recipe, whatever it misses. */
  withEscapes(): Design | Counterexample {
    const { strategy, recipe, counterexample } = this.refuted.at(-1)!;
    return this.certified(strategy, {
      ...recipe,
      detects: 'most',
      reason: describeFailure(this.family, counterexample),
    });
  }

  private certified(strategy: Strategy, recipe: Proposal): Design | Counterexample {
    const outcome = certify(this.family, recipe, this.goals);
    return isCounterexample(outcome)
      ? outcome
      : { ...outcome, strategy, honours: recipe.honours ?? strategy.honours };
  }
}

/**
 * The first design with a claim about other sizes, or else the best one without. A counterexample is left only where no
 * recipe at all applies to the requested circuit, and undefined where none is proposed.
 */
export function findDesign(
  strategies: readonly Strategy[],
  family: Family,
  goals: Goals,
  isWanted: Wanted = () => true,
): Design | Counterexample | undefined {
  const driver = new Driver(family, goals);
  const found = driver.run(strategies, isWanted);
  if (found && found.sizes.ground !== 'none') return found;
  return driver.withoutClaim() ?? (driver.refuted.length > 0 ? driver.withEscapes() : undefined);
}

/** For a list whose last strategy of each scope takes any circuit. */
export function designOf(outcome: ReturnType<typeof findDesign>): Design {
  if (!outcome || isCounterexample(outcome)) throw new Error(`no strategy gave a test: ${outcome?.failure}`);
  return outcome;
}

/** The same design where it has a claim, and is short enough. This spares the work on tests for one size. */
export function findConstantTest(
  strategies: readonly Strategy[],
  family: Family,
  goals: Goals,
  mostVectors = Infinity,
): Design | undefined {
  const isWanted = (recipe: Recipe): boolean =>
    recipe.reuse !== 'one-size' && recipe.reason === undefined && recipe.vectors <= mostVectors;
  const found = new Driver(family, goals).run(strategies, isWanted);
  return found?.sizes.ground === 'none' ? undefined : found;
}
