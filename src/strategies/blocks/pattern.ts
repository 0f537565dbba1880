/* Inputs that repeat along each port, with bits of their own at both ends, and the circuit on which they are sought. */

import type { FaultModel } from '../../faults/models.js';
import { INPUT_BUFFER } from '../../faults/pins.js';
import { NetlistBuilder } from '../../ir/builder.js';
import { EditMismatch } from '../../ir/edits.js';
import { verified } from '../../ir/invariants.js';
import {
  FIRST_INPUT,
  inputPorts,
  looseOrigin,
  type Netlist,
  outputPorts,
  type Port,
} from '../../ir/netlist.js';
import { copyCell, mapPorts, netMap } from '../../ir/views.js';
import { range, sum } from '../../support/collections.js';

/** In blocks: after how many the inputs repeat, and how many at each end stand apart. */
export interface Layout {
  readonly period: number;
  readonly edge: number;
}

/** The same for one port, in bits. Its waveforms are those of the low end, the period and the high end. */
export interface PortPattern extends Layout {
  readonly name: string;
}

export const patternWidth = ({ period, edge }: Layout): number => period + 2 * edge;

/** `smaller` and `larger` lie `blocks` apart. A port that is as wide in both is there whole. */
export function portPatterns(
  smaller: Netlist,
  larger: Netlist,
  blocks: number,
  layout: Layout,
): PortPattern[] {
  return inputPorts(larger).map(({ name, nets }) => {
    const step =
      (nets.length - (smaller.ports.find((port) => port.name === name)?.nets.length ?? 0)) / blocks;
    return step > 0
      ? { name, period: Math.ceil(step * layout.period), edge: Math.ceil(step * layout.edge) }
      : { name, period: nets.length, edge: 0 };
  });
}

/** For each input bit of a circuit, the bit of the patterns that it follows. */
export function patternBits(netlist: Netlist, patterns: readonly PortPattern[]): number[] {
  return inputPorts(netlist).flatMap(({ name, nets: { length } }) => {
    const at = patterns.findIndex((pattern) => pattern.name === name);
    if (at < 0) throw new EditMismatch(`it has no values for input '${name}'`);
    const { period, edge } = patterns[at];
    const first = sum(patterns.slice(0, at).map(patternWidth));
    return range(length).map((bit) => {
      if (bit < edge) return first + bit;
      return first + (length - bit <= edge ? period + 2 * edge - (length - bit) : edge + (bit % period));
    });
  });
}

/** The samples side by side, all reading one set of patterns. A test of this circuit is a repeating test of each. */
export function onPatterns(
  samples: readonly Netlist[],
  patterns: readonly PortPattern[],
  model: FaultModel,
): Netlist {
  const builder = new NetlistBuilder();
  const testPorts = new Set(inputPorts(samples.at(-1)!).flatMap(({ name, test }) => (test ? name : [])));
  const ports = patterns.map((pattern): Port => {
    const nets = builder.addInputs(patternWidth(pattern));
    return { name: pattern.name, direction: 'input', nets, scalar: false, test: testPorts.has(pattern.name) };
  });
  samples.forEach((sample, at) => {
    const netOf = netMap(sample);
    const origin = looseOrigin('input', sample.origins[0].span);
    // A buffer gives each input bit stuck-at faults of its own.
    patternBits(sample, patterns).forEach((from, bit) => {
      const net = FIRST_INPUT + from;
      netOf[FIRST_INPUT + bit] = model.onGates ? builder.addCell(INPUT_BUFFER, origin, [], [net]) : net;
    });
    for (let cell = 0; cell < sample.cellCount; cell++) copyCell(builder, sample, cell, netOf);
    ports.push(
      ...mapPorts(outputPorts(sample), netOf).map((port) => ({ ...port, name: `${port.name} ${at}` })),
    );
  });
  return verified('join samples', builder.finish(samples[0].name, ports));
}
