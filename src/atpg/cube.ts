/*
 * Sets only those inputs that a fault needs, so that one vector can serve thousands in wide logic. It justifies values
 * backwards through the gates, the cheapest way first, and opens one path to an output. It never takes back a choice that
 * has worked, and overlooks errors that meet again, so it is a guide and no proof: simulate what it gives.
 */

import { faultSiteOutput, type SiteFault } from '../faults/sites.js';
import { inputCount, type Netlist } from '../ir/netlist.js';
import type { Vector } from '../ir/vectors.js';
import { type GateGraph, gateGraphOf } from '../sim/gate-graph.js';
import { lowestBit } from '../support/numbers.js';
import { PACKING } from './budget.js';

/** Goldstein's measures, roughly in inputs to be set: for each literal to be 1, and for each node to be seen. */
function costsOf(
  { nodeCount, operands, isXor, isOutput }: GateGraph,
  inputs: number,
): Record<'toSet' | 'toSee', Float64Array> {
  const toSet = new Float64Array(2 * nodeCount).fill(1);
  toSet.set([Infinity, 0]);
  for (let node = inputs + 1; node < nodeCount; node++) {
    const [x, y] = [operands[2 * node], operands[2 * node + 1]];
    const both = (one: number, other: number): number => toSet[one] + toSet[other];
    const [high, low] = isXor[node]
      ? [Math.min(both(x, y ^ 1), both(x ^ 1, y)), Math.min(both(x, y), both(x ^ 1, y ^ 1))]
      : [both(x, y), Math.min(toSet[x ^ 1], toSet[y ^ 1])];
    toSet[2 * node] = high;
    toSet[2 * node + 1] = low;
  }
  const toSee = Float64Array.from(isOutput, (is) => (is ? 0 : Infinity));
  for (let at = 2 * nodeCount - 1; at > 2 * inputs + 1; at--) {
    const through = toSee[at >> 1] + (isXor[at >> 1] ? 1 : toSet[operands[at ^ 1]]);
    toSee[operands[at] >> 1] = Math.min(toSee[operands[at] >> 1], through);
  }
  return { toSet, toSee };
}

export class Cube {
  /** Whether choices go by chance, and not by cost. */
  isBold = false;
  private readonly graph: GateGraph;
  private readonly inputs: number;
  private readonly toSet: Float64Array;
  private readonly toSee: Float64Array;
  /** The readers of each node, the easiest to see first. */
  private readonly readers: Int32Array;
  /** By literal, those that the inputs set so far make 1. After those, by node, the ones with an open path. */
  private readonly holds: Uint8Array;
  private readonly trail: number[] = [];
  /** Gates visited so far, backwards and forwards. */
  private steps = 0;
  private implied = 0;
  private limit = 0;
  private implies = true;

  constructor(
    private readonly netlist: Netlist,
    private readonly random: () => number,
  ) {
    const { nodeCount, readers } = (this.graph = gateGraphOf(netlist));
    this.inputs = inputCount(netlist);
    ({ toSet: this.toSet, toSee: this.toSee } = costsOf(this.graph, this.inputs));
    this.readers = readers.items.slice();
    for (let node = 0; node < nodeCount; node++) {
      const own = this.readers.subarray(readers.start[node], readers.start[node + 1]);
      if (own.length > 1) own.sort((x, y) => this.costThrough(node, x) - this.costThrough(node, y) || 0);
    }
    this.holds = new Uint8Array(3 * nodeCount);
    // What the constants decide holds in every vector.
    this.toSet.forEach((cost, literal) => (this.holds[literal] = Number(cost === 0)));
  }

  get work(): number {
    return this.steps + this.implied / PACKING.impliedAStep;
  }

  costOf({ site, fault }: SiteFault): number {
    const first = faultSiteOutput(this.netlist, site);
    const pins = site < 0 ? 1 : this.netlist.pinStart[site + 1] - this.netlist.pinStart[site];
    return fault.effects.reduce((least, { row, flips }) => {
      let cost = this.toSee[this.graph.literalOf[first + lowestBit(flips)] >> 1];
      for (let pin = 0; pin < pins; pin++) cost += this.toSet[this.literalIn(site, pins, pin, row)];
      return Math.min(least, cost);
    }, Number.MAX_VALUE);
  }

  /** Sets what the fault needs, if that is found within so many gates. */
  add({ site, fault }: SiteFault, steps: number): boolean {
    const { netlist, holds } = this;
    const { literalOf } = this.graph;
    const pins = site < 0 ? 1 : netlist.pinStart[site + 1] - netlist.pinStart[site];
    const before = this.trail.length;
    this.limit = ++this.steps + steps;
    const first = faultSiteOutput(netlist, site);
    for (const { row, flips } of fault.effects) {
      let pin = 0;
      while (pin < pins && !holds[this.literalIn(site, pins, pin, row) ^ 1]) pin++;
      if (pin < pins) continue;
      while (pin > 0 && this.set(this.literalIn(site, pins, pin - 1, row))) pin--;
      for (let left = pin === 0 ? flips : 0; left; left &= left - 1)
        if (this.see(literalOf[first + lowestBit(left)] >> 1)) return true;
      this.undo(before);
    }
    return false;
  }

  /** Whether a fault fits the empty vector, which stays so. Nothing is implied, since a select may decide thousands of gates. */
  fitsAlone(target: SiteFault, steps: number): boolean {
    this.implies = false;
    const fits = this.add(target, steps);
    this.implies = true;
    this.clear();
    return fits;
  }

  clear(): void {
    this.undo(0);
  }

  /** The vector, with random values on the inputs that are free. All are then free again. */
  take(): Vector {
    const { holds } = this;
    const vector = new Uint8Array(this.inputs).map(
      (_, bit) => holds[2 * bit + 2] | (~holds[2 * bit + 3] & this.random() & 1),
    );
    this.clear();
    return vector;
  }

  private literalIn(site: number, pins: number, pin: number, row: number): number {
    const net = site < 0 ? -site : this.netlist.pins[this.netlist.pinStart[site] + pin];
    return this.graph.literalOf[net] ^ (~(row >> (pins - 1 - pin)) & 1);
  }

  private sideOf(node: number, reader: number): number {
    const { operands } = this.graph;
    return operands[2 * reader + Number(operands[2 * reader] >> 1 === node)];
  }

  private costThrough(node: number, reader: number): number {
    return this.toSee[reader] + (this.graph.isXor[reader] ? 1 : this.toSet[this.sideOf(node, reader)]);
  }

  private mark(entry: number): true {
    this.holds[entry] = 1;
    this.trail.push(entry);
    return true;
  }

  /** Sets an input, and every gate that this decides. */
  private imply(input: number): true {
    const { holds, trail } = this;
    const { operands, isXor, readers } = this.graph;
    let next = trail.length;
    for (this.mark(input); next < trail.length; next++) {
      const node = trail[next] >> 1;
      for (let at = readers.start[node]; at < readers.start[node + 1]; at++) {
        const high = 2 * readers.items[at];
        this.implied++;
        if (holds[high] | holds[high + 1]) continue;
        const x = operands[high];
        const y = operands[high + 1];
        if (isXor[high >> 1]) {
          if ((holds[x] | holds[x ^ 1]) & (holds[y] | holds[y ^ 1]))
            this.mark(high + 1 - (holds[x] ^ holds[y]));
        } else if (holds[x ^ 1] | holds[y ^ 1]) this.mark(high + 1);
        else if (holds[x] & holds[y]) this.mark(high);
      }
    }
    return true;
  }

  private undo(length: number): false {
    while (this.trail.length > length) this.holds[this.trail.pop()!] = 0;
    return false;
  }

  /** What it takes to make a literal 1, given what is set. */
  private price(literal: number): number {
    if (this.holds[literal] || this.holds[literal ^ 1]) return this.holds[literal] ? 0 : Infinity;
    return this.isBold ? 1 + (this.random() & 255) : this.toSet[literal];
  }

  private setBoth(x: number, y: number): boolean {
    if (this.holds[x ^ 1] || this.holds[y ^ 1]) return false;
    const before = this.trail.length;
    // The harder one is the likelier to fail.
    const first = this.price(x) >= this.price(y) ? x : y;
    return (this.set(first) && this.set(first ^ x ^ y)) || this.undo(before);
  }

  private set(literal: number): boolean {
    const { holds } = this;
    if (holds[literal]) return true;
    if (holds[literal ^ 1] || ++this.steps > this.limit || this.toSet[literal] === Infinity) return false;
    const node = literal >> 1;
    if (node <= this.inputs) return this.implies ? this.imply(literal) : this.mark(literal);
    const x = this.graph.operands[2 * node];
    const y = this.graph.operands[2 * node + 1];
    let isSet: boolean;
    if (this.graph.isXor[node]) {
      const other = y ^ (~literal & 1);
      const flip = Number(this.price(x) + this.price(other) > this.price(x ^ 1) + this.price(other ^ 1));
      isSet = this.setBoth(x ^ flip, other ^ flip) || this.setBoth(x ^ flip ^ 1, other ^ flip ^ 1);
    } else if (literal & 1) {
      const first = this.price(x ^ 1) <= this.price(y ^ 1) ? x : y;
      isSet = this.set(first ^ 1) || this.set(first ^ x ^ y ^ 1);
    } else isSet = this.setBoth(x, y);
    return isSet && (this.implies || this.mark(literal));
  }

  private see(node: number): boolean {
    const { isOutput, isXor, nodeCount, readers } = this.graph;
    if (isOutput[node] || this.holds[2 * nodeCount + node]) return true;
    const first = readers.start[node];
    const count = readers.start[node + 1] - first;
    const before = this.trail.length;
    const turn = this.isBold ? this.random() >>> 8 : 0;
    for (let at = 0; at < count && ++this.steps <= this.limit; at++) {
      const reader = this.readers[first + ((at + turn) % count)];
      if (this.toSee[reader] === Infinity) continue;
      if ((isXor[reader] || this.set(this.sideOf(node, reader))) && this.see(reader))
        return this.mark(2 * nodeCount + node);
      this.undo(before);
    }
    return false;
  }
}
