import { LIMITS } from '../../diagnostics/limits.js';
import type { CellFault } from '../../faults/models.js';
import { faultSiteType, type SiteFault } from '../../faults/sites.js';
import { type Netlist, originOfCell, pinsOf } from '../../ir/netlist.js';
import { feedersOf, isRegister, lacksReset } from '../../ir/register.js';
import { LANES } from '../../ir/vectors.js';
import { getOrAdd, groupBy, memoized } from '../../support/collections.js';
import { IntList } from '../../support/int-list.js';
import { bitsOf } from '../../support/numbers.js';
import { siteRowLanes } from '../error-trace.js';
import type { FaultList } from '../fault-list.js';
import { isRegisterFault, NEVER_RESETS } from './faults.js';

const rowClocks = new Int32Array(1 << LIMITS.cellInputs);

function copies<T>(sites?: ReadonlyMap<number, T>): Map<number, T> {
  const own = new Map<number, T>();
  for (const [at, site] of sites ?? []) own.set(at, { ...site });
  return own;
}

/** A fault, and those that do just the same. */
export interface Target extends SiteFault {
  readonly alike?: readonly SiteFault[];
}

/** The faults of one cell or input bit. */
export interface TableSite {
  lanes: number;
  /** At `row * outputs + output`, the lanes in which that output is wrong in that row. */
  readonly flips: Int32Array;
  /** For each row, the lanes with a delay fault that it launches. */
  launches?: Int32Array;
  /** The lanes whose fault acts in this clock, and those in which that is unknown. */
  acts: number;
  mayAct: number;
}

/** The faults of one flip-flop, as the lanes in which each pin is stuck at 0 and at 1, and what it holds. */
export interface RegisterSite {
  readonly d: [number, number];
  readonly q: [number, number];
  readonly rst_n: [number, number];
  stored: number;
  unknown: number;
}

/** A flip-flop, and the value that it powers up with. */
type PoweredUp = readonly [cell: number, value: number];

/** Up to 32 faulty circuits, one in each lane, and the state that they have reached. */
export class FaultGroup {
  readonly targets: Target[];
  readonly tables: Map<number, TableSite>;
  readonly registers: Map<number, RegisterSite>;
  /** The lanes that no output has yet given away. */
  open = 0;
  /** The lanes that share their fault with a neighbour, which powers up the other way. */
  twins = 0;
  /** The lanes in which a late response was unknown that is known in the good circuit. */
  doubtful = 0;
  /** For each fault-free register that differs from the good one: its cell, and the lanes that differ in value and in being known. */
  readonly wrong = new IntList();

  private hasDelays: boolean;
  private poweredUp?: Map<number, { high: number; known: number }>;

  /** Unless `startsUnknown`, every register starts at 0. */
  constructor(
    private readonly startsUnknown = false,
    like?: FaultGroup,
  ) {
    this.targets = like?.targets ?? [];
    // Only a delay fault has a state of its own, and a search makes copies by the million.
    this.tables = like && !like.hasDelays ? like.tables : copies(like?.tables);
    this.hasDelays = like?.hasDelays ?? false;
    this.registers = like?.registers.size === 0 ? like.registers : copies(like?.registers);
  }

  add(netlist: Netlist, target: Target, poweredUp?: PoweredUp): void {
    const { site, fault } = target;
    const lane = 1 << (this.targets.push(target) - 1);
    this.open |= lane;
    if (poweredUp) {
      const own = getOrAdd(
        (this.poweredUp ??= new Map<number, { high: number; known: number }>()),
        poweredUp[0],
        () => ({ high: 0, known: 0 }),
      );
      own.high |= lane & -poweredUp[1];
      own.known |= lane;
      this.twins |= lane;
    }
    if (isRegisterFault(fault)) return void (this.registerAt(site)[fault.pin][fault.value] |= lane);
    if (site >= 0 && isRegister(netlist, site)) this.registerAt(site);
    const { table, outputs } = faultSiteType(netlist, site);
    const own = getOrAdd(this.tables, site, (): TableSite => ({
      lanes: 0,
      flips: new Int32Array(table.length * outputs.length),
      launches: fault.launch && new Int32Array(table.length),
      acts: fault.launch ? 0 : -1,
      mayAct: 0,
    }));
    own.lanes |= lane;
    this.hasDelays ||= fault.launch !== undefined;
    for (const row of fault.launch ?? []) own.launches![row] |= lane;
    for (const { row, flips } of fault.effects)
      for (const output of bitsOf(flips)) own.flips[row * outputs.length + output] |= lane;
  }

  /** Call once every fault is in. */
  powerUp(): this {
    for (const [cell, { high, known }] of this.poweredUp ?? []) {
      const site = this.registers.get(cell);
      if (site) [site.stored, site.unknown] = [high, ~known];
      else this.wrong.pushThree(cell, high, known);
    }
    return this;
  }

  /** The same circuits in the same state. */
  copy(): FaultGroup {
    const own = new FaultGroup(this.startsUnknown, this);
    own.wrong.append(this.wrong.data, 0, this.wrong.length);
    [own.open, own.twins, own.doubtful] = [this.open, this.twins, this.doubtful];
    return own;
  }

  /** The clocks of one block of good values in which some open fault may act. */
  excitedIn(netlist: Netlist, good: Int32Array): number {
    if (this.registers.size > 0) return -1;
    let clocks = 0;
    for (const [site, { flips, launches }] of this.tables) {
      if (launches) return -1;
      const outputs = faultSiteType(netlist, site).outputs.length;
      siteRowLanes(netlist, site, good, -1, rowClocks);
      for (let at = 0; at < flips.length; at++)
        if (flips[at] & this.open) clocks |= rowClocks[Math.floor(at / outputs)];
    }
    return clocks;
  }

  private registerAt(cell: number): RegisterSite {
    const unknown = this.startsUnknown ? -1 : 0;
    return getOrAdd(this.registers, cell, (): RegisterSite => ({
      d: [0, 0],
      q: [0, 0],
      rst_n: [0, 0],
      stored: 0,
      unknown,
    }));
  }
}

/** The flip-flop that a cell alone feeds, if that lies on a loop and no reset clears it. Else it is negative. */
function keeperOf(netlist: Netlist, cell: number): number {
  const fed = feedersOf(netlist)[cell];
  const isKept = fed >= 0 && pinsOf(netlist, fed)[0] >= netlist.outputStart[fed];
  return isKept && (lacksReset(netlist) || originOfCell(netlist, fed).isUnreset) ? fed : -1;
}

/** What a fault does, whichever gate of its cell it sits on. */
const deedOf = memoized((fault: CellFault): string =>
  isRegisterFault(fault) ? fault.label : JSON.stringify([fault.effects, fault.launch]),
);

/** Like faults of neighbouring cells act in the same clocks, so their errors travel together. Those of one cell share a lane. */
export function byKind(faults: FaultList): Target[] {
  const kindOf = ({ site, fault }: SiteFault): string => `${faults.netlist.typeOf[site]} ${deedOf(fault)}`;
  return [...groupBy(faults.list(), kindOf).values()].flatMap((ofKind) =>
    Array.from(groupBy(ofKind, ({ site }) => site).values(), ([first, ...alike]) => ({ ...first, alike })),
  );
}

function* bySite(faults: FaultList): Generator<Target> {
  for (const [site, list] of faults.undetected()) for (const fault of list) yield { site, fault };
}

/** A fault that may keep one flip-flop from ever being known takes a lane for each way in which that powers up. */
export function* faultGroups(
  netlist: Netlist,
  faults: FaultList,
  order: (faults: FaultList) => Iterable<Target> = bySite,
): Generator<FaultGroup> {
  let group = new FaultGroup(true);
  for (const target of order(faults)) {
    const { site, fault } = target;
    const kept = fault === NEVER_RESETS ? site : fault.launch || site < 0 ? -1 : keeperOf(netlist, site);
    if (group.targets.length + Number(kept >= 0) >= LANES) {
      yield group.powerUp();
      group = new FaultGroup(true);
    }
    if (kept < 0) group.add(netlist, target);
    else for (const value of [0, 1]) group.add(netlist, target, [kept, value]);
  }
  yield group.powerUp();
}
