/*
 * Which faults of a chain have a test. Sets of reachable states run forwards and sets of distinguishable pairs
 * backwards, until both repeat. The conditions are Kautz's.
 */

import { type CellFault, effectsOf } from '../../faults/models.js';
import type { Budget } from '../../support/budget.js';
import { getOrAdd, memoized, sortedSet } from '../../support/collections.js';
import { type Orbit, orbit } from '../../support/orbit.js';
import { MAX_STATE_BITS, rowAt, stateAfter, type Step, wordAt } from './steps.js';

/** Equal sets are one object, so that a long chain is worked out only until it repeats. */
export interface StateSet {
  readonly id: number;
  readonly items: ReadonlySet<number>;
}

/** What becomes of an error in one step, where it does not live on as a wrong state. */
export const SHOWN = -1;

const pairOf = (good: number, wrong: number): number => (good << MAX_STATE_BITS) | wrong;
const goodOf = (pair: number): number => pair >> MAX_STATE_BITS;
const wrongOf = (pair: number): number => pair & ((1 << MAX_STATE_BITS) - 1);

/** The next state of a copy that is in state `wrong` and gives `word`, beside a good one that gives `goodWord`. */
export function follow(step: Step, seen: number, goodWord: number, wrong: number, word: number): number {
  return (goodWord ^ word) & seen ? SHOWN : stateAfter(step, wrong, word);
}

/** For each row with faults, the words that they flip, and 0 for no fault. */
export const flipsByRow = memoized((faults: readonly CellFault[]) => {
  const byRow = new Map<number, Set<number>>();
  for (const { row, flips } of effectsOf(faults)) getOrAdd(byRow, row, () => new Set([0])).add(flips);
  return byRow;
});

export interface Missed {
  readonly fault: CellFault;
  readonly excited: boolean;
}

/** Kautz's two conditions along a chain: which states can be reached, and from which wrong states an error can show. */
export class Flow {
  private readonly sets = new Map<string, StateSet>();
  private readonly cache = new Map<string, StateSet>();
  private readonly missed = new Map<string, Missed[]>();
  /** Before each step, every pair of a good and a wrong state that one fault can bring about. */
  private readonly pairs = new Map<Step, Set<number>>();
  readonly atStart: StateSet;
  readonly atEnd: StateSet;

  /** `chains` must hold each pair of neighbouring steps. In `normalOperation`, test pins are idle. */
  constructor(
    chains: readonly (readonly Step[])[],
    private readonly normalOperation: boolean,
    private readonly budget: Budget,
  ) {
    this.atStart = this.setOf([0]);
    this.atEnd = this.setOf([]);
    const successors = new Map<Step, Set<Step>>();
    const open: [Step, number][] = [];
    const add = (step: Step, pair: number): void => {
      const known = getOrAdd(this.pairs, step, () => new Set<number>());
      if (!known.has(pair)) open.push([step, pair]);
      known.add(pair);
    };
    for (const steps of chains.filter(({ length }) => length > 0)) {
      add(steps[0], pairOf(0, 0));
      for (let at = 1; at < steps.length; at++)
        getOrAdd(successors, steps[at - 1], () => new Set<Step>()).add(steps[at]);
    }
    while (open.length > 0) {
      const [step, pair] = open.pop()!;
      const [good, wrong] = [goodOf(pair), wrongOf(pair)];
      for (const choice of this.choicesOf(step)) {
        const row = rowAt(step, good, choice);
        const flips = good === wrong ? (flipsByRow(step.faults).get(row) ?? [0]) : [0];
        for (const flipped of flips) {
          const after = this.pairAfter(step, good, wrong, choice, flipped);
          if (after !== SHOWN) for (const next of successors.get(step) ?? []) add(next, after);
        }
      }
    }
  }

  /** The good states after a step. */
  reach(step: Step, before: StateSet): StateSet {
    return getOrAdd(this.cache, `${step.id}>${before.id}`, () =>
      this.setOf(
        [...before.items].flatMap((state) =>
          this.choicesOf(step).map((choice) => stateAfter(step, state, wordAt(step, state, choice))),
        ),
      ),
    );
  }

  /** The pairs before a step that some inputs tell apart. */
  show(step: Step, after: StateSet): StateSet {
    return getOrAdd(this.cache, `${step.id}<${after.id}`, () =>
      this.setOf(
        [...this.pairs.get(step)!].filter((pair) =>
          this.choicesOf(step).some((choice) =>
            this.shows(step, goodOf(pair), wrongOf(pair), choice, 0, after),
          ),
        ),
      ),
    );
  }

  /** The faults of a step that no input detects, between these reachable states and these pairs that show. */
  missedAt(step: Step, before: StateSet, after: StateSet): Missed[] {
    return getOrAdd(this.missed, `${step.id} ${before.id} ${after.id}`, () => {
      const ways = new Map<number, [state: number, choice: number][]>();
      for (const state of before.items) {
        for (const choice of this.choicesOf(step))
          getOrAdd(ways, rowAt(step, state, choice), () => []).push([state, choice]);
      }
      const isDetected = ({ effects }: CellFault): boolean =>
        effects.some(({ row, flips }) =>
          ways.get(row)?.some(([state, choice]) => this.shows(step, state, state, choice, flips, after)),
        );
      return step.faults
        .filter((fault) => !isDetected(fault))
        .map((fault) => ({ fault, excited: fault.effects.some(({ row }) => ways.has(row)) }));
    });
  }

  /** For each step of a whole chain, its untestable faults. */
  untestableIn(steps: readonly Step[]): Missed[][] {
    const shown = new Array<StateSet>(steps.length).fill(this.atEnd);
    for (let at = steps.length - 1; at > 0; at--) shown[at - 1] = this.show(steps[at], shown[at]);
    let reached = this.atStart;
    return steps.map((step, at) => {
      const missed = this.missedAt(step, reached, shown[at]);
      reached = this.reach(step, reached);
      return missed;
    });
  }

  reachThrough(steps: readonly Step[], before: StateSet): StateSet {
    return steps.reduce((states, step) => this.reach(step, states), before);
  }

  showThrough(steps: readonly Step[], after: StateSet): StateSet {
    return steps.reduceRight((pairs, step) => this.show(step, pairs), after);
  }

  /** The states after any number of stages. */
  reachRepeating(stage: readonly Step[], first: StateSet): Orbit<StateSet> {
    return orbit(
      first,
      (states) => this.reachThrough(stage, states),
      ({ id }) => id,
    );
  }

  private shows(
    step: Step,
    good: number,
    wrong: number,
    choice: number,
    flips: number,
    after: StateSet,
  ): boolean {
    const pair = this.pairAfter(step, good, wrong, choice, flips);
    return pair === SHOWN || after.items.has(pair);
  }

  private pairAfter(step: Step, good: number, wrong: number, choice: number, flips: number): number {
    this.budget.spend();
    const word = wordAt(step, good, choice);
    const seen = this.normalOperation ? step.results : step.observed;
    const next = follow(step, seen, word, wrong, wordAt(step, wrong, choice) ^ flips);
    return next === SHOWN ? SHOWN : pairOf(stateAfter(step, good, word), next);
  }

  private choicesOf(step: Step): readonly number[] {
    return this.normalOperation && step.isTestInput ? [0] : step.choices;
  }

  private setOf(items: number[]): StateSet {
    const sorted = sortedSet(items);
    this.budget.spend(sorted.length);
    return getOrAdd(this.sets, sorted.join(), () => ({ id: this.sets.size, items: new Set(sorted) }));
  }
}
