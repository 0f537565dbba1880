/* Skews vectors over the stages of a pipeline, so that a new one can enter in every clock. */

import { keepsStages, timingOf } from '../../analysis/timing.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import { isClocked, resetNet } from '../../ir/register.js';
import { packVectors, unpackVectors, type Vector, type Vectors } from '../../ir/vectors.js';
import { requireRoom } from '../../sim/sequential/machine.js';
import { groupBy, range } from '../../support/collections.js';
import { clocksIn, type Phase } from '../../verify/phases.js';
import type { Test } from '../../verify/recipe.js';
import { leadOf } from '../../verify/simulate/waves.js';

/**
 * Turns vectors for the wire view of a netlist into one line a clock. Each input bit is skewed to its stage, and
 * a vector follows the last at once unless it changes a bit that several stages read.
 */
export function schedule(netlist: Netlist, vectors: Vectors): Vector[] {
  const { from, to, latency } = timingOf(netlist);
  const reset = resetNet(netlist) - FIRST_INPUT;
  const bits = range(inputCount(netlist));
  const spanOf = (bit: number): number => to[FIRST_INPUT + bit] - from[FIRST_INPUT + bit];
  const held = bits.filter((bit) => spanOf(bit) > 0);
  const widened = unpackVectors(vectors).map((vector) =>
    Uint8Array.from([...vector.subarray(0, reset), 1, ...vector.subarray(reset)]),
  );
  const ordered = [...groupBy(widened, (vector) => held.map((bit) => vector[bit]).join('')).values()].flat();
  const starts = [0];
  for (let at = 1; at < ordered.length; at++) {
    const changed = held.filter((bit) => ordered[at][bit] !== ordered[at - 1][bit]);
    starts.push(starts[at - 1] + 1 + changed.reduce((most, bit) => Math.max(most, spanOf(bit)), 0));
  }
  const clocks = ordered.length && starts.at(-1)! + latency + 1;
  requireRoom(netlist, clocks);
  const lines = range(clocks).map(() => new Uint8Array(bits.length));
  for (const bit of bits) {
    for (let line = 0, at = 0; line < lines.length; line++) {
      if (starts[at + 1] + from[FIRST_INPUT + bit] === line) at++;
      lines[line][bit] = ordered[at][bit];
    }
  }
  return lines;
}

/** A test with further vectors at its end. In a pipeline these are waves, with a bit for the reset as `wavesOf` gives them. */
export function withVectors(netlist: Netlist, test: Test, added: readonly Vector[]): Test {
  const { phases } = test;
  const width = inputCount(netlist);
  if (added.length === 0) return test;
  if (!isClocked(netlist))
    return { ...test, phases: [...phases, { kind: 'vectors', lines: packVectors(added, width) }] };
  const reset = resetNet(netlist) - FIRST_INPUT;
  const lead = range(clocksIn(phases) > 0 ? 0 : leadOf(netlist)).map(() => added[0]);
  const waves = [...lead, ...added].map((wave) => wave.filter((_, bit) => bit !== reset));
  const lines = packVectors(schedule(netlist, packVectors(waves, width - 1)), width);
  return { ...test, phases: [...phases, { kind: 'waves', lines }] };
}

/** Lines that were given, as the phase that they are on this circuit. */
export function givenPhase(netlist: Netlist, lines: Vectors): Phase {
  return { kind: isClocked(netlist) && keepsStages(netlist, false) ? 'waves' : 'vectors', lines };
}
