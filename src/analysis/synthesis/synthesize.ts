/* Does in small what ABC does: it restructures logic for fewer gates, and maps it to the library. Only estimates come of it. */

import { sum } from '../../support/collections.js';
import { balanced } from './balance.js';
import type { Edge, Graph } from './graph.js';
import { DRIVE } from './library.js';
import { type Cover, mapped } from './mapping.js';
import { resubstituted } from './resubstitution.js';

/** There are at most so `many`, and each must leave less than this `share` of the gates for another to follow. */
const PASSES = { many: 8, share: 0.98 };

function restructured(start: Graph): Graph {
  let graph = resubstituted(start);
  for (let [pass, before] = [0, Infinity]; pass < PASSES.many && graph.size < PASSES.share * before; pass++) {
    before = graph.size;
    graph = balanced(resubstituted(resubstituted(graph, true), true));
  }
  return graph;
}

export class Synthesized {
  readonly area: number;
  readonly outputs: readonly Edge[];
  /** The picofarads that gates put on each edge. */
  readonly loads: Float64Array;
  private readonly cover: Cover;

  constructor(start: Graph) {
    const graph = restructured(start);
    [this.cover, this.outputs, this.loads] = [mapped(graph), graph.outputs, new Float64Array(2 * graph.size)];
    this.area = sum(Array.from(this.cover.values(), ({ gate }) => gate.area));
    for (const { gate, operands } of this.cover.values())
      for (const edge of operands) this.loads[edge] += gate.pin;
  }

  /** When each output settles, given when each input does. */
  arrivals(inputs: readonly number[]): number[] {
    const times = new Float64Array(this.loads.length).fill(-Infinity);
    inputs.forEach((time, at) => (times[2 * (1 + at)] = time));
    for (const [edge, { gate, operands }] of [...this.cover].reverse())
      times[edge] = Math.max(...operands.map((own) => times[own])) + gate.delay + DRIVE * this.loads[edge];
    return this.outputs.map((edge) => times[edge]);
  }
}
