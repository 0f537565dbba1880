/* Groups faults by the responses that they give, and splits the groups vector by vector. */

import { LIMITS } from '../diagnostics/limits.js';
import type { FaultModel } from '../faults/models.js';
import { faultSiteOutput, type SiteFault } from '../faults/sites.js';
import type { Netlist } from '../ir/netlist.js';
import { LANES, lanesOf, type Vectors } from '../ir/vectors.js';
import { getOrAdd, groupBy, range } from '../support/collections.js';
import { IntList } from '../support/int-list.js';
import { drawBelow, lowestBit, seededRandom } from '../support/numbers.js';
import { ErrorTrace, siteRowLanes } from './error-trace.js';
import { FaultList } from './fault-list.js';
import { simulateBlock } from './logic.js';

/** A group's number and a digest must fit in one double. */
const DIGESTS = 2 ** 26;
const UNDETECTED = 0;

/** For one vector: each fault that shows, followed by a digest of the outputs that it makes wrong. */
export type Syndrome = IntList;

/**
 * The faults of a netlist, in groups that have given the same responses to every vector so far. Two digests that
 * collide only keep faults together, so a split is always real.
 */
export class FaultDictionary {
  readonly faults: SiteFault[];
  /** Counts the cells evaluated and the faults visited. */
  work = 0;
  private readonly groupOf: Int32Array;
  private readonly sizes: number[];
  /** The faults that share their group with a fault of another unit, unit by unit. */
  private open: number[];
  private readonly digestOfNet: Int32Array;

  constructor(
    private readonly netlist: Netlist,
    model: FaultModel,
  ) {
    this.faults = new FaultList(netlist, model).list();
    this.groupOf = new Int32Array(this.faults.length).fill(UNDETECTED);
    this.sizes = [this.faults.length];
    this.open = range(this.faults.length);
    const random = seededRandom(13);
    this.digestOfNet = new Int32Array(netlist.netCount).map(() => drawBelow(random, DIGESTS - 1) + 1);
  }

  /** The groups of detected faults that span several units. */
  groups(): number[][] {
    this.dropLocated();
    const detected = this.open.filter((fault) => this.groupOf[fault] !== UNDETECTED);
    return [...groupBy(detected, (fault) => this.groupOf[fault]).values()];
  }

  /** The syndromes under each vector of one block. */
  simulate(vectors: Vectors, block: number): Syndrome[] {
    this.dropLocated();
    const { netlist } = this;
    const good = simulateBlock(netlist, vectors.blocks[block]);
    const trace = new ErrorTrace(netlist, good);
    const syndromes = range(Math.min(LANES, vectors.count - block * LANES)).map(() => new IntList());
    const rows = new Int32Array(1 << LIMITS.cellInputs);
    for (const [site, own] of groupBy(this.open, (fault) => this.faults[fault].site)) {
      siteRowLanes(netlist, site, good, lanesOf(vectors, block), rows);
      const excited = new Map<number, number>();
      for (const fault of own) {
        for (const { row, flips } of this.faults[fault].fault.effects) {
          if (rows[row]) excited.set(flips, rows[row] | (excited.get(flips) ?? 0));
        }
      }
      const digests = new Map(
        [...excited].map(([word, lanes]) => [word, this.digests(trace, site, word, lanes)]),
      );
      for (const fault of own) {
        for (const { row, flips } of this.faults[fault].fault.effects) {
          for (let lanes = rows[row]; lanes; lanes &= lanes - 1) {
            const lane = lowestBit(lanes);
            const digest = digests.get(flips)![lane];
            if (digest === 0) continue;
            syndromes[lane].push(fault);
            syndromes[lane].push(digest);
          }
        }
      }
    }
    this.work += trace.work + netlist.cellCount + this.open.length;
    return syndromes;
  }

  /** How many pairs of detected faults a vector would part. */
  gain({ data, length }: Syndrome): number {
    const [parts, moved] = [new Map<number, number>(), new Map<number, number>()];
    let pairs = 0;
    for (let at = 0; at < length; at += 2) {
      const group = this.groupOf[data[at]];
      if (group === UNDETECTED) continue;
      const part = group * DIGESTS + data[at + 1];
      const [joined, left] = [parts.get(part) ?? 0, moved.get(group) ?? 0];
      pairs += this.sizes[group] - left - 1 - joined;
      parts.set(part, joined + 1);
      moved.set(group, left + 1);
    }
    this.work += length;
    return pairs;
  }

  split({ data, length }: Syndrome): void {
    const parts = new Map<number, number>();
    for (let at = 0; at < length; at += 2) {
      const group = this.groupOf[data[at]];
      const next = getOrAdd(parts, group * DIGESTS + data[at + 1], () => this.sizes.push(0) - 1);
      this.sizes[group]--;
      this.sizes[next]++;
      this.groupOf[data[at]] = next;
    }
  }

  private digests(trace: ErrorTrace, site: number, word: number, lanes: number): Int32Array {
    const digests = new Int32Array(LANES);
    trace.follow(faultSiteOutput(this.netlist, site), word, lanes, (net, wrong) => {
      for (; wrong; wrong &= wrong - 1) digests[lowestBit(wrong)] ^= this.digestOfNet[net];
    });
    return digests;
  }

  private dropLocated(): void {
    const firstUnit = new Map<number, number>();
    const spread = new Set([UNDETECTED]);
    for (const fault of this.open) {
      const [group, { site }] = [this.groupOf[fault], this.faults[fault]];
      if (getOrAdd(firstUnit, group, () => site) !== site) spread.add(group);
    }
    this.open = this.open.filter((fault) => spread.has(this.groupOf[fault]));
  }
}
