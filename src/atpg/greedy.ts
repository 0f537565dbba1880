/*
 * Builds a short test by simulation alone, so that it suits circuits too large to compact by SAT. Each vector is the best
 * of many periodic and random ones, improved by hill climbing. A fault weighs more the less often it has been seen.
 */

import type { CellFault, FaultModel } from '../faults/models.js';
import type { SiteFault } from '../faults/sites.js';
import { inputCount, type Netlist } from '../ir/netlist.js';
import { LANES, packVectors, unpackVectors, type Vector, vectorAt, type Vectors } from '../ir/vectors.js';
import { withSatAtpg } from '../sat/sat-atpg.js';
import { FaultList } from '../sim/fault-list.js';
import { groupBy, maxBy, range, sum } from '../support/collections.js';
import { bitCount, lowestBit, seededRandom } from '../support/numbers.js';
import { GREEDY, USUAL_EFFORT, WINDOW } from './budget.js';
import { compact } from './compaction.js';
import { Detector } from './detection-table.js';
import { mutations, periodicBlock, randomBlock, sparseBlock } from './random.js';
import { decide, dropByStructure, dropInWindows, untestableInWindow } from './redundancy.js';
import { generateVectors, topUp } from './top-up.js';

class Greedy {
  private readonly detector: Detector;
  private readonly random = seededRandom(37);
  /** For each target: in how many lanes it was simulated, and in how many it showed. */
  private readonly tries: Int32Array;
  private readonly shows: Int32Array;
  private open: number[];

  constructor(faults: FaultList) {
    this.detector = new Detector(faults);
    this.open = range(this.detector.targets.length);
    [this.tries, this.shows] = [0, 1].map(() => new Int32Array(this.open.length));
  }

  /** `seed` gives a vector for a fault that no guess detects, or none where it has no test. It gets the site's open faults too. */
  run(seed: (target: SiteFault, open: CellFault[]) => Vector | undefined, onStep: () => void): Vector[] {
    const { netlist, targets } = this.detector;
    const test: Vector[] = [];
    for (let isGuessing = true; this.open.length > 0 && test.length < GREEDY.vectors;) {
      onStep();
      const sample = this.sample();
      let start: Vector | undefined = isGuessing ? this.guess(sample) : undefined;
      isGuessing = start !== undefined;
      const bySite = groupBy(start ? [] : this.open, (target) => targets[target].unit);
      for (const target of start ? [] : sample.toSorted((x, y) => this.weightOf(y) - this.weightOf(x))) {
        const open = bySite.get(targets[target].unit)!.map((other) => targets[other].fault);
        if ((start = seed(targets[target], open))) break;
        this.shows[target] = -1;
      }
      const vector = start && this.climb(start, sample);
      const found = vector && this.detector.lanesOf(packVectors([vector], inputCount(netlist)), this.open);
      if (vector) test.push(vector);
      this.open = this.open.filter((target, at) => !found?.[at] && this.shows[target] >= 0);
    }
    return test;
  }

  private weightOf(target: number): number {
    return Math.min(GREEDY.maxWeight, (this.tries[target] + LANES) / (this.shows[target] + 1));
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

  private guess(sample: readonly number[]): Vector | undefined {
    const { netlist } = this.detector;
    const weights = sample.map((target) => this.weightOf(target));
    const guesses = range(GREEDY.guesses).map((round) => {
      const block = [periodicBlock, sparseBlock, periodicBlock, randomBlock][round % 4](netlist, this.random);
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
    for (let [round, fruitless] = [0, 0]; round < GREEDY.rounds && fruitless < GREEDY.fruitless; round++) {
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

/** Vectors for the listed faults. In a long test, the last ones come from `generateVectors`, which takes less care. */
function greedyVectors(faults: FaultList, onStep: () => void): Vector[] {
  const { netlist } = faults;
  let hasGivenUp = false;
  const vectors = withSatAtpg(netlist, false, (prover) =>
    new Greedy(faults).run(({ unit, fault }, open) => {
      // A small circuit is better asked as a whole.
      const isLarge = netlist.cellCount >= WINDOW.fromCells;
      if (isLarge && untestableInWindow(netlist, false, unit, open).has(fault)) return undefined;
      const verdict = decide(prover, unit, fault, open);
      hasGivenUp ||= verdict === 'aborted';
      return typeof verdict === 'string' ? undefined : verdict;
    }, onStep),
  );
  if (vectors.length < GREEDY.vectors && !hasGivenUp) return vectors;
  const open = faults.copy().apply(packVectors(vectors, inputCount(netlist)));
  dropInWindows(open, false);
  return [...vectors, ...generateVectors(open, onStep)];
}

/** As few vectors as can be found for the faults on a list. */
export function extension(faults: FaultList, onStep: () => void): Vector[] {
  dropByStructure(faults, false);
  const found = greedyVectors(faults, onStep);
  return found.length > 0 ? compact(faults, found, USUAL_EFFORT, onStep) : [];
}

/** Like `topUp`, but for a circuit with too many faults for that to compact well, it builds a short test from the start. */
export function shortTest(netlist: Netlist, model: FaultModel, start: Vectors, onStep: () => void): Vectors {
  const all = new FaultList(netlist, model);
  if (model.normalOnly || all.total < GREEDY.fromFaults) return topUp(netlist, model, start, onStep);
  dropByStructure(all, false);
  const added = greedyVectors(all.copy().apply(start), onStep);
  if (added.length === 0 && start.count > 0) return start;
  const completed = [...unpackVectors(start), ...added];
  const fresh = start.count > 0 && added.length > start.count ? greedyVectors(all, onStep) : completed;
  const found = fresh.length < completed.length ? fresh : completed;
  // SAT gains on the last vectors of a long test, each of which has few faults of its own, and hardly at all on a short one.
  const work = USUAL_EFFORT.work / (found.length > GREEDY.shortTest ? 1 : 8);
  return packVectors(compact(all, found, { ...USUAL_EFFORT, work }, onStep), inputCount(netlist));
}
