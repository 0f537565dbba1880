import type { Parameters } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import type { FaultModel } from '../faults/models.js';
import type { Conditions } from './clocked/conditions.js';
import type { Finding } from './findings.js';

export interface Subject {
  readonly family: Family;
  readonly model: FaultModel;
  readonly onProgress: (activity: string) => void;
}

/** What a claim rests on. Only `simulation` is no proof. */
export interface Evidence {
  readonly method:
    'flow-table' | 'tree-conditions' | 'balance' | 'fault-proofs' | 'proof' | 'simulation' | 'none';
  readonly text: string;
}

/** The faults that the model asks for and that no input detects. */
export interface Untestable {
  /** The requested size, unless only a larger one has such faults. */
  readonly parameters: Parameters;
  readonly count: number;
  /** Further faults, for which neither a test nor a proof was found. */
  readonly undecided: number;
}

/** What is known so far. A question that is still open is undefined. */
export interface Answers {
  readonly structure?: string;
  /** For some arrays with registers. */
  readonly conditions?: Conditions;
  readonly untestable?: Untestable;
  /** Of the number of vectors that detect every testable fault. */
  readonly growth?: 'constant' | 'growing';
  /** The size of a constant test that was found. */
  readonly vectors?: number;
  readonly findings: readonly Finding[];
  readonly grounds: readonly Evidence[];
}

/** Returns what it can add, or undefined where it does not apply. An earlier answer is never replaced. */
export type Analysis = (subject: Subject, known: Answers) => Partial<Answers> | undefined;
