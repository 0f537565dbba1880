/*
 * Builds a short test by simulation alone, so that it suits circuits too large to compact by SAT. Each vector is the best
 * of many periodic and random ones, improved by hill climbing. A fault weighs more the less often it has been seen.
 * A short test is then built again a few times, with more weight on the faults that came last.
 */

import type { CellFault } from '../faults/models.js';
import type { SiteFault } from '../faults/sites.js';
import { inputCount } from '../ir/netlist.js';
import { LANES, packVectors, type Vector, vectorAt, type Vectors } from '../ir/vectors.js';
import { withSatAtpg } from '../sat/sat-atpg.js';
import type { FaultList } from '../sim/fault-list.js';
import { groupBy, maxBy, range, sum } from '../support/collections.js';
import { bitCount, lowestBit, seededRandom } from '../support/numbers.js';
import { scaled } from '../support/work.js';
import { GREEDY, GUESSING, LONG_TEST, RERUNS, SAT_BUDGETS, WINDOW } from './budget.js';
import { Detector } from './detection-table.js';
import type { OnStep } from './progress.js';
import { decide } from './proofs.js';
import { mutations, periodicBlock, randomBlock, runBlock, sparseBlock } from './random.js';
import { untestableInWindow } from './redundancy.js';

const USUAL_GUESSES = [periodicBlock, sparseBlock, periodicBlock, randomBlock];

type Seed = (target: SiteFault, open: CellFault[]) => Vector | undefined;

class Greedy {
  private readonly detector: Detector;
  private readonly random = seededRandom(37);
  /** For each target: in how many lanes it was simulated, and in how many it showed. */
  private readonly tries: Int32Array;
  private readonly shows: Int32Array;
  /** For each target: the vector that last detected it first, and the factor on its weight. */
  private readonly foundBy: Int32Array;
  private readonly urgency: Float32Array;
  private open: number[];
  private isLong = false;
  private care: Pick<typeof GREEDY, 'rounds' | 'fruitless' | 'maxWeight'> = GREEDY;

  constructor(faults: FaultList) {
    this.detector = new Detector(faults);
    this.open = range(this.detector.targets.length);
    [this.tries, this.shows, this.foundBy] = [0, 1, 2].map(() => new Int32Array(this.open.length));
    this.urgency = new Float32Array(this.open.length).fill(1);
  }

  /** `seed` gives a vector for a fault that no guess detects, or none where it has no test. It gets the site's open faults too. */
  run(seed: Seed, onStep: OnStep, most = GREEDY.vectors): Vector[] {
    const { netlist, targets } = this.detector;
    const test: Vector[] = [];
    for (let isGuessing = true; this.open.length > 0 && test.length < most;) {
      onStep(this.open.reduce((count, target) => count + this.detector.sizes[target], 0));
      const sample = this.sample();
      let start: Vector | undefined = isGuessing
        ? (this.guess(sample, USUAL_GUESSES, GREEDY.guesses) ?? this.guess(sample, [runBlock], GUESSING.runs))
        : undefined;
      isGuessing = start !== undefined;
      const byOrigin = groupBy(start ? [] : this.open, (target) => targets[target].site);
      for (const target of start ? [] : sample.toSorted((x, y) => this.weightOf(y) - this.weightOf(x))) {
        const open = byOrigin.get(targets[target].site)!.map((other) => targets[other].fault);
        if ((start = seed(targets[target], open))) break;
        this.shows[target] = -1;
      }
      const vector = start && this.climb(start, sample);
      const found = vector && this.detector.lanesOf(packVectors([vector], inputCount(netlist)), this.open);
      found?.forEach((lanes, at) => lanes && (this.foundBy[this.open[at]] = test.length));
      if (vector) test.push(vector);

      const before = this.open.length;
      this.open = this.open.filter((target, at) => !found?.[at] && this.shows[target] >= 0);
      if (vector && this.cannotBeShort(test.length, before - this.open.length)) break;
    }
    return test;
  }

  /** The shortest of a complete test and those of some further runs. */
  improved(first: Vector[], seed: Seed, onStep: OnStep): Vector[] {
    const { foundBy, urgency, shows, detector } = this;
    const targets = range(foundBy.length).filter((target) => shows[target] >= 0);
    const runs = scaled(Math.min(RERUNS.runs, RERUNS.work / (first.length * detector.netlist.cellCount)));
    let best = first;
    this.care = RERUNS;
    for (let run = 1; run <= runs; run++) {
      for (const target of targets)
        if (foundBy[target] >= RERUNS.lateShare * best.length) urgency[target] *= RERUNS.factor;
      this.open = targets;
      foundBy.fill(best.length);
      const test = this.run(seed, onStep, best.length - 1);
      if (this.isDone && targets.every((target) => shows[target] >= 0)) best = test;
    }
    return best;
  }

  get isDone(): boolean {
    return this.open.length === 0;
  }

  /** In a short test, the vectors soon gain little each. A long one gets as many careful vectors as its budget buys. */
  private cannotBeShort(vectors: number, gain: number): boolean {
    const { netlist, targets } = this.detector;
    const rows = maxBy(netlist.types, ({ table }) => table.length)?.table.length ?? 0;
    this.isLong ||= vectors === LONG_TEST.vectors + rows && gain > LONG_TEST.share * targets.length;
    return this.isLong && vectors * netlist.cellCount > LONG_TEST.work;
  }

  private weightOf(target: number): number {
    return (
      this.urgency[target] *
      Math.min(this.care.maxWeight, (this.tries[target] + LANES) / (this.shows[target] + 1))
    );
  }

  /** In order. */
  private sample(): number[] {
    const { open } = this;
    const share = GREEDY.targets / open.length;
    return share >= 1 ? open : open.filter(() => (this.random() >>> 0) / 2 ** 32 < share);
  }

  private scoresOf(
    block: Vectors,
    sample: readonly number[],
    weights: readonly number[],
    counts = false,
  ): Float64Array {
    const scores = new Float64Array(LANES);
    this.detector.lanesOf(block, sample).forEach((lanes, at) => {
      if (counts) {
        this.tries[sample[at]] += LANES;
        this.shows[sample[at]] += bitCount(lanes);
      }
      for (; lanes; lanes &= lanes - 1) scores[lowestBit(lanes)] += weights[at];
    });
    return scores;
  }

  private guess(sample: readonly number[], kinds: typeof USUAL_GUESSES, blocks: number): Vector | undefined {
    const { netlist } = this.detector;
    const weights = sample.map((target) => this.weightOf(target));
    const guesses = range(blocks).map((round) => {
      const block = kinds[round % kinds.length](netlist, this.random);
      const scores = this.scoresOf(block, sample, weights, true);
      const lane = scores.indexOf(Math.max(...scores));
      return { vector: vectorAt(block, lane), score: scores[lane] };
    });
    const best = maxBy(guesses, ({ score }) => score)!;
    return best.score > 0 ? best.vector : undefined;
  }

  private climb(start: Vector, sample: readonly number[]): Vector {
    const { netlist } = this.detector;
    const weights = sample.map((target) => this.weightOf(target));
    const total = sum(weights);
    let vector = start;
    for (
      let [round, fruitless] = [0, 0];
      round < this.care.rounds && fruitless < this.care.fruitless;
      round++
    ) {
      const block = mutations(netlist, vector, this.random);
      const scores = this.scoresOf(block, sample, weights);
      // A move that loses nothing is taken too.
      const lane = scores.lastIndexOf(Math.max(...scores));
      fruitless = scores[lane] > scores[0] ? 0 : fruitless + 1;
      vector = vectorAt(block, lane);
      if (scores[lane] >= total) break;
    }
    return vector;
  }
}

/** Vectors for the listed faults. It `isComplete` where each of those has a vector or a proof that there is none. */
export function greedyVectors(faults: FaultList, onStep: OnStep): { vectors: Vector[]; isComplete: boolean } {
  const { netlist } = faults;
  const greedy = new Greedy(faults);
  let hasGivenUp = false;
  return withSatAtpg(netlist, false, (prover) => {
    prover.metered(SAT_BUDGETS.lastResort);
    const seed: Seed = ({ site, fault }, open) => {
      if (hasGivenUp) return undefined;
      // A small circuit is better asked as a whole.
      const isLarge = netlist.cellCount >= WINDOW.fromCells;
      if (isLarge && untestableInWindow(netlist, false, site, open).has(fault)) return undefined;
      const verdict = decide(prover, site, fault, open);
      hasGivenUp = verdict === 'aborted';
      return typeof verdict === 'string' ? undefined : verdict;
    };
    const vectors = greedy.run(seed, onStep);
    const isComplete = greedy.isDone && !hasGivenUp;
    const isShort = isComplete && vectors.length <= GREEDY.shortTest;
    return { vectors: isShort ? greedy.improved(vectors, seed, onStep) : vectors, isComplete };
  });
}
