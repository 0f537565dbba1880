/* The rounds worth trying on an array: fills are run on the sample, and those kept that set the most registers for their clocks. */

import { hasLoopOfElements } from '../../ir/elements/element.js';
import { ONE } from '../../ir/netlist.js';
import { groupBy, sum } from '../../support/collections.js';
import { Drafter, type Fill, OPPOSITES, type Template } from './drafts.js';
import type { Setting } from './flows.js';
import { clocksOf, type Stretch } from './program.js';
import type { Sample } from './sample.js';
import { Evaluator, registerWords, traceOf } from './symbolic.js';
import { Terms, UNKNOWN } from './terms.js';

/** Clocks are compared at this size. */
const JUDGED = { rows: 32, columns: 32 };
const MAX_FILLS = 2;

export function clocksAtSize(stretches: readonly Stretch[], { grid }: Sample): number {
  const size = { rows: grid.rows > 1 ? JUDGED.rows : 1, columns: grid.columns > 1 ? JUDGED.columns : 1 };
  return sum(stretches.map((stretch) => clocksOf(stretch, size)));
}

/** What some fills leave in each register: anything that a vector asks for, what it held, a constant, or no one value. */
const [FREE, KEPT, FIXED, LOST] = [3, 2, 1, 0];

interface Setup {
  readonly fills: readonly Fill[];
  readonly clocks: number;
  readonly words: readonly number[];
}

function setupOf(sample: Sample, settings: readonly Setting[], fills: readonly Fill[]): Setup {
  const terms = new Terms();
  const stretches = new Drafter(sample, settings, terms, Drafter.blank(sample)).setUp(fills, 1);
  const all = registerWords(sample.grid.body);
  const context = new Map(all.map(({ name, holds }) => [name, holds.map(() => terms.variable())]));
  const { frames, units } = traceOf(new Evaluator(terms), sample, stretches, context);
  const words = all.map(({ name }) => {
    const own = [...frames.at(-1)!].flatMap(([cell, { next }]) =>
      registerWords(units.get(cell)!.netlist).flatMap((word) =>
        word.name === name ? [word.holds.map((net) => next[net])] : [],
      ),
    );
    const [word = [UNKNOWN]] = own;
    if (word.includes(UNKNOWN) || own.some((each) => each.join() !== word.join())) return LOST;
    return word.join() === context.get(name)!.join()
      ? KEPT
      : word.every((term) => term <= ONE)
        ? FIXED
        : FREE;
  });
  return { fills, clocks: clocksAtSize(stretches, sample), words };
}

const outdoes = (own: Setup, other: Setup): boolean =>
  own.clocks <= other.clocks &&
  own.words.every((word, at) => word >= other.words[at]) &&
  own.words.join() !== other.words.join();

function setupsOf(sample: Sample, settings: readonly Setting[]): Setup[] {
  const drafter = new Drafter(sample, settings, new Terms(), Drafter.blank(sample));
  const fills = settings
    .filter(({ isSafe, flows }) => isSafe && flows.length > 0)
    .flatMap((setting) =>
      [undefined, ...drafter.readInlets(setting)].map((zero): Fill => ({ setting, zero })),
    );
  let kept: Setup[] = [];
  for (let length = 1; length <= MAX_FILLS; length++) {
    const heads = length === 1 ? [[]] : kept.map((each) => each.fills);
    const longer = heads.flatMap((head) =>
      fills
        .filter(({ setting }) => setting !== head.at(-1)?.setting)
        .map((fill) => setupOf(sample, settings, [...head, fill])),
    );
    const all = [...kept, ...longer]
      .filter(({ words }) => words.includes(FREE))
      .sort((x, y) => x.clocks - y.clocks);
    const distinct = Array.from(groupBy(all, ({ words }) => words.join()).values(), ([first]) => first);
    kept = distinct.filter((each) => !distinct.some((other) => outdoes(other, each)));
  }
  return kept;
}

/** In tiers. A later one takes more clocks a fault, or more work, and gets only what the earlier ones leave. */
export function templatesOf(sample: Sample, settings: readonly Setting[]): Template[][] {
  const { hardware, model } = sample;
  if (hasLoopOfElements(sample.source)) return [];
  const [isSkewed, frames] = [hardware.lag.some(Boolean), model.captures ? 2 : 1];
  const depth = Math.max(...settings.map((setting) => setting.depth));
  const across = settings
    .filter(({ isSafe }) => isSafe)
    .flatMap((setting) =>
      setting.flows.filter(({ offset }) => offset[0] === 0).map((flow) => ({ setting, flow })),
    );
  const setups = setupsOf(sample, settings);
  const probes = (period: number, own: { frames: number; isStaged?: boolean; pause?: Setting }): Template[] =>
    setups.map(({ fills, words }) => ({
      kind: 'probe',
      fills,
      period,
      isFree: !words.includes(KEPT) || period > 1,
      ...own,
    }));
  const waves = across.flatMap((each) =>
    OPPOSITES.map((opposite): Template => ({ kind: 'wave', ...each, opposite, frames })),
  );
  const pulses = setups.flatMap(({ fills }) =>
    across.map((each): Template => ({ kind: 'pulse', fills, ...each, frames })),
  );
  return [
    hardware.colouring.count > 1
      ? waves
      : [
          ...probes(1, { frames }),
          ...(depth > 2 ? probes(1, { frames: frames + 1, isStaged: true }) : []),
          ...(isSkewed ? [] : pulses),
        ],
    probes(2, { frames: 1 }),
    settings.flatMap((pause) => (model.captures && pause.isSafe ? probes(2, { frames: 1, pause }) : [])),
    [...probes(1, { frames: frames + 1 }), ...probes(2, { frames: 2 }), ...probes(2, { frames: 0 })],
    probes(2, { frames: 3 }),
  ];
}
