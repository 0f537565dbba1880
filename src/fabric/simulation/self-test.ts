/* Simulates each wrong entry and each stuck flip-flop of every block under test, and checks that the comparators name the block. */

import { FAULT_MODELS } from '../../faults/models.js';
import { driversOf } from '../../ir/netlist.js';
import { bitAt } from '../../ir/vectors.js';
import { outputNets } from '../../sim/logic.js';
import { faultGroups } from '../../sim/sequential/fault-group.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { ParallelFaultSimulator } from '../../sim/sequential/parallel-fault-simulator.js';
import { type Fabric, type SelfTestRound, tileOfSlot } from '../model/fabric.js';
import { configure, traceOf } from './configure.js';

/** The block, counted level by level, whose subtree lies between the two comparators that have failed. */
export function blockOfSyndrome(syndrome: readonly boolean[]): number | undefined {
  const [first, last, ...others] = syndrome.flatMap((fails, at) => (fails ? at : []));
  const [leaves, width] = [syndrome.length - 1, last - first];
  const isSubtree = others.length === 0 && width < leaves && leaves % width === 0 && first % width === 0;
  return isSubtree ? leaves / width - 2 + first / width : undefined;
}

function locatedBlocks(fabric: Fabric, { blocks, comparators, sessions }: SelfTestRound): Set<number> {
  const { tile } = fabric;
  const located = new Set(blocks);
  for (const { configuration, lines } of sessions) {
    const configured = configure(fabric, configuration)!;
    const { netlist, netOf } = configured;
    const [trace, pads] = [traceOf(configured, lines), comparators.map((at) => outputNets(netlist)[at])];
    if (pads.some((net) => bitAt(trace, lines.count - 1, net)))
      throw new Error('a good fabric fails its self-test');
    const blockAt = new Map(
      blocks.map((slot, block) => {
        const [at, element] = [tileOfSlot(fabric, slot), slot % tile.elements];
        const [source] = tile.selected(configuration[at], tile.out(element));
        return [driversOf(netlist)[netOf[fabric.node(at, source)]], block];
      }),
    );
    const faults = clockedFaults(netlist, FAULT_MODELS.cell, false);
    for (const [site] of faults.undetected()) if (!blockAt.has(site)) faults.drop(site, () => true);
    for (const [site, block] of blockAt)
      if (faults.undetectedIn(site).length === 0) located.delete(blocks[block]);
    const simulator = new ParallelFaultSimulator(netlist);
    for (const group of faultGroups(netlist, faults)) {
      for (let line = 0; line < lines.count; line++)
        simulator.step(group, { values: trace.blocks[line >> 5] }, line & 31);
      group.targets.forEach(({ site }, lane) => {
        const block = blockAt.get(site)!;
        if (blockOfSyndrome(pads.map((net) => ((simulator.errors[net] >> lane) & 1) === 1)) !== block)
          located.delete(blocks[block]);
      });
    }
  }
  return located;
}

/** How many elements are named by their comparators in some round, whatever their fault. */
export function countLocated(fabric: Fabric, rounds: readonly SelfTestRound[]): number {
  return new Set(rounds.flatMap((round) => [...locatedBlocks(fabric, round)])).size;
}
