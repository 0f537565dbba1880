/*
 * Finds where the unknown bits of a response may come from. A cell qualifies if it leads to all of them. Where an open
 * pin or output of some of those gives just these bits in three-valued simulation, only they are kept.
 */

import { type FaultSite, faultSiteOutputs } from '../faults/sites.js';
import type { GateKind } from '../ir/cell-type.js';
import { FIRST_INPUT, inputCount, type Netlist, pinsOf, typeOfCell } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import { LANES, type Vectors } from '../ir/vectors.js';
import { range } from '../support/collections.js';
import { lowBits } from '../support/numbers.js';
import { MAX_UNKNOWNS_WORK } from './budget.js';
import type { Observations } from './diagnosis.js';
import { outputNets, simulateBlock } from './logic.js';

/** An input bit, or a cell that has a path to every net of `targets`. */
function commonSources(netlist: Netlist, targets: readonly number[]): FaultSite[] {
  const { cellCount, pins, pinStart, outputStart } = netlist;
  let sites = [...range(inputCount(netlist)).map((bit) => -(FIRST_INPUT + bit)), ...range(cellCount)];
  for (let first = 0; first < targets.length; first += LANES) {
    const [some, reach] = [targets.slice(first, first + LANES), new Int32Array(netlist.netCount)];
    some.forEach((net, lane) => (reach[net] |= 1 << lane));
    const reachOf = (cell: number): number =>
      reach.subarray(outputStart[cell], outputStart[cell + 1]).reduce((x, y) => x | y);
    // Only a loop through registers needs more than one pass.
    for (let isOpen = true; isOpen;) {
      isOpen = false;
      for (let cell = cellCount - 1; cell >= 0; cell--) {
        const lanes = reachOf(cell);
        for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) {
          isOpen ||= pins[at] >= outputStart[cell] && (lanes & ~reach[pins[at]]) !== 0;
          reach[pins[at]] |= lanes;
        }
      }
    }
    sites = sites.filter((site) => (site < 0 ? reach[-site] : reachOf(site)) === lowBits(some.length));
  }
  return sites;
}

/** The lanes in which a signal is surely 1, and surely 0. */
type Ternary = readonly [one: number, zero: number];

const TERNARY_GATES: Record<GateKind, (x: Ternary, y: Ternary, z: Ternary) => Ternary> = {
  zero: () => [0, -1],
  one: () => [-1, 0],
  not: (x) => [x[1], x[0]],
  and: (x, y) => [x[0] & y[0], x[1] | y[1]],
  or: (x, y) => [x[0] | y[0], x[1] & y[1]],
  xor: (x, y) => [(x[0] & y[1]) | (x[1] & y[0]), (x[0] & y[0]) | (x[1] & y[1])],
  mux: (x, y, z) => [
    (x[0] & y[0]) | (x[1] & z[0]) | (y[0] & z[0]),
    (x[0] & y[1]) | (x[1] & z[1]) | (y[1] & z[1]),
  ],
};

/** Some nets that nothing drives, or one pin that nothing reaches, by its position in `pins`. */
interface Open {
  readonly nets: readonly number[];
  readonly pin?: number;
}

function opensOf(netlist: Netlist, site: FaultSite): Open[] {
  if (site < 0) return [{ nets: [-site] }];
  const outputs = faultSiteOutputs(netlist, site);
  const pins = Array.from(pinsOf(netlist, site), (_, at) => ({ nets: [], pin: netlist.pinStart[site] + at }));
  return [...pins, ...outputs.map((net) => ({ nets: [net] })), { nets: outputs }];
}

/** The lanes in which each net is unknown. */
function spread(netlist: Netlist, good: Int32Array, from: number, open: Open): Int32Array {
  const { cellCount, pins, pinStart, outputStart } = netlist;
  const unknown = new Int32Array(netlist.netCount);
  for (const net of open.nets) unknown[net] = -1;
  const lanesAt = (at: number): number => (at === open.pin ? -1 : unknown[pins[at]]);
  for (let cell = from; cell < cellCount; cell++) {
    let any = 0;
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) any |= lanesAt(at);
    if (!any) continue;
    const { gates, results } = typeOfCell(netlist, cell);
    const signals = Array.from(pinsOf(netlist, cell), (net, pin): Ternary => {
      const known = ~lanesAt(pinStart[cell] + pin);
      return [good[net] & known, ~good[net] & known];
    });
    for (const { kind, operands } of gates) {
      const [x, y, z] = operands;
      signals.push(TERNARY_GATES[kind](signals[x], signals[y], signals[z]));
    }
    results.forEach(
      (signal, at) => (unknown[outputStart[cell] + at] |= ~(signals[signal][0] | signals[signal][1])),
    );
  }
  return unknown;
}

/** `unknown` marks the response bits that were seen as `x` or `z`. */
export function findUnknownSources(
  netlist: Netlist,
  { inputs, compared }: Observations,
  unknown: Vectors,
): FaultSite[] {
  const outputs = outputNets(netlist);
  const targets = [...outputs].filter((_, bit) => unknown.blocks.some((block) => block[bit]));
  if (targets.length === 0) return [];
  const sites = commonSources(netlist, targets);
  if (isClocked(netlist) || sites.length * netlist.cellCount > MAX_UNKNOWNS_WORK) return sites;
  const goods = inputs.blocks.map((block) => simulateBlock(netlist, block));
  const explains = (site: FaultSite, open: Open): boolean =>
    goods.every((good, block) => {
      const lanes = spread(netlist, good, Math.max(0, site), open);
      const [seen, known] = [unknown.blocks[block], compared.blocks[block]];
      return outputs.every((net, bit) => (lanes[net] & (seen[bit] | known[bit])) === seen[bit]);
    });
  const exact = sites.filter((site) => opensOf(netlist, site).some((open) => explains(site, open)));
  return exact.length > 0 ? exact : sites;
}
