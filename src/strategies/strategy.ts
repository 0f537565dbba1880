/* The one interface behind every way to find a test. A strategy proposes; it never inserts hardware or makes a claim. */

import type { Json } from '../diagnostics/json.js';
import type { Circuit, Family } from '../ir/family.js';
import type { Vectors } from '../ir/vectors.js';
import { memoized } from '../support/collections.js';
import {
  type Counterexample,
  inOnePhase,
  type OneSizeRecipe,
  type Recipe,
  type Rules,
  type Test,
  type VectorTest,
} from '../verify/recipe.js';

export const OBJECTIVES = ['vectors', 'pins', 'area'] as const;
export type Objective = (typeof OBJECTIVES)[number];

export interface Goals extends Rules {
  readonly addHardware: boolean;
  readonly optimize: Objective;
  /** No vector is traded for area, since the user asked for the fewest. */
  readonly atAnyArea?: boolean;
  /** Flip-flops will delay the test pins. A faulty one spoils many wires at once, which few chains would cancel. */
  readonly delaysTestPins?: boolean;
  /** Vectors for the circuit as written, with which the test must start. */
  readonly extend?: Vectors;
  /** A fabric is also to test itself. */
  readonly selfTest?: boolean;
  /** A constant test is wanted at any cost in area. */
  readonly strict?: boolean;
  /**
   * The circuit as written is only a rival to a design with hardware, and worth no long search. `after` such a design was
   * found, the search for a complete test without hardware has failed already.
   */
  readonly comparison?: 'before' | 'after';
}

/** The test pins that dftc adds, unless the user gives other limits. */
export const PIN_BUDGET = { inputs: 8, outputs: 4 };

export function pinBudget({ maxTestInputs, maxTestOutputs }: Rules): typeof PIN_BUDGET {
  return { inputs: maxTestInputs ?? PIN_BUDGET.inputs, outputs: maxTestOutputs ?? PIN_BUDGET.outputs };
}

/** Vectors are traded for area that is still over its limit only where that falls to this share. */
export const WORTHWHILE_TRADE = 0.75;

/** How far a test may grow beyond its lower bound to save area or pins. */
export function mostVectorsFor(least: number): number {
  return Math.max(2 * least, least + 8);
}

/** The options that only some strategies can act on. All keep to `--dft` and the limits on test pins. */
export type OptionName = 'optimize' | 'testReset';

export type Proposal = Recipe & {
  /** A recipe that hands on another strategy's work honours only what that one did. */
  readonly honours?: readonly OptionName[];
  /** What its test points add to a large size, where the strategy has measured that. */
  readonly areaShare?: number;
};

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
  | 'labelling'
  | 'atpg'
  | 'extend'
  | 'fabric';

export interface Strategy {
  readonly name: StrategyName;
  /** What it does, for the summary. */
  readonly summary: string;
  readonly scope: 'combinational' | 'clocked' | 'multi-cell' | 'fabric';
  readonly honours: readonly OptionName[];
  readonly propose: (family: Family, goals: Goals) => Proposals;
  /** Proposes again, at any size, the recipe whose `saved` fields stand in a plan. */
  readonly follow?: (plan: Json, family: Family, goals: Goals) => Proposals;
  /** Why a plan that fails on this circuit was never meant for it, if that can be told. */
  readonly misfit?: (plan: Json, family: Family, goals: Goals) => string | undefined;
}

/** Makes the test of each circuit once, or finds once that there is none. */
export function once<T = Test>(at: (circuit: Circuit) => T | undefined): (circuit: Circuit) => T | undefined {
  const outcomes = memoized((circuit: Circuit) => ({ test: at(circuit) }));
  return (circuit) => outcomes(circuit).test;
}

/** The same for a combinational circuit, whose test is one phase. */
export function oncePlain(at: (circuit: Circuit) => VectorTest | undefined): Recipe['at'] {
  return once((circuit) => {
    const test = at(circuit);
    return test && inOnePhase(test);
  });
}

export function forOneSize({ requested }: Family, test: Test, reason: string): OneSizeRecipe {
  return {
    reuse: 'one-size',
    reason,
    detects: 'most',
    at: (circuit) => (circuit === requested ? test : undefined),
  };
}
