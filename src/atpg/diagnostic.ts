/*
 * Finds vectors that tell faulty cells apart: variations of known vectors while they split groups of a fault
 * dictionary, and then SAT on each pair that is left.
 */

import { fail } from '../diagnostics/diagnostic.js';
import type { FaultModel } from '../faults/models.js';
import { FIRST_INPUT, inputCount, inputPorts, type Netlist } from '../ir/netlist.js';
import { LANES, packVectors, unpackVectors, type Vector, type Vectors } from '../ir/vectors.js';
import { PairProver } from '../sat/fault-pairs.js';
import { FaultDictionary } from '../sim/fault-dictionary.js';
import { FaultList } from '../sim/fault-list.js';
import { maxBy, range, sum } from '../support/collections.js';
import { drawBelow, seededRandom } from '../support/numbers.js';
import { FRUITLESS_BLOCKS, MAX_FAULTS_TO_LOCATE, MAX_LOCATING_WORK } from './budget.js';
import { treeTest } from './fanout-free.js';

/** How well the vectors name the cell behind a detected fault. */
export interface Resolution {
  /** Faults whose responses no fault of another cell gives. */
  readonly located: number;
  /** Faults that share their responses only with faults proved to act alike under every vector. */
  readonly equivalent: number;
  /** Faults left with a look-alike when the search reached its limits. */
  readonly unresolved: number;
  /** The most cells that share one response. */
  readonly mostCells: number;
}

/** Each port is random, or a splice of two known vectors: those reach the rows that random operands rarely do. */
function variation(netlist: Netlist, known: readonly Vector[], random: () => number): Vector {
  const below = (count: number): number => drawBelow(random, count);
  const [vector, other] = [known[below(known.length)].slice(), known[below(known.length)]];
  const isSplice = below(2) === 0;
  for (const { nets } of inputPorts(netlist)) {
    const [cut, noise] = [below(nets.length + 1), isSplice ? 0 : below(4)];
    nets.forEach((net, at) => {
      const bit = net - FIRST_INPUT;
      if (isSplice && at >= cut) vector[bit] = other[bit];
      if (noise > 0 && below(2 ** noise) === 0) vector[bit] ^= 1;
    });
  }
  return vector;
}

class Locator {
  private readonly alike: FaultDictionary;
  private readonly prover: PairProver;
  /** For a fault proved to act like an earlier one, that one. */
  private readonly twinOf = new Map<number, number>();
  private readonly asked = new Set<string>();

  constructor(
    private readonly netlist: Netlist,
    model: FaultModel,
    readonly vectors: Vector[],
    private readonly onStep: () => void,
  ) {
    this.alike = new FaultDictionary(netlist, model);
    this.prover = new PairProver(netlist);
    const packed = packVectors(vectors, inputCount(netlist));
    for (const block of packed.blocks.keys()) {
      for (const syndromes of this.alike.simulate(packed, block)) this.alike.split(syndromes);
    }
  }

  addVariations(): void {
    const random = seededRandom(17);
    for (let fruitless = 0; fruitless < FRUITLESS_BLOCKS && this.alike.work < MAX_LOCATING_WORK;) {
      const tried = range(LANES).map(() => variation(this.netlist, this.vectors, random));
      fruitless = this.takeBest(tried, 0.75) ? 0 : fruitless + 1;
    }
  }

  addSolved(): void {
    while (this.alike.work < MAX_LOCATING_WORK) {
      const found: Vector[] = [];
      for (const group of this.alike.groups()) {
        if (found.length < LANES) found.push(...this.solve(group));
      }
      if (found.length === 0) return;
      this.takeBest(found, 0);
    }
  }

  resolution(detected: number): Resolution {
    const groups = this.alike.groups();
    const isSettled = (group: number[]): boolean =>
      group.filter((fault) => !this.twinOf.has(fault)).length === 1;
    const shared = sum(groups.map((group) => group.length));
    const equivalent = sum(groups.filter(isSettled).map((group) => group.length));
    const cellCounts = groups.map(
      (group) => new Set(group.map((fault) => this.alike.faults[fault].site)).size,
    );
    return {
      located: detected - shared,
      equivalent,
      unresolved: shared - equivalent,
      mostCells: maxBy(cellCounts, (count) => count) ?? 1,
    };
  }

  /** A vector that splits the group, unless its faults all act alike or the prover gives up. */
  private solve(group: readonly number[]): Vector[] {
    const { faults } = this.alike;
    for (let at = 1; at < group.length; at++) {
      const [earlier, fault] = [group[at - 1], group[at]];
      if (this.twinOf.has(fault) || this.asked.has(`${earlier} ${fault}`)) continue;
      this.asked.add(`${earlier} ${fault}`);
      this.onStep();
      const verdict = this.prover.distinguish([faults[earlier], faults[fault]]);
      if (verdict === 'untestable') this.twinOf.set(fault, earlier);
      else if (verdict !== 'aborted') return [verdict];
    }
    return [];
  }

  /** Keeps the most telling vectors, while each parts more than `share` of the pairs that the best did. */
  private takeBest(tried: readonly Vector[], share: number): boolean {
    this.onStep();
    const syndromes = this.alike.simulate(packVectors(tried, inputCount(this.netlist)), 0);
    const gains = syndromes.map((each) => this.alike.gain(each));
    const least = share * Math.max(...gains);
    const before = this.vectors.length;
    // A gain only falls as groups split, so only the best needs counting again.
    for (let best; gains[(best = gains.indexOf(Math.max(...gains)))] > least;) {
      const gain = this.alike.gain(syndromes[best]);
      if (gain >= gains[best]) {
        this.alike.split(syndromes[best]);
        this.vectors.push(tried[best]);
      }
      gains[best] = gain >= gains[best] ? 0 : gain;
    }
    return this.vectors.length > before;
  }
}

/** Extends a test until faults of different cells give different responses, wherever any vector can. */
export function locatingVectors(
  netlist: Netlist,
  model: FaultModel,
  vectors: Vectors,
  onStep: () => void,
): { vectors: Vectors; resolution: (detected: number) => Resolution } {
  if (new FaultList(netlist, model).total > MAX_FAULTS_TO_LOCATE)
    fail('over-limit', undefined, 'faults to locate', MAX_FAULTS_TO_LOCATE);
  const tree = model.onGates ? undefined : treeTest(netlist);
  const locator = new Locator(netlist, model, tree ?? unpackVectors(vectors), onStep);
  locator.addVariations();
  locator.addSolved();
  const isSame = !tree && locator.vectors.length === vectors.count;
  return {
    vectors: isSame ? vectors : packVectors(locator.vectors, inputCount(netlist)),
    resolution: (detected) => locator.resolution(detected),
  };
}
