/*
 * Solves at one period, and fault-simulates each solution. The formula overlooks errors that cancel, so a solution
 * that loses a fault is blocked and the solver asked again.
 */

import type { FaultModel } from '../../faults/models.js';
import { inputCount, type Netlist } from '../../ir/netlist.js';
import { type Literal, withSolver } from '../../sat/solver.js';
import { memoized, range, sum } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import { EFFORT_OF_A_REFUTATION, RETRIES_WHEN_MASKED } from './budget.js';
import type { LabellingShape } from './encoding.js';
import { type Fold, fold, type FoldedPin } from './fold.js';
import { type ClassRequirement, Labelling, type LabellingProblem, type Solution } from './labelling.js';
import type { Plan } from './plan.js';
import { requirementKey } from './probe.js';
import { SampleFaults } from './sample-faults.js';
import { type TestPointCandidate, testPointCandidates } from './test-points.js';

export interface Found extends Solution {
  readonly search: PeriodSearch;
}

type Attempt = Found | 'unsatisfiable' | 'unknown' | 'masked';

/** The search at one period. Every solution that it returns has been fault-simulated on each sample. */
export class PeriodSearch implements LabellingProblem {
  readonly fold: Fold;
  readonly options: readonly TestPointCandidate[];
  readonly mustObserve = new Set<string>();
  /** The nets whose errors some labelling lost, though each had a sensitised path. */
  readonly masked = new Set<string>();
  /** Goals to do without; a solution is then not expected to detect every fault. */
  waived = new Set<string>();
  private deferSimulation = false;
  /** The samples in which a plan has lost no fault. */
  private readonly served = memoized<Plan, Set<Netlist>>(() => new Set());
  /** Work that gave no test: table rows times vectors, for each thousand conflicts and each solution that lost a fault. */
  effortSpent = 0;
  /** The samples, and further sizes on which a plan is simulated. The smallest comes first. */
  readonly simulated: Netlist[];

  constructor(
    readonly samples: readonly Netlist[],
    period: number,
    readonly model: FaultModel,
    readonly onStep: () => void,
  ) {
    this.simulated = samples.toReversed();
    this.fold = fold(samples, period, model);
    this.options = testPointCandidates(this.fold, model);
  }

  get hasOtherSizes(): boolean {
    return this.samples.length > 1;
  }

  /** Roughly the variables of one vector. */
  get size(): number {
    return sum(this.fold.cells.map((cell) => cell.type.table.length));
  }

  /** The area that these options add for each further input bit, which compares across periods. */
  growthOf(options: readonly TestPointCandidate[]): number {
    const [large, middle = 0] = this.samples.map(inputCount);
    return sum(options.map(({ growth }) => growth)) / Math.max(1, large - middle);
  }

  /**
   * An error that reaches a wire shared by a whole row spreads and can cancel the errors beside it. Observing those few
   * wires is the cheapest cure for masking. Returns false if there were none left to observe.
   */
  observeBroadcasts(): boolean {
    const isShared = (readers: readonly FoldedPin[]): boolean =>
      new Set(readers.map(({ bundle }) => bundle)).size < readers.length;
    const broadcasts = this.fold.nets.filter(
      ({ key, driver, uses }) => driver && !this.mustObserve.has(key) && [...uses.values()].some(isShared),
    );
    for (const { key } of broadcasts) this.mustObserve.add(key);
    if (broadcasts.length > 0) this.masked.clear();
    return broadcasts.length > 0;
  }

  /**
   * Runs steps that make a solution better. Until some labelling has lost a fault, only their last solution is
   * simulated; if that one fails, they run again with every solution simulated.
   */
  improve(solution: Found, steps: (start: Found) => Found): Found {
    if (this.masked.size > 0) return steps(solution);
    this.deferSimulation = true;
    const better = steps(solution);
    this.deferSimulation = false;
    return better === solution || this.lostFaults(better.plan).length === 0 ? better : steps(solution);
  }

  withLabelling<T>(shape: LabellingShape, use: (labelling: Labelling) => T): T {
    return withSolver((solver) => {
      const labelling = new Labelling(solver, this, shape);
      labelling.require(
        labelling.goals.filter((goal) => this.waived.size === 0 || !this.waived.has(requirementKey(goal))),
      );
      return use(labelling);
    });
  }

  /** `fitted` adds what the formula does not hold, before the plan is simulated. */
  attempt(
    labelling: Labelling,
    assumptions: Literal[],
    conflicts: number,
    fitted = (plan: Plan): Plan => plan,
  ): Attempt {
    for (const retry of range(RETRIES_WHEN_MASKED)) {
      this.onStep();
      const outcome = labelling.solver.solve(assumptions, conflicts);
      const rowVectors = this.size * labelling.signals.vectors.length;
      if (outcome !== 'satisfiable') {
        this.effortSpent += rowVectors * (outcome === 'unknown' ? conflicts / 1000 : EFFORT_OF_A_REFUTATION);
        return retry > 0 ? 'masked' : outcome;
      }
      const solution = labelling.solution();
      const plan = fitted(solution.plan);
      const lost = this.deferSimulation ? [] : this.lostFaults(plan);
      if (lost.length === 0) return { ...solution, plan, search: this };
      this.effortSpent += rowVectors;
      const blocks = lost.flatMap(({ subject, need }) =>
        labelling.knows(subject) ? labelling.blockMaskedSolution(subject, need) : [],
      );
      if (blocks.length === 0) break;
      for (const block of blocks) block();
    }
    return 'masked';
  }

  /** One fault of each kind that the plan misses in the first sample where it misses any. */
  lostFaults(plan: Plan): ClassRequirement[] {
    for (const sample of this.waived.size > 0 ? [] : this.simulated) {
      if (this.served(plan).has(sample)) continue;
      const lost = new SampleFaults(sample, plan, this.model).lost();
      for (const { subject, fault } of lost) {
        const cell = this.fold.cells.find(({ key }) => key === subject);
        const outputs = bitsOf(fault.effects[0].flips).map((output) => cell?.outputs[output].key ?? subject);
        const trusted = outputs.find((key) => !this.mustObserve.has(key));
        if (trusted) this.masked.add(trusted);
      }
      if (lost.length > 0) return lost;
      this.served(plan).add(sample);
    }
    return [];
  }
}
