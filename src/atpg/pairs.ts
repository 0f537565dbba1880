/* What delay faults ask of the order of a test: for each, the vectors that launch it and those that capture it. */

import { faultSiteInputs, type SiteFault } from '../faults/sites.js';
import { inputCount } from '../ir/netlist.js';
import { bitAt, packVectors, type Vector } from '../ir/vectors.js';
import { withSatAtpg } from '../sat/sat-atpg.js';
import type { FaultList } from '../sim/fault-list.js';
import { simulateBlock } from '../sim/logic.js';
import { buildAdjacency } from '../support/graph.js';
import { DetectionTable } from './detection-table.js';

/** Some vector of `from` must stand just before one of `to`. */
export interface Pairing {
  readonly from: readonly number[];
  readonly to: readonly number[];
}

/** A fault that `pool` captures, and the vectors that do. */
interface Captured extends SiteFault, Pairing {}

function* captured(faults: FaultList, pool: readonly Vector[]): Generator<Captured> {
  const { netlist } = faults;
  const { targets, incidence } = new DetectionTable(faults, pool);
  const patterns = [...incidence.rows];
  const { start, items } = buildAdjacency(targets.length, (add) =>
    patterns.forEach(({ detects }, vector) => detects.forEach((target) => add(target, vector))),
  );
  const packed = packVectors(pool, inputCount(netlist));
  const values = { ...packed, blocks: packed.blocks.map((block) => simulateBlock(netlist, block)) };
  let rows: number[] = [];
  for (const [target, { site, fault }] of targets.entries()) {
    if (site !== targets[target - 1]?.site) {
      const pins = faultSiteInputs(netlist, site);
      rows = pool.map((_, vector) => pins.reduce((row, net) => 2 * row + bitAt(values, vector, net), 0));
    }
    if (start[target] === start[target + 1]) continue;
    const from: number[] = [];
    rows.forEach((row, vector) => fault.launch!.includes(row) && from.push(vector));
    yield { site, fault, from, to: Array.from(items.subarray(start[target], start[target + 1])) };
  }
}

/** Without repeats, and without those that nothing launches. */
export function distinctPairings(pairings: Iterable<Pairing>): Pairing[] {
  const distinct = new Map<string, Pairing>();
  for (const { from, to } of pairings)
    if (from.length > 0) distinct.set(`${from.join()} ${to.join()}`, { from, to });
  return [...distinct.values()];
}

/** For the listed faults that the pool can both launch and capture. */
export function pairingsOf(faults: FaultList, pool: readonly Vector[]): Pairing[] {
  return distinctPairings(captured(faults, pool));
}

/** Further vectors, for the listed faults that the pool captures and cannot launch. */
export function launchingVectors(faults: FaultList, pool: readonly Vector[]): Vector[] {
  const { netlist } = faults;
  const added: { vector: Vector; values: Int32Array }[] = [];
  withSatAtpg(netlist, false, (prover) => {
    for (const { site, fault, from } of captured(faults, pool)) {
      const rowUnder = (values: Int32Array): number =>
        faultSiteInputs(netlist, site).reduce((row, net) => 2 * row + (values[net] & 1), 0);
      if (from.length > 0 || added.some(({ values }) => fault.launch!.includes(rowUnder(values)))) continue;
      const vector = prover.launch(site, fault.launch!);
      if (typeof vector !== 'string')
        added.push({ vector, values: simulateBlock(netlist, Int32Array.from(vector)) });
    }
  });
  return added.map(({ vector }) => vector);
}
