/* The one interface behind every way to find a test. A strategy proposes; it never inserts hardware or makes a claim. */

import type { Json } from '../diagnostics/json.js';
import type { Circuit, Family } from '../ir/family.js';
import type { Vectors } from '../ir/vectors.js';
import type { Candidates } from '../search/rule/candidates.js';
import type { Cost } from '../search/rule/cost.js';
import { prefer, type Wishes } from '../search/rule/prefer.js';
import { memoized } from '../support/collections.js';
import type { EffortLevel } from '../support/work.js';
import type { Certificate } from '../verify/certify.js';
import {
  type Counterexample,
  inOnePhase,
  type OneSizeRecipe,
  type Recipe,
  type Rules,
  type Test,
  type VectorTest,
} from '../verify/recipe.js';

export interface Goals extends Rules, Wishes {
  readonly addHardware: boolean;
  readonly effort?: EffortLevel;
  /** Flip-flops will delay the test pins. A faulty one spoils many wires at once, which few chains would cancel. */
  readonly delaysTestPins?: boolean;
  /** Further steps will lean on the vectors, which they can only where those repeat. A pattern is then worth a longer test. */
  readonly needsPattern?: boolean;
  /** Vectors for the circuit as written, with which the test must start. */
  readonly extend?: Vectors;
  /** A fabric is also to test itself. */
  readonly selfTest?: boolean;
  /** The best cost so far. A strategy is then only asked for a rival, which is worth no long search. */
  readonly rival?: Cost;
  /** A search with hardware follows where this one fails, so no fault is worth a long try. */
  readonly hasFallback?: boolean;
  /** In nanoseconds, longest first: what logic round the circuit adds to its paths. Its operators make up for the first that they can. */
  readonly overheads?: readonly number[];
  /** Where scan is added, into so many chains. */
  readonly scanChains?: number;
  readonly candidates?: Candidates;
}

/** The test pins that dftc adds, unless the user gives other limits. */
export const PIN_BUDGET = { inputs: 8, outputs: 4 };

export function pinBudget({
  maxTestInputs,
  maxTestOutputs,
  scanChains = 1,
}: Rules & Pick<Goals, 'scanChains'>): typeof PIN_BUDGET {
  return {
    inputs: maxTestInputs ?? Math.max(PIN_BUDGET.inputs, scanChains + 2),
    outputs: maxTestOutputs ?? Math.max(PIN_BUDGET.outputs, scanChains),
  };
}

/** The options that only some strategies can act on. All keep to `--dft` and the limits on test pins. */
export type OptionName = 'optimize' | 'testReset';

export type Proposal = Recipe & {
  /** A recipe that hands on another strategy's work honours only what that one did. */
  readonly honours?: readonly OptionName[];
  /** What the strategy has measured of its cost, on a large size. */
  readonly expected?: Partial<Cost>;
};

/** Each `yield` returns the size at which that recipe failed. A strategy declines by ending. */
export type Proposals = Generator<Proposal, void, Counterexample>;

export type StrategyName =
  | 'multi-cell'
  | 'pipeline'
  | 'modes'
  | 'fold'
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
  /** Without this it declines. */
  readonly needs: string;
  readonly scope: 'combinational' | 'clocked' | 'multi-cell' | 'fabric' | 'elements';
  readonly honours: readonly OptionName[];
  /** The share of the work that is left after which it is given up. Without one it runs to its end, as a last resort must. */
  readonly share?: (family: Family, goals: Goals) => number | undefined;
  /** The best cost that it can reach, where that is known without a search. */
  readonly hope?: (family: Family, goals: Goals) => Partial<Cost>;
  readonly propose: (family: Family, goals: Goals) => Proposals;
  /** Proposes again, at any size, the recipe whose `saved` fields stand in a plan. */
  readonly follow?: (plan: Json, family: Family, goals: Goals) => Proposals;
  /** Why a plan that fails on this circuit was never meant for it, if that can be told. */
  readonly misfit?: (plan: Json, family: Family, goals: Goals) => string | undefined;
}

/** A certificate, and where its recipe came from. */
export interface Design extends Certificate {
  readonly recipe: Proposal;
  readonly strategy: Strategy;
  readonly honours: readonly OptionName[];
  readonly cost: Cost;
  /** Of a test for delay faults: the static one whose vectors it puts in order. */
  readonly unordered?: Test;
}

/** A counterexample is left only where no recipe applies to the requested circuit, and undefined where none is proposed. */
export type SearchResult = Design | Counterexample | undefined;

/** How a strategy has others design the logic between its registers. */
export type Delegate = (logic: Family, goals: Goals) => SearchResult;

/** Vectors that are generated fault by fault seldom come near the bound. */
export function generatedAtBest({ rival }: Goals): Partial<Cost> {
  return { vectors: rival ? rival.mostVectors + 1 : 1 };
}

/** Which of two estimates of its own a strategy should propose. The other goes on record. */
export function weigh(strategy: StrategyName, earlier: Cost, later: Cost, goals: Goals): Cost {
  const { winner, loser, why } = prefer(earlier, later, goals);
  goals.candidates?.add(strategy, loser, why);
  return winner;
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
