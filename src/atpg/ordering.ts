/*
 * The shortest sequence of vectors that holds a pair for each pairing. Pairs are chosen greedily and joined into Euler
 * trails, which is exact where each pairing allows only one. A local search then moves single vectors, and raises the
 * weight of each pairing that stays open.
 */

import { getOrAdd, maxBy, range, sum } from '../support/collections.js';
import { drawBelow, seededRandom, shuffled } from '../support/numbers.js';
import { ORDERING } from './budget.js';
import type { Pairing } from './pairs.js';

/** The pairings that each pair of vectors meets. */
class Pairs {
  private readonly byCapture = new Map<number, number[]>();
  private readonly known = new Map<number, number[]>();
  work = 0;

  constructor(
    readonly pairings: readonly Pairing[],
    private readonly vectors: number,
  ) {
    pairings.forEach(({ to }, at) =>
      to.forEach((vector) => getOrAdd(this.byCapture, vector, (): number[] => []).push(at)),
    );
  }

  metBy(first: number, second: number | undefined): readonly number[] {
    if (second === undefined) return [];
    const met = this.known.get(first * this.vectors + second) ?? this.find(first, second);
    this.work += 1 + met.length;
    return met;
  }

  private find(first: number, second: number): number[] {
    const captured = this.byCapture.get(second) ?? [];
    const met = captured.filter((at) => this.pairings[at].from.includes(first));
    this.work += captured.length;
    this.known.set(first * this.vectors + second, met);
    return met;
  }
}

const choicesOf = ({ from, to }: Pairing): number => from.length * to.length;

/** The hardest pairing goes first, and takes the pair that meets the most open ones and best extends a trail. */
function choosePairs(pairs: Pairs, vectors: number, random: () => number): Map<number, number[]> {
  const { pairings } = pairs;
  const isMet = new Uint8Array(pairings.length);
  const surplus = new Int32Array(vectors);
  const successors = new Map<number, number[]>();
  for (const [at, { from, to }] of pairings.entries()) {
    if (isMet[at]) continue;
    const some = (choices: readonly number[], sign: number): number[] =>
      shuffled(choices, random)
        .sort((x, y) => sign * (surplus[x] - surplus[y]))
        .slice(0, ORDERING.choices);
    const gain = ([first, second]: number[]): number =>
      sum(pairs.metBy(first, second).map((each) => (isMet[each] ? 0 : 1 / choicesOf(pairings[each])))) *
      (2 + Number(surplus[first] < 0) + Number(surplus[second] > 0));
    const seconds = some(to, -1);
    const [first, second] = maxBy(
      some(from, 1).flatMap((vector) => seconds.map((next) => [vector, next])),
      gain,
    )!;
    for (const each of pairs.metBy(first, second)) isMet[each] = 1;
    getOrAdd(successors, first, (): number[] => []).push(second);
    surplus[first]++;
    surplus[second]--;
  }
  return successors;
}

/** Hierholzer's method. A further node joins the end of each trail to the start of the next. */
function trailsOf(successors: Map<number, number[]>, vectors: number): number[] {
  const surplus = new Int32Array(vectors);
  for (const [first, seconds] of successors) {
    surplus[first] += seconds.length;
    for (const second of seconds) surplus[second]--;
  }
  const joint = -1;
  surplus.forEach((count, vector) => {
    const [first, second] = count > 0 ? [joint, vector] : [vector, joint];
    for (let left = Math.abs(count); left > 0; left--)
      getOrAdd(successors, first, (): number[] => []).push(second);
  });
  return [joint, ...successors.keys()].flatMap((start) => {
    const circuit: number[] = [];
    for (const path = successors.get(start)?.length ? [start] : []; path.length > 0;) {
      const next = successors.get(path.at(-1)!)?.pop();
      if (next === undefined) circuit.push(path.pop()!);
      else path.push(next);
    }
    return circuit.filter((vector) => vector !== joint).reverse();
  });
}

class LocalSearch {
  private readonly times: Int32Array;
  private readonly weights: Int32Array;
  private readonly open: Set<number>;
  private openWeight: number;

  /** The first vector of `order` stays. */
  constructor(
    private readonly pairs: Pairs,
    private readonly order: number[],
    private readonly random: () => number,
  ) {
    this.times = new Int32Array(pairs.pairings.length);
    this.weights = this.times.map(() => 1);
    this.open = new Set(this.times.keys());
    this.openWeight = this.open.size;
    order.forEach((vector, at) => this.count(vector, order[at + 1], 1));
  }

  shortest(): number[] {
    const { order, open, pairs } = this;
    const maxWork = pairs.work + ORDERING.work;
    let best = [...order];
    for (
      let fruitless = 0;
      fruitless < ORDERING.steps && pairs.work < maxWork && best.length > 1;
      fruitless++
    ) {
      if (open.size === 0) [best, fruitless] = [[...order], 0];
      this.removeLeastNeeded(
        open.size > 0 ? this.insertFor([...open][drawBelow(this.random, open.size)]) : 0,
      );
      for (const pairing of open) this.weights[pairing]++;
      this.openWeight += open.size;
    }
    return best;
  }

  private count(first: number, second: number | undefined, step: number): void {
    const { times, open, weights } = this;
    for (const pairing of this.pairs.metBy(first, second)) {
      const was = times[pairing];
      times[pairing] += step;
      if (was > 0 && times[pairing] > 0) continue;
      this.openWeight -= step * weights[pairing];
      if (step > 0) open.delete(pairing);
      else open.add(pairing);
    }
  }

  /** Counts `vector` in, or with a step of -1 out, between two others. */
  private between(before: number, vector: number, after: number | undefined, step: number): void {
    if (step < 0) this.count(before, after, 1);
    this.count(before, vector, step);
    this.count(vector, after, step);
    if (step > 0) this.count(before, after, -1);
  }

  /** Higher is better. A random fraction breaks ties. */
  private scoreOf(before: number, vector: number, after: number | undefined, step: number): number {
    this.between(before, vector, after, step);
    const score = -this.openWeight + drawBelow(this.random, 1000) / 1000;
    this.between(before, vector, after, -step);
    return score;
  }

  /** Returns where the vector went. */
  private insertFor(pairing: number): number {
    const { order } = this;
    const { from, to } = this.pairs.pairings[pairing];
    const drawn = (choices: readonly number[]): number => choices[drawBelow(this.random, choices.length)];
    const moves = order.flatMap((vector, at) => [
      ...(from.includes(vector) ? [[at + 1, drawn(to)]] : []),
      ...(at > 0 && to.includes(vector) ? [[at, drawn(from)]] : []),
    ]);
    const [at, vector] = maxBy(moves, ([place, own]) =>
      this.scoreOf(order[place - 1], own, order[place], 1),
    ) ?? [order.length, drawn(to)];
    this.between(order[at - 1], vector, order[at], 1);
    order.splice(at, 0, vector);
    return at;
  }

  private removeLeastNeeded(spared: number): void {
    const { order } = this;
    const places = range(order.length).filter((at) => at > 0 && at !== spared);
    const at = maxBy(places, (place) => this.scoreOf(order[place - 1], order[place], order[place + 1], -1));
    if (at === undefined) return;
    this.between(order[at - 1], order[at], order[at + 1], -1);
    order.splice(at, 1);
  }
}

/** Vectors count from 0 to below `vectors`. The sequence follows the vector `after`, if there is one, and holds each of `needed`. */
export function shortestOrder(
  pairings: readonly Pairing[],
  vectors: number,
  needed: readonly number[],
  after?: number,
): number[] {
  // One more vector stands for the start, which launches nothing.
  const all = range(vectors + 1);
  const wanted = [...pairings, ...needed.map((vector) => ({ from: all, to: [vector] }))];
  const pairs = new Pairs(
    wanted.sort((x, y) => choicesOf(x) - choicesOf(y)),
    all.length,
  );
  const random = seededRandom(31);
  const trails = trailsOf(choosePairs(pairs, all.length, random), all.length);
  const order = new LocalSearch(pairs, [after ?? vectors, ...trails], random).shortest();
  return order.filter((vector, at) => at > 0 && vector < vectors);
}
