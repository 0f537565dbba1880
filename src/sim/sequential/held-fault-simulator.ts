/*
 * Fault simulation of lines that are held for long. An error then fills a pipeline and stays as it is, so the errors of one clock
 * are kept for the next. A cell is visited only where an error at its pins has changed, or the good circuit has under an error.
 */

import { driversOf, type Netlist } from '../../ir/netlist.js';
import { isRegister } from '../../ir/register.js';
import { lanesOf, type Vectors } from '../../ir/vectors.js';
import { IntList } from '../../support/int-list.js';
import { bitCount } from '../../support/numbers.js';
import { HELD } from '../budget.js';
import type { FaultGroup } from './fault-group.js';
import { logicCells } from './machine.js';
import { type GoodBlock, ParallelFaultSimulator, type Stirring } from './parallel-fault-simulator.js';
import { scanOf } from './scan-chain.js';

/** For each block of clocks. Undefined where so much changes that keeping the errors would gain nothing. */
export function stirringIfHeld(
  netlist: Netlist,
  trace: Vectors,
  unknown: readonly (Int32Array | undefined)[],
): Stirring[] | undefined {
  if (trace.count < HELD.clocks || scanOf(netlist)) return undefined;
  const [{ pins, pinStart, outputStart }, logic] = [netlist, logicCells(netlist)];
  let stirred = 0;
  const blocks = trace.blocks.map((_, block): Stirring => {
    const changesIn = (own: typeof unknown, net: number): number => {
      const lanes = own[block]?.[net] ?? 0;
      return lanes ^ ((lanes << 1) | ((own[block - 1]?.[net] ?? 0) >>> 31));
    };
    const [cells, nets] = [new Int32Array(netlist.cellCount), new Int32Array(netlist.netCount)];
    const changes = nets.map((__, net) => changesIn(trace.blocks, net) | changesIn(unknown, net));
    for (const cell of logic) {
      for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) cells[cell] |= changes[net];
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) cells[cell] |= changes[pins[at]];
      for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) nets[pins[at]] |= cells[cell];
      stirred += bitCount(cells[cell] & lanesOf(trace, block));
    }
    return { cells, nets };
  });
  return stirred <= HELD.share * logic.length * trace.count ? blocks : undefined;
}

/** It takes one group through all its clocks before the next, and leaves no state in it for later ones. */
export class HeldFaultSimulator extends ParallelFaultSimulator {
  /** Marks the nets in `touched`, whose errors may have gone again. */
  private readonly isListed = new Uint8Array(this.netlist.netCount);
  /** The good registers whose outputs may get other errors in the next clock. */
  private readonly changing = new IntList();
  /** For each of those: its cell, and the errors and the doubts that it has taken in. */
  private readonly taken = new IntList();
  /** The clocks since the reset last acted. */
  private clocksRun = 0;

  override isAtRest(group: FaultGroup): boolean {
    return group === this.group ? this.touched.length + this.changing.length === 0 : super.isAtRest(group);
  }

  override step(group: FaultGroup, block: GoodBlock, lane: number): void {
    const [{ outputStart }, { taken, unreset }] = [this.netlist, this];
    const [isFirst, wasRunning] = [group !== this.group, this.running];
    this.enter(group, block, lane);
    this.clocksRun = this.running && !isFirst ? this.clocksRun + 1 : this.running & 1;
    taken.length = 0;
    if (isFirst) {
      this.forget();
      taken.append(group.wrong.data, 0, group.wrong.length);
    } else this.clock(wasRunning);
    this.changing.length = 0;
    this.stir(block.stirring!, lane);
    for (let at = 0, { data, length } = taken; at < length; at += 3) {
      const kept = this.running | unreset[data[at]];
      this.spread(outputStart[data[at]], data[at + 1] & kept, data[at + 2] & kept);
    }
    this.settle();
  }

  protected override forget(): void {
    for (let at = 0, { data, length } = this.touched; at < length; at++) this.isListed[data[at]] = 0;
    super.forget();
  }

  protected override spread(net: number, wrongLanes: number, doubtedLanes: number): void {
    const { errors, doubts, isListed } = this;
    const lanes = wrongLanes & this.group.open;
    const doubted = doubtedLanes & this.group.open;
    if (lanes === errors[net] && doubted === doubts[net]) return;
    errors[net] = lanes;
    doubts[net] = doubted;
    if (doubted) this.hasUnknowns = true;
    if (!isListed[net]) this.touched.push(net);
    isListed[net] = 1;
    const { start, items } = this.readers;
    for (let at = start[net], end = start[net + 1]; at < end; at++) {
      const cell = items[at];
      if (cell >= 0) this.waiting.add(cell);
      else this.changing.push(~cell);
    }
  }

  /** The rising edge before this clock. */
  private clock(wasRunning: number): void {
    const [{ pins, pinStart }, { changing, errors, doubts }] = [this.netlist, this];
    // Only after two plain clocks does each other register hold the errors that are at its input.
    if (this.clocksRun <= 2) this.changeAll();
    for (let at = 0, { data, length } = changing; at < length; at++) {
      const cell = data[at];
      if (this.isFaulty[cell]) continue;
      const net = pins[pinStart[cell]];
      const kept = wasRunning | this.unreset[cell];
      this.taken.pushThree(cell, errors[net] & kept, doubts[net] & kept);
    }
  }

  /** Every register with an error before it or behind it. */
  private changeAll(): void {
    const [{ netlist, changing }, { start, items }] = [this, this.readers];
    const drivers = driversOf(netlist);
    for (let next = 0, { data, length } = this.touched; next < length; next++) {
      const net = data[next];
      if (drivers[net] >= 0 && isRegister(netlist, drivers[net])) changing.push(drivers[net]);
      for (let at = start[net]; at < start[net + 1]; at++) if (items[at] < 0) changing.push(~items[at]);
    }
  }

  /** Drops the errors of the lanes that are done, and wakes the cells at which the good circuit changes under an error. */
  private stir({ cells, nets }: Stirring, lane: number): void {
    const [{ errors, doubts, touched, waiting }, { start, items }] = [this, this.readers];
    const [{ open }, { data, length }, clock] = [this.group, touched, 1 << lane];
    let [kept, doubted] = [0, 0];
    for (let next = 0; next < length; next++) {
      const net = data[next];
      const doubt = (doubts[net] &= open);
      if (!((errors[net] &= open) | doubt)) {
        this.isListed[net] = 0;
        continue;
      }
      doubted |= doubt;
      data[kept++] = net;
      if (!(nets[net] & clock)) continue;
      for (let at = start[net], end = start[net + 1]; at < end; at++)
        if (items[at] >= 0 && cells[items[at]] & clock) waiting.add(items[at]);
    }
    touched.length = kept;
    if (doubted) this.hasUnknowns = true;
  }
}
