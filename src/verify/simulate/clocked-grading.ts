import type { FaultModel } from '../../faults/models.js';
import type { Netlist } from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { SequenceSimulator } from '../../sim/sequential/sequence-simulator.js';
import { assessClocked } from './assessment.js';
import { gradeVectors, type Grading } from './grading.js';
import { wavesOf } from './waves.js';

function gradeWaves(netlist: Netlist, model: FaultModel, lines: Vectors, masked: Vectors): Grading {
  const waves = wavesOf(netlist, lines);
  const grading = gradeVectors(netlist, model, waves.inputs, waves.ofOutputs(masked));
  const added = new Array<number>(lines.count).fill(0);
  grading.added.forEach((count, wave) => (added[waves.lastLine(wave)] = count));
  return { ...grading, added };
}

/** Simulates every fault over all the clocks of `lines`, and tries to prove each undetected one harmless. */
export function gradeClocks(
  netlist: Netlist,
  model: FaultModel,
  lines: Vectors,
  masked: Vectors,
  testReset: boolean,
): Grading {
  if (model.captures) return gradeWaves(netlist, model, lines, masked);
  const faults = clockedFaults(netlist, model, testReset);
  const all = [...faults.undetected()];
  const compared = { ...masked, blocks: masked.blocks.map((block) => block.map((lanes) => ~lanes)) };
  const added = new SequenceSimulator(netlist, faults).finish(lines, compared);
  const undetected = all.map(([site]) => faults.undetectedIn(site));
  const { escapes } = assessClocked(netlist, faults);
  const sites = all.map(([site, { length }], at) => ({
    site,
    total: length,
    undetected: undetected[at],
    harmless: undetected[at].filter((fault) => !escapes.undetectedIn(site).includes(fault)),
  }));
  return { added, sites };
}
