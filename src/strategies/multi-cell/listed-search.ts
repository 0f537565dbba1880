/* Finds the fewest patterns for listed faults, as a hitting set that grows with each chain that escapes. */

import { maxBy } from '../../support/collections.js';
import type { FaultyChain, ListedChain } from '../../verify/proofs/multi-cell/listed-chain.js';
import type { Loop } from '../../verify/proofs/multi-cell/loop-tests.js';
import { STEPS_TO_FIND, STEPS_TO_SHRINK } from './budget.js';

export type Finding = { readonly patterns: readonly Loop[] } | { readonly escape?: FaultyChain };

/** The fewest candidates found that detect every faulty chain of every length; or a chain that none of them detects. */
export function searchPatterns(chain: ListedChain, candidates: readonly Loop[]): Finding {
  /** One from each chain that escapes: a complete set holds one of the candidates that detect it. */
  const lessons: Loop[][] = [];
  let mostSteps = chain.steps + STEPS_TO_FIND;

  function learn(escape: FaultyChain): Loop[] {
    const detecting = candidates.filter((each) => chain.detects(each, escape));
    lessons.push(detecting);
    return detecting;
  }

  /** Adds at most `room` patterns, none of them `tried`, so that nothing escapes. */
  function complete(patterns: Loop[], room: number, tried: readonly Loop[]): Loop[] | undefined {
    chain.steps += lessons.length;
    if (room < 0 || chain.steps > mostSteps) return undefined;
    const unmet = lessons.filter((detecting) => !patterns.some((each) => detecting.includes(each)));
    let choices = maxBy(unmet, ({ length }) => -length);
    if (!choices) {
      const escape = chain.escape(patterns, mostSteps);
      if (!escape) return patterns;
      choices = escape === 'undecided' ? [] : learn(escape);
    }
    const open = room > 0 ? choices.filter((each) => !tried.includes(each)) : [];
    for (const [at, choice] of open.entries()) {
      const found = complete([...patterns, choice], room - 1, [...tried, ...open.slice(0, at)]);
      if (found) return found;
    }
    return undefined;
  }

  let patterns: Loop[] = [];
  for (;;) {
    const escape = chain.escape(patterns, mostSteps);
    if (escape === 'undecided') return {};
    if (!escape) break;
    const detecting = learn(escape);
    if (detecting.length === 0) return { escape };
    patterns.push(maxBy(detecting, (each) => lessons.filter((all) => all.includes(each)).length)!);
  }
  mostSteps = chain.steps + STEPS_TO_SHRINK;
  for (let fewer; (fewer = complete([], patterns.length - 1, []));) patterns = fewer;
  return { patterns: candidates.filter((each) => patterns.includes(each)) };
}
