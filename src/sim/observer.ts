/* Says which errors reach an output under one block of vectors: one by one while that is quick, and else all together. */

import type { Netlist } from '../ir/netlist.js';
import { hasFeedback } from '../ir/register.js';
import { bitCount } from '../support/numbers.js';
import { BATCH } from './budget.js';
import { type Injection, shownLanes } from './error-batch.js';
import { gateCount } from './gate-graph.js';
import { Propagation } from './propagation.js';

export interface Observer {
  /**
   * The lanes, of `lanes`, where an output changes when the nets `first + bit` flip for each bit of `word`.
   * They must be outputs of one cell. With `anyLane`, some of those lanes are enough.
   */
  shows(first: number, word: number, lanes: number, anyLane?: boolean): number;
  /** Offered now and then. `rehearse` asks all the questions that are still to come, in order, and keeps no answer. */
  foresee?(rehearse: (observer: Observer) => void): void;
}

const withLongWalks = new WeakSet<Netlist>();

/** Both ways give the same answers, so the choice changes only the time. */
export class OutputObserver implements Observer {
  private propagation?: Propagation;
  private questions = 0;
  private lanesAsked = 0;
  /** The last first. */
  private answers?: number[];

  constructor(
    private readonly netlist: Netlist,
    private readonly good: Int32Array,
  ) {}

  shows(first: number, word: number, lanes: number, anyLane?: boolean): number {
    if (this.answers) return this.answers.pop()!;
    this.questions++;
    this.lanesAsked += bitCount(lanes);
    return (this.propagation ??= new Propagation(this.netlist, this.good)).shows(first, word, lanes, anyLane);
  }

  foresee(rehearse: (observer: Observer) => void): void {
    const { netlist } = this;
    if (this.answers || !(withLongWalks.has(netlist) || this.walksAreLong())) return;
    withLongWalks.add(netlist);
    const errors: Injection[] = [];
    rehearse({ shows: (first, word, lanes) => errors.push({ first, word, lanes }) });
    this.answers = shownLanes(netlist, this.good, errors).reverse();
  }

  private walksAreLong(): boolean {
    const steps = this.propagation?.steps ?? 0;
    if (steps < BATCH.minSteps) return false;
    const count = gateCount(this.netlist);
    return (
      count <= BATCH.maxGates &&
      steps > 4 * this.questions + (this.lanesAsked * count) / BATCH.gates &&
      !hasFeedback(this.netlist)
    );
  }
}
