/* The settings of an array's controls under which words travel along its links, and how long they take. */

import type { Grid, Offset } from '../../analysis/elements/grid.js';
import { linksOf, sharedInputsOf } from '../../analysis/elements/links.js';
import {
  has,
  type Mode,
  modeOf,
  reachOfWord,
  wordOfInlet,
  wordsOf,
} from '../../analysis/elements/transfers.js';
import { inletsOf } from '../../ir/elements/element.js';
import type { Netlist } from '../../ir/netlist.js';
import { resetNet } from '../../ir/register.js';
import { groupBy, range } from '../../support/collections.js';

const MAX_CONTROLS = 6;

/** A link along which a word, or an error in it, goes from element to element. */
export interface Flow {
  readonly outlet: number;
  readonly inlet: number;
  readonly offset: Offset;
  /** In clocks an element. */
  readonly latency: number;
  /** Whether the word stays as it is. */
  readonly isExact: boolean;
}

export interface Setting {
  readonly mode: Mode;
  /** All modes that behave like it, and it. */
  readonly alike: readonly Mode[];
  readonly flows: readonly Flow[];
  /** The most registers on a way through an element. */
  readonly depth: number;
  /** No error that is on its way along a link is lost. */
  readonly isSafe: boolean;
}

/** The fewest transfers from one word to another, under any of these modes. */
export function wayBetween(
  modes: readonly Mode[],
  from: number,
  to: number,
): { steps: number; isExact: boolean } | undefined {
  const reached = new Map([[from, { steps: 0, isExact: true }]]);
  for (const [word, { steps, isExact }] of reached)
    for (const each of modes.flatMap(({ transfers }) => transfers))
      if (each.from === word && !reached.has(each.to) && each.holds())
        reached.set(each.to, { steps: steps + 1, isExact: isExact && each.isExact });
  return reached.get(to);
}

function depthOf(body: Netlist, mode: Mode): number {
  const registers = wordsOf(body).flatMap(({ kind }, word) => (kind === 'register' ? word : []));
  let depths = wordsOf(body).map(() => 0);
  for (let round = 0; round < registers.length; round++)
    depths = depths.map((_, word) =>
      registers.includes(word)
        ? 1 +
          Math.max(
            0,
            ...registers.map((each) => (each !== word && has(mode.supportOf(word), each) ? depths[each] : 0)),
          )
        : 0,
    );
  return Math.max(1, ...depths);
}

/** One of each behaviour. There are none where the controls are too many. */
export function settingsOf(array: Netlist, { body, feeds }: Grid): Setting[] {
  const controls = sharedInputsOf(array).filter(({ isControl, net }) => isControl && net !== resetNet(body));
  const [words, links] = [wordsOf(body), linksOf(array).filter(({ next }) => next)];
  const modes = range(controls.length > MAX_CONTROLS ? 0 : 2 ** controls.length).map((bits) =>
    modeOf(body, [
      ...controls.map(({ net }, at) => ({ net, value: (bits >> at) & 1 })),
      { net: resetNet(body), value: 1 },
    ]),
  );
  const behaviourOf = (mode: Mode): string =>
    words
      .map(({ takes }, word) => `${mode.supportOf(word)} ${takes.map((net) => mode.values[net]).join('')}`)
      .join();
  return Array.from(groupBy(modes, behaviourOf).values(), (alike) => {
    const [mode] = alike;
    const flows = links.flatMap(({ outlet, inlet }) => {
      const way = wayBetween([mode], wordOfInlet(body, inlet), outlet);
      return way
        ? {
            outlet,
            inlet,
            offset: feeds[inletsOf(body)[inlet].first].link!.offset,
            latency: way.steps - 1,
            isExact: way.isExact,
          }
        : [];
    });
    const carries = (word: number): boolean =>
      words[word].kind === 'register' &&
      links.some(
        ({ outlet, inlet }) =>
          has(reachOfWord(body, wordOfInlet(body, inlet)), word) && has(reachOfWord(body, word), outlet),
      );
    const loses = (word: number): boolean => words[word].takes.every((net) => mode.supports[net] === 0n);
    return {
      mode,
      alike,
      flows,
      depth: depthOf(body, mode),
      isSafe: !words.some((_, word) => carries(word) && loses(word)),
    };
  });
}
