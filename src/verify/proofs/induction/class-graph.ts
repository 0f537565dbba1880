/*
 * Gathers, from two sizes of a design, the facts about each class that the induction needs, and checks that all
 * members agree on them.
 */

import { reachableRows } from '../../../analysis/reachability.js';
import { LIMITS } from '../../../diagnostics/limits.js';
import type { FaultModel } from '../../../faults/models.js';
import { INPUT_BUFFER } from '../../../faults/pins.js';
import type { FaultSite } from '../../../faults/sites.js';
import { type CellType, pinEffects } from '../../../ir/cell-type.js';
import { liveNets } from '../../../ir/liveness.js';
import {
  driversOf,
  FIRST_INPUT,
  markNets,
  type Netlist,
  outputPorts,
  pinsOf,
  portOfInput,
  readersOf,
  typeOfCell,
} from '../../../ir/netlist.js';
import { bitAt, lanesOf, type Vectors } from '../../../ir/vectors.js';
import { simulateBlock } from '../../../sim/logic.js';
import { AffineFit } from '../../../support/affine.js';
import { getOrAdd, memoized, range } from '../../../support/collections.js';
import { insist } from '../../../support/insist.js';
import { bitsOf } from '../../../support/numbers.js';
import { coordinatesOf, guessWeights } from './weights.js';

/** What holds for every member of a class of cells or input bits. */
export interface SiteFacts {
  readonly id: number;
  readonly type: CellType;
  /** Under each vector. */
  readonly rows: readonly number[];
  /** One flag a row: it may occur in normal operation. */
  readonly occurs: Uint8Array;
  readonly outputs: readonly NetFacts[];
}

export interface NetFacts {
  readonly fit: AffineFit;
  live: boolean;
  port: boolean;
  /** Its weight, less that of its cell's first live output that is no port. */
  offset: number;
  /** Some member has an error path that the weights do not keep apart from the others. */
  tangled: boolean;
  /** The pins and outputs by which its members' main paths go on. */
  readonly onward: Map<number, { readonly site: SiteFacts; readonly pin: number; readonly output: number }>;
}

/** One size of a design, with the class of each fault site. A test pin has none. */
interface Tiling {
  readonly netlist: Netlist;
  readonly vectors: Vectors;
  readonly subjectOf: (site: FaultSite) => string | undefined;
}

/** Gathers facts about classes from sizes of one design, and insists that members agree: else the sizes say nothing of others. */
export class ClassGraph {
  readonly sites = new Map<string, SiteFacts>();
  private readonly agreed = memoized<SiteFacts | NetFacts, Map<string | number, string | number>>(
    () => new Map(),
  );

  constructor(private readonly model: FaultModel) {}

  add(tiling: Tiling, size: number): void {
    const { netlist } = tiling;
    const { typeOf, pins, pinStart } = netlist;
    const effects = netlist.types.map(pinEffects);
    const unitOf = this.addUnits(tiling);
    const weights = guessWeights(netlist);
    const [drivers, readers] = [driversOf(netlist), readersOf(netlist)];
    const isPort = markNets(netlist, outputPorts(netlist));
    const live = liveNets(netlist, this.model.onGates);
    for (let net = this.model.onGates ? FIRST_INPUT : netlist.outputStart[0]; net < netlist.netCount; net++) {
      const first = drivers[net] < 0 ? net : netlist.outputStart[drivers[net]];
      const facts = unitOf[net].outputs[net - first];
      const [firstReader, endOfReaders] = [readers.start[net], readers.start[net + 1]];
      // Having a path to a port is then a local matter.
      insist(endOfReaders === firstReader || live[net]);
      this.agree(facts, 'use', 2 * live[net] + isPort[net]);
      [facts.live, facts.port] = [live[net] === 1, isPort[net] === 1];
      if (!facts.live) continue;
      insist(facts.fit.accepts([size, ...coordinatesOf(netlist, net), weights[net]]));
      if (facts.port) continue;
      let inner = first;
      while (!live[inner] || isPort[inner]) inner++;
      facts.offset = weights[net] - weights[inner];
      this.agree(facts, 'offset', facts.offset);
      let mainPaths = 0;
      for (let at = firstReader; at < endOfReaders; at++) {
        const cell = readers.items[at];
        if (at > firstReader && cell === readers.items[at - 1]) continue;
        const start = netlist.outputStart[cell];
        for (let pin = 0; pin < effects[typeOf[cell]].length; pin++) {
          if (pins[pinStart[cell] + pin] !== net) continue;
          for (const output of bitsOf(effects[typeOf[cell]][pin].sometimes)) {
            if (!live[start + output]) continue;
            const step = (unitOf[start].id * LIMITS.cellInputs + pin) * LIMITS.cellOutputs + output;
            const rise = weights[start + output] - weights[net];
            insist(rise >= 0);
            this.agree(facts, step, rise);
            if (rise > 0) continue;
            mainPaths++;
            facts.onward.set(step, { site: unitOf[start], pin, output });
          }
        }
      }
      facts.tangled ||= mainPaths !== 1;
    }
  }

  /** Returns the class of each net's unit. */
  private addUnits({ netlist, vectors, subjectOf }: Tiling): SiteFacts[] {
    const blocks = vectors.blocks.map((block) => simulateBlock(netlist, block));
    const unitOf: SiteFacts[] = [];
    const add = (key: string, type: CellType, pins: ArrayLike<number>, first: number): SiteFacts => {
      const site = getOrAdd(this.sites, key, () => ({
        id: this.sites.size,
        type,
        rows: range(vectors.count).map((vector) =>
          Array.from(pins).reduce((row, net) => 2 * row + bitAt({ ...vectors, blocks }, vector, net), 0),
        ),
        occurs: new Uint8Array(type.table.length),
        outputs: type.outputs.map(() => ({
          fit: new AffineFit(),
          live: false,
          port: false,
          offset: 0,
          tangled: false,
          onward: new Map(),
        })),
      }));
      const values = Array.from(pins, (net) => blocks.map((block, at) => block[net] & lanesOf(vectors, at)));
      this.agree(site, 'values', values.join());
      type.outputs.forEach((_, output) => (unitOf[first + output] = site));
      return site;
    };
    for (let net = FIRST_INPUT; this.model.onGates && net < netlist.outputStart[0]; net++) {
      const key = subjectOf(-net) ?? `test pin ${net - portOfInput(netlist, net).nets[0]}`;
      add(key, INPUT_BUFFER, [net], net).occurs.fill(1);
    }
    const cells = range(netlist.cellCount).map((cell) =>
      add(subjectOf(cell)!, typeOfCell(netlist, cell), pinsOf(netlist, cell), netlist.outputStart[cell]),
    );
    const { setOf, sets } = reachableRows(
      netlist,
      true,
      Int32Array.from(cells, ({ id }) => id),
    );
    for (const [site, cell] of new Map(cells.map((each, at) => [each, at]))) {
      site.occurs.set(sets[setOf[cell]]);
      this.agree(site, 'occurs', site.occurs.join(''));
    }
    return unitOf;
  }

  private agree(subject: SiteFacts | NetFacts, fact: string | number, value: string | number): void {
    insist(getOrAdd(this.agreed(subject), fact, () => value) === value);
  }
}
