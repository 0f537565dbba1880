/* The record of a search, for `--explain`. */

import { type Work, work, workSince } from '../../support/work.js';
import type { Cost } from './cost.js';

export interface Candidate {
  /** With those that asked for it first: `pipeline/periodic`. */
  readonly strategy: string;
  /** Null where the strategy had no design to offer. */
  readonly cost: Cost | null;
  /** The cost is only what the design could reach at best, since it was not verified. */
  readonly isEstimate: boolean;
  /** Since the candidate before it. */
  readonly work: Work;
  /** Null for the one that was chosen. */
  lost: string | null;
}

export class Candidates {
  private mark = { ...work };

  constructor(
    readonly all: Candidate[] = [],
    private readonly outer?: { record: Candidates; name: string },
  ) {}

  /** For a search that one strategy makes on the way to its own design. */
  within(name: string): Candidates {
    return new Candidates(this.all, { record: this, name });
  }

  add(strategy: string, cost: Cost | null, lost: string | null, isKept = cost !== null): void {
    const { outer } = this;
    if (outer) return outer.record.add(`${outer.name}/${strategy}`, cost, lost, isKept);
    const spent = workSince(this.mark);
    // A strategy that declines at a glance has no candidate.
    if (isKept || spent.solverCalls + spent.cellsSimulated > 0)
      this.all.push({ strategy, cost, isEstimate: lost !== null, work: spent, lost });
    this.mark = { ...work };
  }

  /** Of a strategy that was given up before it had a design. */
  skip(strategy: string, why: string): void {
    this.add(strategy, null, `not pursued, expecting that ${why}`, true);
  }

  /** Of a candidate that was verified. Null takes that back. */
  lose(cost: Cost, why: string | null): void {
    for (const candidate of this.all) if (candidate.cost === cost) candidate.lost = why;
  }
}
