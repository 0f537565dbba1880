/*
 * Finds the test points that are necessary, by asking for each requirement alone whether one repeating vector can meet
 * it.
 */

import type { TestRequirement } from '../../faults/requirements.js';
import { TRUE, withSolver } from '../../sat/solver.js';
import { PROBE_CONFLICTS } from './budget.js';
import { type ClassRequirement, Labelling, type LabellingProblem } from './labelling.js';
import { type Target, targetsOf } from './one-vector.js';
import type { TestPointCandidate } from './test-points.js';

export interface Probe {
  /** Hardware with which each goal can be met alone, and from which none can be left out. */
  readonly necessary: readonly TestPointCandidate[];
  /** The goals that no vector meets, whatever hardware is used. */
  readonly unmet: readonly ClassRequirement[];
}

export function requirementKey({ subject, need }: { subject: string; need: TestRequirement }): string {
  return `${subject} ${need.map(({ row, output }) => `${row}/${output}`).join()}`;
}

/** Asks of each goal whether any one repeating vector meets it, which shows cheaply what hardware is needed. */
export function probe(
  problem: LabellingProblem,
  options: readonly TestPointCandidate[],
  stopAtUnmet: boolean,
): Probe {
  return withSolver((solver) => {
    const labelling = new Labelling(solver, problem, { vectors: 1, options });
    const certain = labelling.goals.filter((goal) => goal.when === TRUE);
    // The goals of the largest classes are the likeliest to fail.
    const { membersOf } = problem.fold;
    const largestFirst = certain.toSorted((x, y) => membersOf(y.subject) - membersOf(x.subject));
    const entries = targetsOf(labelling, largestFirst);

    /** Each with the goal that asked for it, which is the likeliest to need it still. */
    const chosen = new Map<TestPointCandidate, Target>();
    /** For each goal, the hardware of a vector that meets it. */
    const witnesses = new Map<Target, TestPointCandidate[]>();
    const unmet: ClassRequirement[] = [];

    const withheld = (): TestPointCandidate[] => options.filter((option) => !chosen.has(option));
    const solve = (entry: Target): string =>
      solver.solve([entry.met, ...labelling.without(withheld())], PROBE_CONFLICTS);

    function recordWitness(candidates: Iterable<Target>): void {
      const used = [...chosen.keys()].filter((option) =>
        solver.value(labelling.signals.present.get(option)!),
      );
      for (const entry of candidates) if (solver.value(entry.met)) witnesses.set(entry, used);
    }

    function meet(entry: Target): boolean {
      for (let outcome = solve(entry); outcome !== 'satisfiable'; outcome = solve(entry)) {
        const next = labelling.toAllowNext(withheld(), outcome === 'unsatisfiable');
        if (next.length === 0) return false;
        for (const option of next) chosen.set(option, entry);
      }
      recordWitness(entries.filter((each) => !witnesses.has(each)));
      return true;
    }

    function canDrop(option: TestPointCandidate, asker: Target): boolean {
      const relies = (entry: Target): boolean => witnesses.get(entry)?.includes(option) ?? false;
      let relying = [asker, ...entries].filter(relies);
      for (; relying.length > 0; relying = relying.filter(relies)) {
        if (solve(relying[0]) !== 'satisfiable') return false;
        recordWitness(relying);
      }
      return true;
    }

    for (const entry of entries) {
      if (witnesses.has(entry) || meet(entry)) continue;
      unmet.push(...entry.goals);
      if (stopAtUnmet) return { necessary: [], unmet };
    }
    for (const option of options.toReversed()) {
      const asker = chosen.get(option);
      if (asker && chosen.delete(option) && !canDrop(option, asker)) chosen.set(option, asker);
    }
    return { necessary: options.filter((option) => chosen.has(option)), unmet };
  });
}
