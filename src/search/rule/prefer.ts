/* The one rule that prefers one design to another. It is pure, and knows neither the strategies nor the circuit. */

import { AREA_LIMIT } from '../../ir/area.js';
import type { Cost } from './cost.js';

export const OBJECTIVES = ['vectors', 'pins', 'area', 'delay'] as const;
export type Objective = (typeof OBJECTIVES)[number];

export interface Wishes {
  readonly optimize: Objective;
  /** No vector is traded for area, since the user asked for the fewest. */
  readonly atAnyArea?: boolean;
  /** A constant test is wanted at any cost in area. */
  readonly strict?: boolean;
  /** The most `delay` that may be traded for a shorter test. Only a circuit that is built for speed has one. */
  readonly delayLimit?: number;
}

/** Vectors are traded for area that is still over its limit only where that falls to this share. */
export const WORTHWHILE_TRADE = 0.75;
/** The share of area that a constant count is worth if its clocks grow all the same. */
const CHAIN_AREA_LIMIT = 0.05;
/** Where no claim is at stake, a test may be this many times as long again to be rid of much area. */
const FACTOR_WITHOUT_A_CLAIM = 2;

/** Of two designs that are both over the limit on delay, one must be this much faster to win by that. */
const WORTHWHILE_SPEED = 0.97;

const isConstant = ({ growth }: Cost): boolean => growth === 'constant';

/** Whether more vectors may be spent to bring its area down. */
export function takesMuchArea({ area }: Cost, { atAnyArea }: Wishes): boolean {
  return area > AREA_LIMIT && !atAnyArea;
}

type Step = readonly [whyItLoses: string, beats: (own: Cost, other: Cost, wishes: Wishes) => boolean];

const fewer = (why: string, figure: (cost: Cost) => number, objective?: Objective): Step => [
  why,
  (own, other, { optimize }) => (objective ?? optimize) === optimize && figure(own) < figure(other),
];

const STEPS: readonly Step[] = [
  fewer('more faults escape', ({ escaped }) => escaped),
  [
    'it is too slow, and another is faster',
    (own, other, { delayLimit = Infinity, strict }) =>
      other.delay > delayLimit &&
      (own.delay <= delayLimit || 1 + own.delay < WORTHWHILE_SPEED * (1 + other.delay)) &&
      !(strict && isConstant(other) && !isConstant(own)),
  ],
  [
    'it is over the limits on both area and vectors, and another test grows only like a logarithm',
    (own, other, { strict }) =>
      !strict &&
      own.growth === 'logarithmic' &&
      isConstant(other) &&
      other.area > Math.max(AREA_LIMIT, own.area) &&
      other.vectors >= other.mostVectors,
  ],
  [
    'its clocks grow with the size all the same, which is not worth the area of its scan chain',
    (own, other, { strict }) =>
      !strict &&
      !isConstant(own) &&
      own.chainArea === 0 &&
      isConstant(other) &&
      other.chainArea >= CHAIN_AREA_LIMIT,
  ],
  ['its vectors may grow with the size', (own, other) => isConstant(own) && !isConstant(other)],
  [
    'it is over the limit on area, and another saves much of that within the limit on vectors',
    (own, other, wishes) =>
      takesMuchArea(other, wishes) &&
      own.area < other.area &&
      own.area <= Math.max(AREA_LIMIT, WORTHWHILE_TRADE * other.area) &&
      own.vectors <= other.mostVectors * (isConstant(other) ? 1 : FACTOR_WITHOUT_A_CLAIM),
  ],
  fewer('it takes more pins', ({ pins }) => pins, 'pins'),
  fewer('it takes more area', ({ area }) => area, 'area'),
  fewer('its test is longer', (cost) => (isConstant(cost) ? cost.vectors : cost.clocks)),
  fewer('it takes more clocks', ({ clocks }) => clocks),
  fewer('it takes more area', ({ area }) => area),
  fewer('it takes more pins', ({ pins }) => pins),
  fewer('it adds more delay', ({ delay }) => delay),
  fewer('it changes the circuit for no gain', ({ changesCircuit }) => Number(changesCircuit)),
];

/** The first step that tells two costs apart decides. Of two that are as good, the earlier wins. */
export function prefer(
  earlier: Cost,
  later: Cost,
  wishes: Wishes,
): { winner: Cost; loser: Cost; why: string } {
  for (const [why, holds] of STEPS) {
    if (holds(earlier, later, wishes)) return { winner: earlier, loser: later, why };
    if (holds(later, earlier, wishes)) return { winner: later, loser: earlier, why };
  }
  return { winner: earlier, loser: later, why: 'an earlier one is as good' };
}

export function beats(own: Cost, rival: Cost, wishes: Wishes): boolean {
  return prefer(rival, own, wishes).winner === own;
}
