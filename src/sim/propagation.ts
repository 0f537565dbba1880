/*
 * Says whether an error reaches an output. It follows nets in the order of ranks.ts, and stops as soon as the rest of
 * the way is known.
 */

import { LIMITS } from '../diagnostics/limits.js';
import { driversOf, type Netlist } from '../ir/netlist.js';
import { lowestBit } from '../support/numbers.js';
import { LOOK_UPS, MAX_FRONT_NETS, MAX_WAITING } from './budget.js';
import { Fronts } from './fronts.js';
import { cellFunction } from './logic.js';
import { type Ranks, ranksOf } from './ranks.js';

/** Walks that meet must look at the same nets, and any line through an array must have its share. */
function isLandmark(net: number): boolean {
  return Math.imul(net ^ (net >>> 7), 0x9e3779b1) >>> (32 - LOOK_UPS.rarity) === 0;
}

/**
 * Follows errors to the outputs under one block of vectors, exactly. Nets are visited by rank, and the
 * walk ends early where the rest is known: on a main path, or where the error has narrowed to one net.
 */
export class Propagation {
  /** The nets taken from the heap so far. */
  steps = 0;
  private readonly ranks: Ranks;
  private readonly drivers: Int32Array;
  private readonly functions;
  private readonly values: Int32Array;
  private readonly results = new Int32Array(LIMITS.cellOutputs);
  /** The lanes where an error runs down the net's main path to an output. */
  private readonly pathOpen: Int32Array;
  /** The lanes where an error on the net alone shows, valid where `known` is set. */
  private readonly alone: Int32Array;
  private readonly known: Int32Array;
  /** For a net that waits in the heap, the lanes in which one of its inputs is wrong. */
  private readonly pending: Int32Array;
  /** Of nets, by rank and then by number. */
  private readonly heap: number[] = [];
  /** The cell whose outputs stand in `results`, while no input of it has changed. */
  private evaluated = -1;
  private readonly changed: number[] = [];
  /** Those of them that may still have a dependent in the heap. */
  private readonly acting: number[] = [];
  private fronts?: Fronts;

  constructor(
    private readonly netlist: Netlist,
    private readonly good: Int32Array,
  ) {
    this.ranks = ranksOf(netlist);
    this.drivers = driversOf(netlist);
    this.functions = netlist.types.map(cellFunction);
    this.values = good.slice();
    [this.pathOpen, this.alone, this.known, this.pending] = [0, 1, 2, 3].map(
      () => new Int32Array(netlist.netCount),
    );
    const { observed, mainPath, alwaysPasses } = this.ranks;
    for (let net = netlist.netCount - 1; net >= 0; net--) {
      const next = mainPath[net];
      if (observed[net]) this.pathOpen[net] = -1;
      else if (next >= 0 && alwaysPasses[net]) this.pathOpen[net] = this.pathOpen[next];
      else if (next >= 0) {
        this.values[net] = ~good[net];
        this.evaluated = -1;
        this.pathOpen[net] = this.pathOpen[next] & this.errorAt(next);
        this.values[net] = good[net];
      }
    }
  }

  /** See `Observer`. Asking from the outputs back lets each walk reuse the earlier ones. */
  shows(first: number, word: number, lanes: number, anyLane = false): number {
    const { observed, rank } = this.ranks;
    let lowest = -1;
    let tied = false;
    for (let rest = word; rest; rest &= rest - 1) {
      const net = first + lowestBit(rest);
      if (observed[net]) return lanes;
      if (lowest < 0 || rank[net] < rank[lowest]) {
        lowest = net;
        tied = false;
      } else if (rank[net] === rank[lowest]) tied = true;
    }
    let shown = tied ? 0 : lanes & this.pathOpen[lowest];
    if (shown !== lanes && !(anyLane && shown)) shown |= this.follow(first, word, lanes & ~shown, anyLane);
    if ((word & (word - 1)) === 0) {
      this.alone[lowest] |= shown;
      this.known[lowest] |= anyLane ? shown : lanes;
    }
    return shown;
  }

  private follow(first: number, word: number, lanes: number, anyLane: boolean): number {
    for (let rest = word; rest; rest &= rest - 1) this.flip(first + lowestBit(rest), lanes);
    const { heap, pending, changed } = this;
    const { observed, rank } = this.ranks;
    this.evaluated = -1;
    let open = lanes;
    let shown = 0;
    const firstLookUp = anyLane ? Infinity : this.steps + LOOK_UPS.afterSteps;
    while (open && !(anyLane && shown) && this.peek(open) >= 0) {
      const outcome = this.steps >= firstLookUp && isLandmark(heap[0]) ? this.knownOutcome(open) : undefined;
      if (outcome !== undefined) {
        shown |= outcome;
        break;
      }
      const net = this.pop();
      const wrong = this.errorAt(net) & open;
      if (!wrong) continue;
      const next = this.peek(open);
      let found = observed[net] ? wrong : next < 0 || rank[next] > rank[net] ? wrong & this.pathOpen[net] : 0;
      let settled = found;
      const lone = wrong & ~found & this.known[net] & ~this.waitingLanes();
      found |= lone & this.alone[net];
      settled |= lone;
      shown |= found;
      open &= ~settled;
      if (wrong & open) this.flip(net, wrong & open);
    }
    this.fronts?.settle(shown);
    this.acting.length = 0;
    while (heap.length > 0) pending[heap.pop()!] = 0;
    while (changed.length > 0) {
      const net = changed.pop()!;
      this.values[net] = this.good[net];
    }
    return shown;
  }

  /** Of the error as it stands, where an earlier walk has had the same. */
  private knownOutcome(open: number): number | undefined {
    const { acting, pending, values, good } = this;
    const { start, items } = this.ranks.dependents;
    if (this.heap.length > 4 * MAX_FRONT_NETS) return undefined;
    let count = 0;
    for (const net of acting) {
      let last = start[net + 1] - 1;
      while (last >= start[net] && !pending[items[last]]) last--;
      if (last >= start[net] && (values[net] ^ good[net]) & open) acting[count++] = net;
    }
    acting.length = count;
    if (count > MAX_FRONT_NETS) return undefined;
    const fronts = (this.fronts ??= new Fronts());
    let lanes = 0;
    fronts.front[0] = this.heap[0];
    for (let at = 0; at < count; at++) {
      fronts.front[1 + 2 * at] = acting[at];
      lanes |= fronts.front[2 + 2 * at] = (values[acting[at]] ^ good[acting[at]]) & open;
    }
    return fronts.outcomeOf(1 + 2 * count, lanes);
  }

  /** The lanes in which some other net may still turn out wrong; all, when too many wait to ask each. */
  private waitingLanes(): number {
    if (this.heap.length > MAX_WAITING) return -1;
    let lanes = 0;
    for (let at = 0; at < this.heap.length; at++) lanes |= this.pending[this.heap[at]];
    return lanes;
  }

  private errorAt(net: number): number {
    const { typeOf, pins, pinStart, outputStart } = this.netlist;
    const cell = this.drivers[net];
    if (cell !== this.evaluated)
      this.functions[typeOf[cell]](this.values, pins, pinStart[cell], this.results, 0);
    this.evaluated = cell;
    return this.results[net - outputStart[cell]] ^ this.good[net];
  }

  private flip(net: number, lanes: number): void {
    const { start, items } = this.ranks.dependents;
    this.values[net] ^= lanes;
    this.changed.push(net);
    this.acting.push(net);
    for (let at = start[net]; at < start[net + 1]; at++) {
      const next = items[at];
      if (!this.pending[next]) this.push(next);
      this.pending[next] |= lanes;
    }
  }

  /** The next net that waits in an open lane, or -1. */
  private peek(open: number): number {
    while (this.heap.length > 0) {
      const net = this.heap[0];
      if (this.pending[net] & open) return net;
      this.pop();
    }
    return -1;
  }

  private push(net: number): void {
    const { heap } = this;
    const { rank } = this.ranks;
    let at = heap.length;
    for (; at > 0 && precedes(rank, net, heap[(at - 1) >> 1]); at = (at - 1) >> 1)
      heap[at] = heap[(at - 1) >> 1];
    heap[at] = net;
  }

  private pop(): number {
    const { heap } = this;
    const { rank } = this.ranks;
    this.steps++;
    const net = heap[0];
    const last = heap.pop()!;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && precedes(rank, heap[child + 1], heap[child])) child++;
      if (!precedes(rank, heap[child], last)) break;
      heap[at] = heap[child];
    }
    if (heap.length > 0) heap[at] = last;
    this.pending[net] = 0;
    return net;
  }
}

function precedes(rank: Int32Array, net: number, other: number): boolean {
  return rank[net] < rank[other] || (rank[net] === rank[other] && net < other);
}
