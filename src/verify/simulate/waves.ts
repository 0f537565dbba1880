/*
 * In a pipeline whose every wire keeps to one stage, the values that enter together travel as one wave and meet no
 * others. The combinational simulator can then follow each wave, with registers as buffers. Each cell gets the waves in
 * consecutive clocks, so one launches the delay faults that the next captures.
 */

import { keepsStages, timingOf } from '../../analysis/timing.js';
import { fail } from '../../diagnostics/diagnostic.js';
import type { Span } from '../../diagnostics/source.js';
import type { FaultModel } from '../../faults/models.js';
import { FIRST_INPUT, type Netlist } from '../../ir/netlist.js';
import { hasFeedback, isClocked, registersOf } from '../../ir/register.js';
import { bitAt, buildVectors, type Vectors } from '../../ir/vectors.js';
import { outputNets } from '../../sim/logic.js';
import { isReset } from '../../sim/sequential/machine.js';
import { range } from '../../support/collections.js';

export interface Waves {
  readonly inputs: Vectors;
  /** The same values of the outputs, by wave in place of by line. */
  readonly ofOutputs: (lines: Vectors) => Vectors;
  /** The line in which a wave leaves the last stage. */
  readonly lastLine: (wave: number) => number;
}

/** How many clocks must pass before the first wave: a register takes its value in during the clock before its own. */
export function leadOf(netlist: Netlist): number {
  const { stage } = timingOf(netlist);
  return registersOf(netlist).q.reduce((most, net) => Math.max(most, 1 - stage[net]), 0);
}

/** The waves that pass the whole pipeline in the first run of clocks with no reset. Without registers, each line is one. */
export function wavesOf(netlist: Netlist, lines: Vectors, lead?: number): Waves {
  if (!isClocked(netlist)) return { inputs: lines, ofOutputs: (own) => own, lastLine: (wave) => wave };
  const { stage, latency } = timingOf(netlist);
  const running = range(lines.count).map((line) => !isReset(netlist, lines, line));
  const first = running.indexOf(true);
  const [start, end] = [first + (lead ?? leadOf(netlist)), [...running, false].indexOf(false, first)];
  const count = first < 0 || !keepsStages(netlist, false) ? 0 : Math.max(0, end - start - latency);
  const skewed = (values: Vectors, netOf: (bit: number) => number): Vectors =>
    buildVectors(count, values.width, (wave, bit) => {
      const line = start + wave + stage[netOf(bit)];
      // Only an input that no output reads can lie outside the run.
      return line >= first && line < end ? bitAt(values, line, bit) : 0;
    });
  return {
    inputs: skewed(lines, (bit) => FIRST_INPUT + bit),
    ofOutputs: (values) => skewed(values, (bit) => outputNets(netlist)[bit]),
    lastLine: (wave) => start + wave + latency,
  };
}

export function rejectResetDelays(
  netlist: Netlist,
  { model, testReset }: { model: FaultModel; testReset: boolean },
): void {
  if (model.captures && testReset && isClocked(netlist))
    fail('not-for-delay', undefined, '--test-reset', model.captures.name);
}

/** Refuses to put vectors in order for delay faults, where there are registers and no waves. */
export function requireWaves(netlist: Netlist, { name, captures }: FaultModel, span: Span): void {
  if (isClocked(netlist) && !keepsStages(netlist, false))
    fail('no-pipeline', span, name, captures!.name, hasFeedback(netlist));
}
