import type { SiteFault } from '../../faults/sites.js';
import type { Netlist } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import { groupBy } from '../../support/collections.js';
import type { Adjacency } from '../../support/graph.js';
import { bitsOf } from '../../support/numbers.js';
import { work } from '../../support/work.js';
import type { FaultList } from '../fault-list.js';
import { type FaultGroup, faultGroups } from './fault-group.js';
import { isReset, Machine, responseBitsOf } from './machine.js';
import { ParallelFaultSimulator } from './parallel-fault-simulator.js';
import { relevantNets } from './relevance.js';

/** A fault that is not yet detected, with what its circuit's registers now hold. */
export interface OpenFault extends SiteFault {
  readonly state: () => Int32Array;
  readonly isOpen: () => boolean;
}

/** Simulates every fault of a clocked netlist over all clocks of a test, which may be given in pieces. */
export class SequenceSimulator {
  readonly good: Machine;
  private readonly wave: ParallelFaultSimulator;
  private readonly bits: Adjacency;
  private groups: Iterable<FaultGroup>;
  private startsWithReset?: boolean;

  /** Takes each fault off `faults` as it is detected. */
  constructor(
    readonly netlist: Netlist,
    readonly faults: FaultList,
  ) {
    this.good = new Machine(netlist);
    this.wave = new ParallelFaultSimulator(netlist);
    this.bits = responseBitsOf(netlist);
    this.groups = faultGroups(netlist, faults);
  }

  /** Applies further clocks, and returns how many faults each is the first to detect. */
  apply(lines: Vectors, compared?: Vectors): number[] {
    return this.simulate(lines, compared);
  }

  /** The same, but faster, for clocks that no others follow. */
  finish(lines: Vectors, compared: Vectors): number[] {
    return this.simulate(lines, compared, relevantNets(this.netlist, compared));
  }

  private simulate(lines: Vectors, compared?: Vectors, relevant?: Vectors): number[] {
    work.cellsSimulated += this.netlist.cellCount * lines.count;
    const trace = this.good.run(lines);
    const gains = new Array<number>(lines.count).fill(0);
    if (lines.count > 0) this.startsWithReset ??= isReset(this.netlist, lines, 0);
    const left: FaultGroup[] = [];
    for (const group of this.groups) {
      // Without a first reset, what such a flip-flop holds depends on how all the others power up.
      const trusted = this.startsWithReset ? -1 : ~group.unreset;
      const detected: SiteFault[] = [];
      for (let line = 0, excited = 0; line < lines.count && group.open; line++) {
        if (line % LANES === 0) excited = group.excitedIn(this.netlist, trace.blocks[line >> 5]);
        // Until a fault acts, its circuit is the good one.
        if (group.wrong.length === 0 && !((excited >> (line & 31)) & 1)) continue;
        this.wave.step(group, trace.blocks[line >> 5], line & 31, relevant?.blocks[line >> 5]);
        for (const lane of bitsOf(this.shown(line, compared) & trusted)) {
          group.open &= ~(1 << lane);
          const target = group.targets[lane];
          if (bitsOf(group.open & group.unreset).some((twin) => group.targets[twin] === target)) continue;
          detected.push(target);
          gains[line]++;
        }
      }
      for (const [site, targets] of groupBy(detected, (each) => each.site))
        this.faults.drop(site, (fault) => targets.some((each) => each.fault === fault));
      if (group.open) left.push(group);
    }
    this.groups = left;
    return gains;
  }

  /** Valid once some clocks have been applied. */
  *open(): Generator<OpenFault> {
    for (const group of this.groups) {
      for (const lane of bitsOf(group.open)) {
        const { site, fault } = group.targets[lane];
        const isOpen = (): boolean =>
          ((group.open >> lane) & 1) === 1 && this.faults.undetectedIn(site).includes(fault);
        if (isOpen()) yield { site, fault, isOpen, state: () => this.stateOf(group, lane) };
      }
    }
  }

  private stateOf({ wrong, registers }: FaultGroup, lane: number): Int32Array {
    const flipped = new Set(wrong.filter((_, at) => at % 2 === 0 && (wrong[at + 1] >> lane) & 1));
    return registersOf(this.netlist).cells.map((cell, at) => {
      const site = registers.get(cell);
      return site ? (site.stored >> lane) & 1 : (this.good.state[at] & 1) ^ Number(flipped.has(cell));
    });
  }

  private shown(line: number, compared?: Vectors): number {
    const { start, items } = this.bits;
    let lanes = 0;
    for (const net of this.wave.touched) {
      for (let at = start[net]; at < start[net + 1]; at++) {
        if (!compared || (compared.blocks[line >> 5][items[at]] >> (line & 31)) & 1)
          lanes |= this.wave.errors[net];
      }
    }
    return lanes;
  }
}
