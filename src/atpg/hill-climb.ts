/* Chooses the next clocks of a sequential test by hill climbing, with the rows that cells still lack as the score. */

import { LIMITS } from '../diagnostics/limits.js';
import { effectsOf } from '../faults/models.js';
import { faultSiteType } from '../faults/sites.js';
import { FIRST_INPUT, inputCount, inputPorts, type Netlist } from '../ir/netlist.js';
import { resetNet } from '../ir/register.js';
import { LANES, type Vector } from '../ir/vectors.js';
import { siteRowLanes } from '../sim/error-trace.js';
import type { FaultList } from '../sim/fault-list.js';
import { Machine } from '../sim/sequential/machine.js';
import { getOrAdd, maxBy, range } from '../support/collections.js';
import { drawBelow, lowestBit } from '../support/numbers.js';
import { MAX_CLIMBING_ROUNDS, ROUNDS_WITHOUT_GAIN } from './budget.js';

/** The rows that one site still needs. */
interface OpenRows {
  readonly site: number;
  readonly rows: readonly number[];
  /** For each of them, the lanes that have applied it. */
  readonly applied: Int32Array;
}

/** Looks for the next few clocks that apply the most rows still needed, by changing a bit or two of 32 guesses at once. */
export class SequenceHillClimb {
  /** Counted in cells simulated. */
  work = 0;
  private readonly machine: Machine;
  private readonly rows = new Int32Array(1 << LIMITS.cellInputs);
  /** By site and row. A row that was applied to no avail counts for less each time. */
  private readonly weights = new Map<number, Float32Array>();

  constructor(
    private readonly netlist: Netlist,
    private readonly faults: FaultList,
    private readonly random: () => number,
  ) {
    this.machine = new Machine(netlist);
  }

  next(state: Int32Array, clocks: number): Vector[] {
    const openRows = Array.from(this.faults.undetected(), ([site, faults]): OpenRows => {
      const rows = [...new Set(effectsOf(faults).map(({ row }) => row))];
      return { site, rows, applied: new Int32Array(rows.length) };
    });
    let best: Vector[] = [];
    for (let round = 0, idle = 0; round < MAX_CLIMBING_ROUNDS && idle < ROUNDS_WITHOUT_GAIN; round++) {
      const guesses = round === 0 ? range(clocks).map(() => this.draw()) : this.vary(best);
      const scores = this.score(state, guesses, openRows);
      const lane = maxBy(range(LANES).reverse(), (each) => scores[each])!;
      idle = scores[lane] > 0 ? 0 : idle + 1;
      best = guesses.map((words) => Uint8Array.from(words, (word) => (word >> lane) & 1));
    }
    this.score(state, this.vary(best), openRows);
    for (const { site, rows, applied } of openRows)
      rows.forEach((row, at) => (this.weightsOf(site)[row] /= 1 + (applied[at] & 1)));
    return best;
  }

  private weightsOf(site: number): Float32Array {
    const { table } = faultSiteType(this.netlist, site);
    return getOrAdd(this.weights, site, () => new Float32Array(table.length).fill(1));
  }

  /** Each port has its own bias in each lane. A strong one sets up long carry chains. */
  private draw(): Int32Array {
    const { netlist, random } = this;
    const words = new Int32Array(inputCount(netlist));
    for (const { nets, reset } of inputPorts(netlist)) {
      const [biased, strongly, high] = [random() | random(), random(), random() | random()];
      for (const net of nets) {
        const follows = biased & (random() | random() | (strongly & (random() | random() | random())));
        words[net - FIRST_INPUT] = reset ? -1 : (follows & high) | (~follows & random());
      }
    }
    return words;
  }

  /** Lane 0 stays as it is. */
  private vary(lines: readonly Vector[]): Int32Array[] {
    const guesses = lines.map((line) => Int32Array.from(line, (bit) => -bit));
    const pick = (count: number): number => drawBelow(this.random, count);
    for (let lane = 1; lane < LANES; lane++) {
      for (let flips = 1 + (lane % 3); flips > 0; flips--)
        guesses[pick(lines.length)][pick(lines[0].length)] ^= 1 << lane;
    }
    for (const words of guesses) words[resetNet(this.netlist) - FIRST_INPUT] = -1;
    return guesses;
  }

  /** How much better each lane does than lane 0. */
  private score(
    state: Int32Array,
    guesses: readonly Int32Array[],
    openRows: readonly OpenRows[],
  ): Float64Array {
    const { machine, netlist } = this;
    machine.state.set(state);
    for (const { applied } of openRows) applied.fill(0);
    for (const words of guesses) {
      const values = machine.settle(words);
      for (const { site, rows, applied } of openRows) {
        siteRowLanes(netlist, site, values, -1, this.rows);
        for (let at = 0; at < rows.length; at++) applied[at] |= this.rows[rows[at]];
      }
      machine.clock();
      this.work += netlist.cellCount + 4 * openRows.length;
    }
    const scores = new Float64Array(LANES);
    for (const { site, rows, applied } of openRows) {
      const weights = this.weightsOf(site);
      for (let at = 0; at < rows.length; at++) {
        // Most lanes agree with lane 0, so only the others are visited.
        const first = applied[at] & 1;
        const change = first ? -weights[rows[at]] : weights[rows[at]];
        for (let lanes = applied[at] ^ -first; lanes; lanes &= lanes - 1) scores[lowestBit(lanes)] += change;
      }
    }
    return scores;
  }
}
