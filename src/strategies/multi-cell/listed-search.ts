/* Finds the fewest patterns for listed faults, as a hitting set that grows with each chain that escapes. */

import { maxBy } from '../../support/collections.js';
import type { FaultyChain, ListedChain } from '../../verify/proofs/multi-cell/listed-chain.js';
import type { Loop } from '../../verify/proofs/multi-cell/loop-tests.js';
import { STEPS_TO_FIND, STEPS_TO_SHRINK } from './budget.js';

export type Finding = { readonly patterns: readonly Loop[] } | { readonly escape?: FaultyChain };

/** Learns from each chain that escapes: a complete set holds one of the candidates that detect it. */
class PatternSearch {
  private readonly lessons: Loop[][] = [];
  private mostSteps = 0;

  constructor(
    private readonly chain: ListedChain,
    private readonly candidates: readonly Loop[],
  ) {}

  run(): Finding {
    this.mostSteps = this.chain.steps + STEPS_TO_FIND;
    let patterns: readonly Loop[] = [];
    for (;;) {
      const escape = this.chain.escape(patterns, this.mostSteps);
      if (escape === 'undecided') return {};
      if (!escape) break;
      const detecting = this.learn(escape);
      if (detecting.length === 0) return { escape };
      patterns = [
        ...patterns,
        maxBy(detecting, (each) => this.lessons.filter((all) => all.includes(each)).length)!,
      ];
    }
    this.mostSteps = this.chain.steps + STEPS_TO_SHRINK;
    for (
      let fewer: typeof patterns | undefined = patterns;
      fewer;
      fewer = this.complete([], fewer.length - 1, [])
    )
      patterns = fewer;
    return { patterns: this.candidates.filter((each) => patterns.includes(each)) };
  }

  private learn(escape: FaultyChain): Loop[] {
    const detecting = this.candidates.filter((each) => this.chain.detects(each, escape));
    this.lessons.push(detecting);
    return detecting;
  }

  /** Adds at most `room` patterns, none of them `tried`, so that nothing escapes. */
  private complete(
    patterns: readonly Loop[],
    room: number,
    tried: readonly Loop[],
  ): readonly Loop[] | undefined {
    this.chain.steps += this.lessons.length;
    if (room < 0 || this.chain.steps > this.mostSteps) return undefined;
    const unmet = this.lessons.filter((detecting) => !patterns.some((each) => detecting.includes(each)));
    let choices = maxBy(unmet, ({ length }) => -length);
    if (!choices) {
      const escape = this.chain.escape(patterns, this.mostSteps);
      if (!escape) return patterns;
      choices = escape === 'undecided' ? [] : this.learn(escape);
    }
    const open = room > 0 ? choices.filter((each) => !tried.includes(each)) : [];
    for (const [at, choice] of open.entries()) {
      const found = this.complete([...patterns, choice], room - 1, [...tried, ...open.slice(0, at)]);
      if (found) return found;
    }
    return undefined;
  }
}

/** The fewest candidates found that detect every faulty chain of every length; or a chain that none of them detects. */
export function searchPatterns(chain: ListedChain, candidates: readonly Loop[]): Finding {
  return new PatternSearch(chain, candidates).run();
}
