/*
 * Completes a test. In deep logic one answer from SAT costs as much as thousands of guesses, so
 * guesses come first, and each useful one is varied in its turn. SAT then asks the cheap questions before the costly ones.
 */

import type { FaultSite } from '../faults/sites.js';
import { inputCount } from '../ir/netlist.js';
import { LANES, packVectors, type Vector, vectorAt, type Vectors } from '../ir/vectors.js';
import { type SatAtpg, withSatAtpg } from '../sat/sat-atpg.js';
import type { FaultList } from '../sim/fault-list.js';
import { rowCounts } from '../sim/row-counts.js';
import { range } from '../support/collections.js';
import { bitsOf, drawBelow, lowestBit, seededRandom } from '../support/numbers.js';
import { FEW_FAULTS, GUESSING, PRUNING, REACHES, ROW_SAMPLE, WINDOW } from './budget.js';
import { distinctFaults } from './detection-table.js';
import { enumerationAfter } from './enumeration.js';
import type { OnStep } from './progress.js';
import { askInTurn, decide, isProved } from './proofs.js';
import {
  mutations,
  periodicBlock,
  randomBlock,
  rotations,
  runBlock,
  shortened,
  sparseBlock,
  uniformBlock,
} from './random.js';
import { dropUnapplied } from './rare-rows.js';
import { dropInWideWindows, dropInWindows } from './redundancy.js';

const FRESH = [uniformBlock, randomBlock, periodicBlock, sparseBlock];

/** Applies vectors, and returns those that were the first to detect some fault. */
function usefulOf(faults: FaultList, vectors: Vectors): Vector[] {
  const useful = vectors.blocks.map(() => 0);
  faults.apply(vectors, (_site, _fault, block, lanes) => {
    if (!(useful[block] & lanes)) useful[block] |= 1 << lowestBit(lanes);
  });
  return useful.flatMap((lanes, block) =>
    bitsOf(lanes).map((lane) => vectorAt(vectors, LANES * block + lane)),
  );
}

/** Takes faults off a list, and adds to `vectors` those that it needed for them. */
export class Completion {
  private readonly random: () => number;

  constructor(
    private readonly faults: FaultList,
    private readonly vectors: Vector[],
    private readonly onStep: OnStep,
  ) {
    this.random = seededRandom(41 + vectors.length);
  }

  /** What stays on the list has neither a test nor a proof. `guesses` is a share of their usual budget. One that `persists` gives the last few a long try. */
  complete(satBudgets: number, guesses = 1, persists = true): void {
    const { faults } = this;
    const blocks = Math.ceil(guesses * GUESSING.blocksASeed);
    this.guess(guesses * GUESSING.firstShare);
    // A fault with no test is simulated in every block, so the proofs come early.
    if (faults.netlist.cellCount >= WINDOW.fromCells) dropInWindows(faults, false);
    this.guess(guesses);
    for (let block = 0; block < guesses * GUESSING.runs && faults.undetectedCount > 0; block++)
      if (this.keepUseful(runBlock(faults.netlist, this.random))) this.guess(guesses * GUESSING.firstShare);
    dropInWideWindows(faults, false, this.onStep);
    withSatAtpg(faults.netlist, false, (prover) => {
      const enumerated = enumerationAfter(prover, satBudgets, faults);
      const ask = (reach: number, sites = faults.sites()): boolean =>
        askInTurn(prover, sites, (site) => {
          const found = enumerated();
          if (found.length > 0) this.keepUseful(packVectors(found, inputCount(faults.netlist)));
          this.target(prover, site, reach, blocks);
        });
      prover.metered(satBudgets);
      ask(0, this.unreached());
      if (!REACHES.every((reach) => ask(reach)) || faults.sites().length > FEW_FAULTS || !persists) return;
      const applying = dropUnapplied(faults, false);
      if (applying.length > 0) this.keepUseful(packVectors(applying, inputCount(faults.netlist)));
      prover.persist();
      ask(Infinity);
    });
  }

  /** With a share of the usual budget. */
  guess(share = 1): void {
    const { faults, vectors, random } = this;
    const { netlist } = faults;
    const blocks = share * Math.min(GUESSING.maxBlocks, GUESSING.maxWork / netlist.cellCount);
    const maxCredit = Math.min(GUESSING.maxCredit, faults.total / GUESSING.faultsACredit);
    for (let [block, credit] = [0, maxCredit]; block < blocks && credit > 0; block++, credit--) {
      const count = drawBelow(random, 2) ? Math.min(GUESSING.recent, vectors.length) : vectors.length;
      const isUseful =
        block % 2 === 1 && count > 0
          ? this.vary(vectors.at(-1 - drawBelow(random, count))!, block >> 1)
          : this.keepUseful(this.fresh());
      if (isUseful) credit = Math.min(maxCredit, credit + GUESSING.reward);
      if (faults.undetectedCount === 0) return;
    }
  }

  /** For each cell with listed faults, how often it gets each row. It is 0 where no vector and hardly a guess applies it. */
  rowCounts(): Map<number, Int32Array> {
    const { netlist } = this.faults;
    const [cells, width] = [this.faults.sites().filter((site) => site >= 0), inputCount(netlist)];
    const blocks = range(ROW_SAMPLE.blocks).map(() => this.fresh().blocks[0]);
    const guessed = rowCounts(netlist, cells, { count: LANES * blocks.length, width, blocks });
    const counts = rowCounts(netlist, cells, packVectors(this.vectors, width));
    for (const [cell, rows] of counts)
      guessed.get(cell)!.forEach((count, row) => (rows[row] += count < ROW_SAMPLE.minCount ? 0 : count));
    return counts;
  }

  /** The cells with a fault whose rows have not been seen. */
  private unreached(): FaultSite[] {
    return [...this.rowCounts()].flatMap(([cell, counts]) =>
      this.faults.undetectedIn(cell).some(({ effects }) => effects.every(({ row }) => counts[row] === 0))
        ? cell
        : [],
    );
  }

  private fresh(): Vectors {
    const {
      faults: { netlist },
      random,
    } = this;
    const block = FRESH[drawBelow(random, FRESH.length)](netlist, random);
    return drawBelow(random, 4) ? shortened(netlist, block, random) : block;
  }

  private vary(vector: Vector, turn: number): boolean {
    const { netlist } = this.faults;
    return this.keepUseful(turn % 4 ? mutations(netlist, vector, this.random) : rotations(netlist, vector));
  }

  private keepUseful(block: Vectors): boolean {
    this.onStep(this.faults.undetectedCount);
    const useful = usefulOf(this.faults, block);
    this.vectors.push(...useful);
    return useful.length > 0;
  }

  private target(prover: SatAtpg, site: FaultSite, reach: number, blocks: number): void {
    const { faults } = this;
    this.onStep(faults.undetectedCount);
    for (const fault of distinctFaults(faults.undetectedIn(site))) {
      const open = faults.undetectedIn(site);
      if (!open.includes(fault)) continue;
      const verdict = decide(prover, site, fault, open, reach);
      if (verdict === 'aborted') return;
      if (verdict === 'untestable') {
        faults.drop(site, (each) => isProved(faults.netlist, false, site, each));
        continue;
      }
      for (let turn = 0; turn < blocks; turn++) this.vary(verdict, turn);
      prover.charge(blocks * faults.netlist.cellCount);
    }
  }
}

/** Drops the vectors that detect no listed fault first, when they are simulated from either end. */
export function pruned(faults: FaultList, vectors: Vector[]): Vector[] {
  for (let order = 0; order < PRUNING.orders; order++)
    vectors = usefulOf(faults.copy(), packVectors(vectors.toReversed(), inputCount(faults.netlist)));
  return vectors;
}
