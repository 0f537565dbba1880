/* What a strategy hands to the verifier. Nothing here is a claim: certify.ts alone makes those. */

import type { SelfTestRound } from '../fabric/model/fabric.js';
import type { FaultModel } from '../faults/models.js';
import type { FaultSite } from '../faults/sites.js';
import type { Edited } from '../ir/edited.js';
import { type Edit, testInputsOf, testOutputsOf } from '../ir/edits.js';
import type { Circuit } from '../ir/family.js';
import type { Sequence } from '../ir/self-test/sequence.js';
import type { Vectors } from '../ir/vectors.js';
import { plural } from '../support/text.js';
import type { Phase } from './phases.js';
import type { Argument } from './proofs/multi-cell/argument.js';

/** What every test of one compile is held to. */
export interface Rules {
  readonly model: FaultModel;
  /** Also count, for each flip-flop, the fault that it ignores the reset. */
  readonly testReset: boolean;
  /** The user's limits on the test pins that dftc adds. */
  readonly maxTestInputs?: number;
  readonly maxTestOutputs?: number;
  /** Other names for `test_in` and `test_out`. */
  readonly testPorts?: readonly string[];
  readonly onProgress: (activity: string) => void;
}

/** What a published scheme of runs does by itself, before dftc adds to it. */
export interface Published {
  readonly runs: number;
  readonly undetected: number;
}

/** The hardware and the test for one circuit. */
export interface Test {
  readonly edits: readonly Edit[];
  /** Their lines are for the inputs of the source, and then the test pins. With registers, each is a clock. */
  readonly phases: readonly Phase[];
  /** The bits of a line that are shifted in. With them, the plan and the testbench give a shift in one piece. */
  readonly scanIn?: readonly number[];
  readonly scheme?: Published;
  readonly selfTest?: readonly SelfTestRound[];
  /** Of an array of elements: its lines in a form that does not grow, for a self-test. */
  readonly sequence?: Sequence;
  readonly arguments?: readonly Argument[];
  /** Cells of the source among which the verifier may prove faults harmless more cheaply than in the whole. */
  readonly region?: readonly number[];
  /** Names the class of each fault site, where all members of a class are meant to carry the same values. */
  readonly classesIn?: (edited: Edited) => (site: FaultSite) => string | undefined;
}

/** Of a combinational circuit, while it is being made. */
export type VectorTest = Omit<Test, 'phases'> & { readonly vectors: Vectors };

export function inOnePhase({ vectors, ...rest }: VectorTest): Test {
  return { ...rest, phases: [{ kind: 'vectors', lines: vectors }] };
}

/** How a number of vectors follows the size. */
export type Law = 'constant' | 'logarithmic' | 'linear' | 'faster';

/** The faults that a test sets out to detect. Any other that it misses must be proved harmless, or it escapes. */
export type Aim = 'all' | 'testable' | 'harmful' | 'most';

interface AnyRecipe {
  /** Undefined, or an EditMismatch, where it has no test for that circuit. */
  readonly at: (circuit: Circuit) => Test | undefined;
  /** A size at which it does less is a counterexample. Only a recipe for `most` can be certified with escapes. */
  readonly detects: Aim;
  /** Why no claim about other sizes is to be sought. */
  readonly reason?: string;
  /** Without a claim: sizes up to this many cells are tested to see how the count grows. */
  readonly measuredCells?: number;
  /** Where the construction itself gives the law of that growth. */
  readonly law?: { readonly law: Law; readonly basis: string };
  /** Its pattern goes by classes that a later release may find otherwise, so its plan must spell out the test. */
  readonly spelledOut?: boolean;
  /** The fields of the plan from which its strategy makes it again. */
  readonly saved?: Readonly<Record<string, unknown>>;
}

/** One pattern, laid over each size that differs from the requested one by a multiple of `modulus`. */
export interface TiledRecipe extends AnyRecipe {
  readonly reuse: 'tiled';
  readonly vectors: number;
  readonly modulus: number;
  /** By how much the size must rise for the pattern to come round. It is `modulus` unless given. */
  readonly period?: number;
  /** Of the largest size that the search saw. Only a larger one can show that the pattern is general. */
  readonly netsSearched?: number;
}

/** A fresh search at each size, for the same number of vectors. */
export interface SearchedRecipe extends AnyRecipe {
  readonly reuse: 'searched-again';
  readonly vectors: number;
}

export interface OneSizeRecipe extends AnyRecipe {
  readonly reuse: 'one-size';
  readonly reason: string;
}

export type Recipe = TiledRecipe | SearchedRecipe | OneSizeRecipe;

/** A size at which a recipe fails. */
export interface Counterexample {
  readonly circuit: Circuit;
  /** What went wrong there, as a clause. */
  readonly failure: string;
}

/** `9 test inputs`, where these edits need more pins than the limits allow. */
export function excessPins(
  edits: readonly Edit[],
  { maxTestInputs = Infinity, maxTestOutputs = Infinity }: Pick<Rules, 'maxTestInputs' | 'maxTestOutputs'>,
): string | undefined {
  const [inputs, outputs] = [testInputsOf(edits), testOutputsOf(edits)];
  const excess = [
    inputs > maxTestInputs && plural(inputs, 'test input'),
    outputs > maxTestOutputs && plural(outputs, 'test output'),
  ];
  return excess.filter(Boolean).join(' and ') || undefined;
}

export const MISSES_FAULTS = 'it misses faults';
