import { type Literal, TRUE, withSolver } from '../sat/solver.js';
import { type Goal, Labelling, type LabellingProblem } from './labelling.js';
import type { Need } from './needs.js';
import type { Option } from './options.js';

/** One vector on a fold is so small a formula that this is hardly ever reached. */
const CONFLICTS = 2000;

export interface Probe {
  /** Hardware with which each goal can be met alone, and from which none can be left out. */
  readonly necessary: readonly Option[];
  /** The goals that no vector meets, whatever hardware is used. */
  readonly unmet: readonly Goal[];
}

export function goalKey({ subject, need }: { subject: string; need: Need }): string {
  return `${subject} ${need.map(({ row, output }) => `${row}/${output}`).join()}`;
}

/** Of the options in a refutation, those to try next. */
export function cheapestTier(options: readonly Option[]): Option[] {
  const tier = Math.min(...options.map((option) => option.tier));
  return options.filter((option) => option.tier === tier);
}

/** Asks of each goal whether any one repeating vector meets it, which shows cheaply what hardware is needed. */
export function probe(problem: LabellingProblem, options: readonly Option[], stopAtUnmet: boolean): Probe {
  return withSolver((solver) => {
    const labelling = new Labelling(solver, problem, { vectors: 1, options });
    const absent = (option: Option): Literal => -labelling.signals.present.get(option)!;
    const goals = labelling.goals
      .filter((goal) => goal.when === TRUE)
      .map((goal) => ({ goal, ways: labelling.ways(goal.subject, goal.need, 0), wanted: solver.variable() }));
    for (const { ways, wanted } of goals) solver.add([-wanted, ...ways]);
    type Entry = (typeof goals)[number];

    const chosen = new Set<Option>();
    /** For each goal, the hardware of a vector that meets it. */
    const witnesses = new Map<Entry, Option[]>();
    const unmet: Goal[] = [];

    const solve = (entry: Entry): string =>
      solver.solve([entry.wanted, ...options.filter((option) => !chosen.has(option)).map(absent)], CONFLICTS);

    function recordWitness(candidates: Iterable<Entry>): void {
      const used = [...chosen].filter((option) => !solver.value(absent(option)));
      for (const entry of candidates)
        if (entry.ways.some((way) => solver.value(way))) witnesses.set(entry, used);
    }

    function meet(entry: Entry): boolean {
      for (let outcome = solve(entry); outcome !== 'satisfiable'; outcome = solve(entry)) {
        const blamed = options.filter(
          (option) => !chosen.has(option) && (outcome === 'unknown' || solver.needed(absent(option))),
        );
        if (blamed.length === 0) return false;
        for (const option of cheapestTier(blamed)) chosen.add(option);
      }
      recordWitness(goals.filter((each) => !witnesses.has(each)));
      return true;
    }

    function canDrop(option: Option): boolean {
      const relying = (): Entry[] =>
        [...witnesses].filter(([, used]) => used.includes(option)).map(([entry]) => entry);
      for (let entries = relying(); entries.length > 0; entries = relying()) {
        if (solve(entries[0]) !== 'satisfiable') return false;
        recordWitness(entries);
      }
      return true;
    }

    for (const entry of goals) {
      if (witnesses.has(entry) || meet(entry)) continue;
      unmet.push(entry.goal);
      if (stopAtUnmet) return { necessary: [], unmet };
    }
    for (const option of options.toReversed()) {
      if (chosen.delete(option) && !canDrop(option)) chosen.add(option);
    }
    return { necessary: options.filter((option) => chosen.has(option)), unmet };
  });
}
