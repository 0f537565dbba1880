/*
 * Records what each element gets in the windows of a test, while the whole good array is simulated. Elements that get the same
 * share one record. So nothing is taken on trust from the strategy: a stimulus that does not close on itself only makes more records.
 * A record holds every value that it was made from, one character each, so two are taken as one only where all of those agree.
 */

import { elementsOf, outletsOf } from '../../ir/elements/element.js';
import { netsBehind } from '../../ir/liveness.js';
import type { Unit } from '../../ir/elements/units.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import { registersOf, resetNet } from '../../ir/register.js';
import type { ArrayMachine, Group } from '../../sim/elements/array-machine.js';
import { laneCodeOf } from '../../sim/elements/lane-code.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { bitsOf, lowestBit } from '../../support/numbers.js';
import type { Window } from '../phases.js';

/** In place of 0 or 1. */
export const UNKNOWN_BIT = 2;
/** The records of one window, for each of its clocks. Elements that would need more get no credit for it. */
const RECORDS_A_CLOCK = 48;

/** One clock of a window, behind those before it. The first also has the registers. */
export interface Reading {
  readonly before?: Reading;
  /** The words of a group that it has, and their values as the codes of a text, which is small and serves as a key. */
  readonly offsets: Int32Array;
  readonly values: string;
  readonly next: Reading[];
}

/** Lanes of a group that have had the same so far. */
interface Cohort {
  readonly window: number;
  readonly group: Group;
  readonly lanes: number;
  readonly record: Reading;
  readonly clock: number;
}

/** Of one class in one window. */
interface Start {
  readonly root: Reading;
  readonly offsets: [Int32Array, Int32Array];
}

/** What the watched outlets depend on: the inputs, and those with the registers. */
function offsetsFor(netlist: Netlist, watches: readonly number[]): [Int32Array, Int32Array] {
  const isRead = netsBehind(
    netlist,
    watches.flatMap((outlet) => [...outletsOf(netlist)[outlet].port.nets]),
    true,
  );
  isRead[resetNet(netlist)] = 1;
  const inputs = range(inputCount(netlist)).filter((bit) => isRead[FIRST_INPUT + bit]);
  const state = [...registersOf(netlist).q].flatMap((net, at) =>
    isRead[net] ? laneCodeOf(netlist).state + at : [],
  );
  return [Int32Array.from(inputs), Int32Array.from([...inputs, ...state])];
}

const knownOffsets = memoized<Netlist, Map<string, Start['offsets']>>(() => new Map());

export class Recorder {
  /** For each window and each cell, the record of its last clock. */
  readonly records: (Reading | undefined)[][];
  private active: Cohort[] = [];
  private readonly counts: number[];
  private readonly starts: Map<Unit, Start>[];
  /** For each delay, the lanes of each group that have it. */
  private readonly byDelay: Map<number, [Group, number][]>[];

  /** Where the machine distrusts the links, it is no guide to the registers either. */
  constructor(
    array: Netlist,
    private readonly machine: ArrayMachine,
    private readonly windows: readonly Window[],
    private readonly knowsState: boolean,
  ) {
    const [first] = elementsOf(array);
    const sorted = memoized((delays: Int32Array) => {
      const found = new Map<number, [Group, number][]>();
      for (const group of machine.groups.filter(({ unit }) => unit.isElement))
        group.members.forEach((member, lane) => {
          const own = getOrAdd(found, delays[group.unit.cells[member] - first] ?? 0, () => []);
          if (own.at(-1)?.[0] === group) own.at(-1)![1] |= 1 << lane;
          else own.push([group, 1 << lane]);
        });
      return found;
    });
    const none = new Int32Array(0);
    this.byDelay = windows.map(({ delays = none }) => sorted(delays));
    this.records = windows.map(() => new Array<Reading | undefined>(array.cellCount));
    this.counts = windows.map(() => 0);
    this.starts = windows.map(() => new Map<Unit, Start>());
  }

  /** Call in each clock, before its edge. */
  watch(line: number): void {
    const cohorts = this.active;
    this.windows.forEach(({ start }, window) => {
      for (const [group, lanes] of this.byDelay[window].get(line - start) ?? [])
        cohorts.push({ window, group, lanes, record: this.startOf(window, group.unit).root, clock: 0 });
    });
    this.active = [];
    for (const cohort of cohorts) this.advance(cohort);
  }

  private startOf(window: number, unit: Unit): Start {
    const { watches } = this.windows[window];
    return getOrAdd(this.starts[window], unit, () => ({
      root: { offsets: new Int32Array(0), values: '', next: [] },
      offsets: getOrAdd(knownOffsets(unit.netlist), watches.join(), () => offsetsFor(unit.netlist, watches)),
    }));
  }

  private advance({ window, group, lanes, record, clock }: Cohort): void {
    const { values, unknown } = this.machine;
    const [{ base, unit, members }, { length }] = [group, this.windows[window]];
    const offsets = this.startOf(window, unit).offsets[Number(clock === 0 && this.knowsState)];
    for (let at = 0; lanes; at++) {
      if (at === record.next.length) {
        if (this.counts[window]++ >= RECORDS_A_CLOCK * length) return;
        const lane = lowestBit(lanes);
        const own = new Array<number>(offsets.length);
        for (let bit = 0; bit < offsets.length; bit++) {
          const word = base + offsets[bit];
          own[bit] = (unknown[word] >>> lane) & 1 ? UNKNOWN_BIT : (values[word] >>> lane) & 1;
        }
        record.next.push({ before: record, offsets, values: String.fromCharCode(...own), next: [] });
      }
      const next = record.next[at];
      let same = lanes;
      for (let bit = 0; bit < offsets.length && same; bit++) {
        const word = base + offsets[bit];
        const wanted = next.values.charCodeAt(bit);
        same &= wanted === UNKNOWN_BIT ? unknown[word] : ~unknown[word] & (values[word] ^ (wanted - 1));
      }
      lanes &= ~same;
      if (!same) continue;
      if (clock + 1 < length)
        this.active.push({ window, group, lanes: same, record: next, clock: clock + 1 });
      else for (const lane of bitsOf(same)) this.records[window][unit.cells[members[lane]]] = next;
    }
  }
}

/** The first clock first. */
export function clocksOf(last: Reading): Reading[] {
  const clocks: Reading[] = [];
  for (let record = last; record.before; record = record.before) clocks.push(record);
  return clocks.reverse();
}
