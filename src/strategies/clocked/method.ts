import type { Netlist } from '../../ir/netlist.js';
import type { Vector } from '../../ir/vectors.js';
import type { Circuit } from '../../frontends/arr/elaborate.js';
import type { Family } from '../../frontends/arr/family.js';
import type { Design } from '../design.js';
import type { PinnedPlan } from '../periodic/plan.js';
import type { Goals } from '../periodic/search.js';

export interface ClockedSettings extends Goals {
  /** Also test that each flip-flop obeys the reset. */
  readonly testReset: boolean;
  /** To follow in place of a search. */
  readonly pinned?: PinnedPlan;
}

/** A clocked netlist, with any test hardware, and the clocks that its test starts with. */
export interface Start {
  readonly netlist: Netlist;
  readonly lines: readonly Vector[];
  /** How many vectors, or runs from reset, the lines apply. */
  readonly vectors: number;
}

/** What a published scheme does by itself, before dftc adds to it. */
export interface SchemeResult {
  readonly runs: number;
  readonly undetected: number;
}

export interface Proposal extends Start, Pick<Design, 'changes' | 'plan' | 'growth' | 'growthLaw'> {
  readonly name: 'pipeline' | 'runs' | 'sequence' | 'scan';
  readonly scheme?: SchemeResult;
  /** Further sizes, with the same test at each. */
  readonly others: readonly { readonly circuit: Circuit; readonly start: () => Start | undefined }[];
}

/** A way to test one kind of clocked array. Undefined for any other kind. */
export type Method = (family: Family, settings: ClockedSettings) => Proposal | undefined;
