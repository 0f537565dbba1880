import type { FaultModel } from '../faults/models.js';
import type { Family, Parameters } from '../ir/family.js';
import type { SizeClaim } from '../verify/claim.js';
import type { Conditions } from './clocked/conditions.js';
import type { Finding } from './findings.js';
import type { Evidence } from './wording.js';

export interface Subject {
  readonly family: Family;
  readonly model: FaultModel;
  readonly onProgress: (activity: string) => void;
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
  /** What a compile with no hardware finds, where the verifier calls that C-testable. */
  readonly constantTest?: { readonly vectors: number; readonly sizes: SizeClaim };
  readonly findings: readonly Finding[];
  readonly grounds: readonly Evidence[];
}

/** Returns what it can add, or undefined where it does not apply. An earlier answer is never replaced. */
export type Analysis = (subject: Subject, known: Answers) => Partial<Answers> | undefined;
