/*
 * Finds the test points that are necessary, by asking for each requirement alone whether one repeating vector can meet
 * it.
 */

import type { TestRequirement } from '../../faults/requirements.js';
import { type Literal, TRUE, withSolver } from '../../sat/solver.js';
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

/** Of the options in a refutation, those to try next. */
export function cheapestTier(options: readonly TestPointCandidate[]): TestPointCandidate[] {
  const tier = Math.min(...options.map((option) => option.tier));
  return options.filter((option) => option.tier === tier);
}

/** Asks of each goal whether any one repeating vector meets it, which shows cheaply what hardware is needed. */
export function probe(
  problem: LabellingProblem,
  options: readonly TestPointCandidate[],
  stopAtUnmet: boolean,
): Probe {
  return withSolver((solver) => {
    const labelling = new Labelling(solver, problem, { vectors: 1, options });
    const absent = (option: TestPointCandidate): Literal => -labelling.signals.present.get(option)!;
    const certain = labelling.goals.filter((goal) => goal.when === TRUE);
    // The goals of the largest classes are the likeliest to fail.
    const members = new Map(problem.fold.cells.map(({ key, memberCounts }) => [key, memberCounts[0]]));
    const largestFirst = certain.toSorted(
      (x, y) => (members.get(y.subject) ?? 0) - (members.get(x.subject) ?? 0),
    );
    const entries = targetsOf(labelling, largestFirst);

    /** Each with the goal that asked for it, which is the likeliest to need it still. */
    const chosen = new Map<TestPointCandidate, Target>();
    /** For each goal, the hardware of a vector that meets it. */
    const witnesses = new Map<Target, TestPointCandidate[]>();
    const unmet: ClassRequirement[] = [];

    const solve = (entry: Target): string =>
      solver.solve(
        [entry.met, ...options.filter((option) => !chosen.has(option)).map(absent)],
        PROBE_CONFLICTS,
      );

    function recordWitness(candidates: Iterable<Target>): void {
      const used = [...chosen.keys()].filter((option) => !solver.value(absent(option)));
      for (const entry of candidates) if (solver.value(entry.met)) witnesses.set(entry, used);
    }

    function meet(entry: Target): boolean {
      for (let outcome = solve(entry); outcome !== 'satisfiable'; outcome = solve(entry)) {
        const blamed = options.filter(
          (option) => !chosen.has(option) && (outcome === 'unknown' || solver.needed(absent(option))),
        );
        if (blamed.length === 0) return false;
        for (const option of cheapestTier(blamed)) chosen.set(option, entry);
      }
      recordWitness(entries.filter((each) => !witnesses.has(each)));
      return true;
    }

    function canDrop(option: TestPointCandidate, asker: Target): boolean {
      const relies = (entry: Target): boolean => witnesses.get(entry)?.includes(option) ?? false;
      for (
        let relying = [asker, ...entries].filter(relies);
        relying.length > 0;
        relying = relying.filter(relies)
      ) {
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
