import type { SiteFault } from '../../faults/sites.js';
import type { Netlist } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import { bitAt, LANES, type Vectors } from '../../ir/vectors.js';
import { groupBy } from '../../support/collections.js';
import type { Adjacency } from '../../support/graph.js';
import { bitsOf, lowestBit } from '../../support/numbers.js';
import { spendOnCells } from '../../support/work.js';
import type { FaultList } from '../fault-list.js';
import { outputNets } from '../logic.js';
import { byKind, type FaultGroup, faultGroups } from './fault-group.js';
import { HeldFaultSimulator, stirringIfHeld } from './held-fault-simulator.js';
import { Machine, responseBitsOf } from './machine.js';
import { type GoodBlock, ParallelFaultSimulator } from './parallel-fault-simulator.js';
import { PowerUp } from './power-up.js';
import { relevantNets } from './relevance.js';

/** A fault that is not yet detected, with what its circuit's registers now hold. */
export interface OpenFault extends SiteFault {
  readonly state: () => Int32Array;
  readonly isOpen: () => boolean;
}

/** Simulates every fault of a clocked netlist over all clocks of a test, from any state at power-up. The test may be given in pieces. */
export class SequenceSimulator {
  readonly good: Machine;
  private readonly wave: ParallelFaultSimulator;
  private readonly bits: Adjacency;
  private readonly outputs: { readonly data: Int32Array; readonly length: number };
  private groups: Iterable<FaultGroup>;
  private readonly powerUp: PowerUp;
  private unknownInputs?: Vectors;

  /** Takes each fault off `faults` as it is detected. It starts from power-up, or from where another has got to. */
  constructor(
    readonly netlist: Netlist,
    readonly faults: FaultList,
    from?: SequenceSimulator,
  ) {
    this.good = new Machine(netlist);
    if (from) this.good.state.set(from.good.state);
    this.powerUp = from?.powerUp.copy() ?? new PowerUp(netlist);
    this.wave = from?.wave ?? new ParallelFaultSimulator(netlist);
    this.bits = responseBitsOf(netlist);
    this.outputs = from?.outputs ?? { data: outputNets(netlist), length: outputNets(netlist).length };
    this.groups = from
      ? (from.groups = [...from.groups]).map((group) => group.copy())
      : faultGroups(netlist, faults);
  }

  /**
   * Call before any clock. It starts from `state` in the good circuit and in the faulty ones, but for the registers that are
   * `unknown`. Those must include each that a fault can reach, and be 0 in `state`.
   */
  startingFrom(state: Int32Array, unknown: Int32Array, unknownInputs?: Vectors): this {
    this.good.state.set(state.map((bit) => -bit));
    this.powerUp.knowing(unknown);
    this.unknownInputs = unknownInputs;
    // The clock before may have launched any delay fault.
    for (const { tables } of (this.groups = [...this.groups]))
      for (const site of tables.values()) if (site.launches) site.mayAct = site.lanes;
    return this;
  }

  /** A copy that may be given other clocks. */
  fork(): SequenceSimulator {
    return new SequenceSimulator(this.netlist, this.faults.copy(), this);
  }

  /** Applies further clocks, and returns how many faults each is the first to detect. */
  apply(lines: Vectors, compared?: Vectors): number[] {
    return this.simulate(lines, compared);
  }

  /** The same, but faster, for clocks that no others follow. */
  finish(lines: Vectors, compared: Vectors): number[] {
    return this.simulate(lines, compared, true);
  }

  private simulate(lines: Vectors, compared?: Vectors, isLast = false): number[] {
    const { netlist } = this;
    const trace = this.good.run(lines);
    const unknown = this.powerUp.follow(trace, this.unknownInputs);
    const stirring = isLast ? stirringIfHeld(netlist, trace, unknown) : undefined;
    const wave = stirring ? new HeldFaultSimulator(netlist) : this.wave;
    // Groups that are not made yet may still be made another way.
    if (stirring && !Array.isArray(this.groups)) this.groups = faultGroups(netlist, this.faults, byKind);
    // An error that never shows may still launch a delay fault.
    const relevant =
      isLast && !stirring && !this.faults.model.captures ? relevantNets(netlist, compared!) : undefined;
    const blocks = trace.blocks.map((values, at): GoodBlock => ({
      values,
      unknown: unknown[at],
      relevant: relevant?.blocks[at],
      stirring: stirring?.[at],
    }));
    // In these clocks, a fault may act on a row that a power-up at 0 does not give.
    const unsure = unknown.map((nets) => nets.reduce((x, y) => x | y));
    const gains = new Array<number>(lines.count).fill(0);
    const left: FaultGroup[] = [];
    spendOnCells(netlist.cellCount * lines.count);
    for (const group of this.groups) {
      const [detected, { steps }] = [[] as SiteFault[], wave];
      for (let line = 0, excited = 0; line < lines.count && group.open; line++) {
        const block = blocks[line >> 5];
        if (line % LANES === 0) excited = group.excitedIn(netlist, block.values) | (unsure[line >> 5] ?? 0);
        if (!((excited >> (line & 31)) & 1) && wave.isAtRest(group)) continue;
        wave.step(group, block, line & 31);
        for (
          let shown = this.shown(wave, group, line, 2 * line >= lines.count, compared);
          shown;
          shown &= shown - 1
        ) {
          const lane = lowestBit(shown);
          group.open &= ~(1 << lane);
          const target = group.targets[lane];
          if (bitsOf(group.open & group.twins).some((twin) => group.targets[twin] === target)) continue;
          detected.push(target, ...(target.alike ?? []));
          gains[line] += 1 + (target.alike?.length ?? 0);
        }
      }
      for (const [site, targets] of groupBy(detected, (each) => each.site))
        this.faults.drop(site, (fault) => targets.some((each) => each.fault === fault));
      if (group.open) left.push(group);
      spendOnCells(wave.steps - steps);
    }
    this.groups = left;
    return gains;
  }

  /** The open faults that left some response unknown, late in the test. */
  doubtful(): SiteFault[] {
    return [
      ...new Set(
        [...this.groups].flatMap(({ targets, open, doubtful }) =>
          bitsOf(open & doubtful).flatMap((lane) => [targets[lane], ...(targets[lane].alike ?? [])]),
        ),
      ),
    ];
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
    const flipped = new Set(
      wrong.toArray().filter((_, at, all) => at % 3 === 0 && (all[at + 1] >> lane) & 1),
    );
    return registersOf(this.netlist).cells.map((cell, at) => {
      const site = registers.get(cell);
      return site ? (site.stored >> lane) & 1 : (this.good.state[at] & 1) ^ Number(flipped.has(cell));
    });
  }

  private shown(
    wave: ParallelFaultSimulator,
    group: FaultGroup,
    line: number,
    isLate: boolean,
    compared?: Vectors,
  ): number {
    const [{ start, items }, { outputs }] = [this.bits, this];
    let lanes = 0;
    const { data, length } = outputs.length < wave.touched.length ? outputs : wave.touched;
    for (let next = 0; next < length; next++) {
      const net = data[next];
      for (let at = start[net]; at < start[net + 1]; at++) {
        if (compared && !bitAt(compared, line, items[at])) continue;
        lanes |= wave.wrongLanes(net);
        if (isLate) group.doubtful |= wave.doubts[net] & wave.unknownLanes(net);
      }
    }
    return lanes;
  }
}
