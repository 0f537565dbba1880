/* The one interface behind every way to find a test. A strategy proposes; it never inserts hardware or makes a claim. */

import type { Json } from '../diagnostics/json.js';
import type { Circuit, Family } from '../ir/family.js';
import { memoized } from '../support/collections.js';
import type { Counterexample, OneSizeRecipe, Recipe, Rules, Test } from '../verify/recipe.js';

export const OBJECTIVES = ['vectors', 'pins', 'area'] as const;
export type Objective = (typeof OBJECTIVES)[number];

export interface Goals extends Rules {
  readonly addHardware: boolean;
  readonly optimize: Objective;
}

/** The options that only some strategies can act on. All keep to `--dft` and `--max-test-inputs`. */
export type OptionName = 'optimize' | 'testReset';

/** A recipe that hands on another strategy's work honours only what that one did. */
export type Proposal = Recipe & { readonly honours?: readonly OptionName[] };

/** Each `yield` returns the size at which that recipe failed. A strategy declines by ending. */
export type Proposals = Generator<Proposal, void, Counterexample>;

export type StrategyName =
  | 'multi-cell'
  | 'pipeline'
  | 'runs'
  | 'sequence'
  | 'scan'
  | 'tree'
  | 'blocks'
  | 'periodic'
  | 'recursive'
  | 'atpg';

export interface Strategy {
  readonly name: StrategyName;
  /** What it does, for the summary. */
  readonly summary: string;
  readonly scope: 'combinational' | 'clocked' | 'multi-cell';
  readonly honours: readonly OptionName[];
  readonly propose: (family: Family, goals: Goals) => Proposals;
  /** Proposes again, at any size, the recipe whose `saved` fields stand in a plan. */
  readonly follow?: (plan: Json, family: Family, goals: Goals) => Proposals;
  /** Why a plan that fails on this circuit was never meant for it, if that can be told. */
  readonly misfit?: (plan: Json, family: Family, goals: Goals) => string | undefined;
}

/** Makes the test of each circuit once. */
export function once(at: Recipe['at']): Recipe['at'] {
  const outcomes = memoized((circuit: Circuit) => ({ test: at(circuit) }));
  return (circuit) => outcomes(circuit).test;
}

export function forOneSize({ requested }: Family, test: Test, reason: string): OneSizeRecipe {
  return {
    reuse: 'one-size',
    reason,
    detects: 'most',
    at: (circuit) => (circuit === requested ? test : undefined),
  };
}
