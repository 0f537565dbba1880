import { LIMITS } from '../../diagnostics/limits.js';
import { faultSiteType, type SiteFault } from '../../faults/sites.js';
import type { Netlist } from '../../ir/netlist.js';
import { LANES } from '../../ir/vectors.js';
import { getOrAdd } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import { siteRowLanes } from '../error-trace.js';
import type { FaultList } from '../fault-list.js';
import { isRegisterFault, NEVER_RESETS } from './faults.js';

const rowClocks = new Int32Array(1 << LIMITS.cellInputs);

/** The faults of one cell or input bit. */
export interface TableSite {
  lanes: number;
  /** At `row * outputs + output`, the lanes in which that output is wrong in that row. */
  readonly flips: Int32Array;
}

/** The faults of one flip-flop, as the lanes in which each pin is stuck at 0 and at 1. */
export interface RegisterSite {
  readonly d: [number, number];
  readonly q: [number, number];
  readonly rst_n: [number, number];
  stored: number;
}

/** Up to 32 faulty circuits, one in each lane, and the state that they have reached. */
export class FaultGroup {
  readonly targets: SiteFault[] = [];
  readonly tables = new Map<number, TableSite>();
  readonly registers = new Map<number, RegisterSite>();
  /** The lanes that no output has yet given away. */
  open = 0;
  /** The lanes with a flip-flop that is never reset. */
  unreset = 0;
  /** Pairs of a fault-free register and the lanes in which it holds the wrong value. */
  wrong: number[] = [];

  add(netlist: Netlist, target: SiteFault, powersUpHigh = false): void {
    const { site, fault } = target;
    const lane = 1 << (this.targets.push(target) - 1);
    this.open |= lane;
    if (isRegisterFault(fault)) {
      const own = getOrAdd(this.registers, site, (): RegisterSite => ({
        d: [0, 0],
        q: [0, 0],
        rst_n: [0, 0],
        stored: 0,
      }));
      own[fault.pin][fault.value] |= lane;
      if (powersUpHigh) own.stored |= lane;
      if (fault === NEVER_RESETS) this.unreset |= lane;
      return;
    }
    const { table, outputs } = faultSiteType(netlist, site);
    const own = getOrAdd(this.tables, site, () => ({
      lanes: 0,
      flips: new Int32Array(table.length * outputs.length),
    }));
    own.lanes |= lane;
    for (const { row, flips } of fault.effects)
      for (const output of bitsOf(flips)) own.flips[row * outputs.length + output] |= lane;
  }

  /** The clocks of one block of good values in which some open fault may act. */
  excitedIn(netlist: Netlist, good: Int32Array): number {
    let clocks = this.registers.size > 0 ? -1 : 0;
    for (const [site, { flips }] of this.tables) {
      const outputs = faultSiteType(netlist, site).outputs.length;
      siteRowLanes(netlist, site, good, -1, rowClocks);
      for (let at = 0; at < flips.length; at++)
        if (flips[at] & this.open) clocks |= rowClocks[Math.floor(at / outputs)];
    }
    return clocks;
  }
}

/** A flip-flop that is never reset may power up either way, and so takes two lanes. */
export function* faultGroups(netlist: Netlist, faults: FaultList): Generator<FaultGroup> {
  let group = new FaultGroup();
  for (const [site, list] of faults.undetected()) {
    for (const fault of list) {
      if (group.targets.length + Number(fault === NEVER_RESETS) >= LANES) {
        yield group;
        group = new FaultGroup();
      }
      const target = { site, fault };
      group.add(netlist, target);
      if (fault === NEVER_RESETS) group.add(netlist, target, true);
    }
  }
  yield group;
}
