/*
 * The faults of one class of element, window by window. A window is simulated from nothing but its own record: each register
 * that a fault can reach starts unknown, whatever the clocks before have left in it.
 */

import { has, reachOf, type WordSet, wordsOf } from '../../analysis/elements/transfers.js';
import type { FaultModel } from '../../faults/models.js';
import { type FaultSite, faultSiteOutputs } from '../../faults/sites.js';
import { NetlistBuilder } from '../../ir/builder.js';
import { copyCells } from '../../ir/elements/copy.js';
import { outletsOf, plainPort } from '../../ir/elements/element.js';
import { FIRST_INPUT, inputCount, type Netlist, originOfCell, placeOf } from '../../ir/netlist.js';
import { registersOf } from '../../ir/register.js';
import { COMPACTOR_XOR } from '../../ir/test-cells.js';
import { buildVectors, packVectors, type Vectors } from '../../ir/vectors.js';
import { showsFromAnyState } from '../../sat/power-up.js';
import { laneCodeOf } from '../../sim/elements/lane-code.js';
import type { FaultList } from '../../sim/fault-list.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { Machine } from '../../sim/sequential/machine.js';
import { PowerUp } from '../../sim/sequential/power-up.js';
import { SequenceSimulator } from '../../sim/sequential/sequence-simulator.js';
import { getOrAdd, groupBy, memoized, range } from '../../support/collections.js';
import { notHarmless, PROOFS } from './harmless.js';
import { clocksOf, type Reading, UNKNOWN_BIT } from './windows.js';

/** Once so few faults are left, SAT takes those that keep a register unknown. */
const FEW_FAULTS = 64;
const LONG_WINDOW = 16;

/** The netlist of a class with one more port, for the parity of each outlet. Its cells keep their numbers. */
const withParities = memoized((netlist: Netlist): Netlist => {
  const [builder, netOf] = [new NetlistBuilder(), Int32Array.from(range(netlist.netCount))];
  builder.addInputs(inputCount(netlist));
  copyCells(builder, netlist, range(netlist.cellCount), netOf, 0);
  const nets = Int32Array.from(outletsOf(netlist), ({ port }) =>
    port.nets.reduce((x, y) =>
      builder.addCell(COMPACTOR_XOR, originOfCell(netlist, 0), placeOf(netlist, 0), [x, y]),
    ),
  );
  return builder.finish(netlist.name, [...netlist.ports, plainPort(' parities', 'output', nets, true)]);
});

/** For a fault that reaches these words: in which clocks of a window each outlet is seen, and whether by its parity alone. */
export type Watching = (reach: WordSet) => readonly { outlet: number; byParity: boolean; clocks: string }[];

/** What some windows leave. Sizes that apply the same ones share it. */
export class Remaining {
  private readonly later = new Map<string, Remaining>();
  private reaches?: [WordSet, FaultSite[]][];

  constructor(
    readonly of: ClassFaults,
    readonly faults: FaultList,
  ) {}

  /** Those of the cells that are not known to be harmless. See `notHarmless`. */
  inCells(proof?: number, untilEscape?: boolean): FaultList {
    const own = this.faults.copy();
    for (const site of own.sites()) if (site < 0) own.drop(site, () => true);
    return notHarmless(this.of.own, own, proof, untilEscape);
  }

  after(record: Reading, watching: Watching): Remaining {
    if (this.faults.undetectedCount === 0) return this;
    const { of, faults } = this;
    const clocks = clocksOf(record);
    // A long window sets every register itself, so its faults need not be told apart by those that they reach.
    this.reaches ??= [...groupBy(faults.sites(), (site) => of.reachOf(site))];
    const alike = groupBy(this.reaches, ([reach]) =>
      clocks.length > LONG_WINDOW ? JSON.stringify(watching(reach)) : reach,
    );
    const watched = Array.from(alike.values(), ([[reach]]) => watching(reach));
    const key = `${clocks[0].offsets.join()} ${clocks.map(({ values }) => values).join()} ${JSON.stringify(watched)}`;
    return getOrAdd(this.later, key, () => {
      const groups = Array.from(
        alike.values(),
        (all) => [all.reduce((set, [reach]) => set | reach, 0n), all.flatMap(([, sites]) => sites)] as const,
      );
      const left = faults.copy();
      groups.forEach(([reach, sites], at) => {
        if (!watched[at].some(({ clocks: seen }) => seen.includes('1'))) return;
        const some = faults.copy();
        const own = new Set(sites);
        for (const site of some.sites()) if (!own.has(site)) some.drop(site, () => true);
        of.simulate(some, clocks, reach, watched[at], faults.undetectedCount <= FEW_FAULTS);
        for (const site of sites) left.drop(site, (fault) => !some.undetectedIn(site).includes(fault));
      });
      return left.undetectedCount === faults.undetectedCount ? this : new Remaining(of, left);
    });
  }
}

export class ClassFaults {
  readonly netlist: Netlist;
  readonly all: FaultList;
  /** All but those that are harmless in any state. */
  readonly first: Remaining;

  constructor(
    readonly own: Netlist,
    model: FaultModel,
  ) {
    this.netlist = withParities(own);
    this.all = clockedFaults(this.netlist, model, false).without((site) => site >= own.cellCount);
    this.first = new Remaining(this, notHarmless(own, this.all, PROOFS.first));
  }

  reachOf(site: FaultSite): WordSet {
    return faultSiteOutputs(this.own, site).reduce((all, net) => all | reachOf(this.own)[net], 0n);
  }

  simulate(
    faults: FaultList,
    clocks: readonly Reading[],
    reach: WordSet,
    watched: ReturnType<Watching>,
    persists: boolean,
  ): void {
    const { own, netlist } = this;
    const [{ q }, width, code] = [registersOf(own), inputCount(own), laneCodeOf(own)];
    const words = clocks.map(({ offsets, values }, clock) => {
      const all = new Uint8Array(code.size).fill(clock === 0 ? UNKNOWN_BIT : 0, width);
      offsets.forEach((offset, at) => (all[offset] = values.charCodeAt(at)));
      return all;
    });
    const inputsAt = (value: number): Vectors =>
      packVectors(
        words.map((all) => all.subarray(0, width).map((each) => Number(each === value))),
        width,
      );
    const lines = inputsAt(1);
    const unknownInputs = words.some((all) => all.subarray(0, width).includes(UNKNOWN_BIT))
      ? inputsAt(UNKNOWN_BIT)
      : undefined;
    const reached = new Set(wordsOf(own).flatMap(({ holds }, word) => (has(reach, word) ? holds : [])));
    const unknown = q.map((net, at) => Number(reached.has(net) || words[0][code.state + at] === UNKNOWN_BIT));
    const state = q.map((_, at) => (unknown[at] ? 0 : words[0][code.state + at]));
    const [outlets, outputs] = [outletsOf(own), code.state - code.outputs];
    const isSeen = (line: number, bit: number): boolean =>
      watched.some(({ outlet, byParity, clocks: seen }) => {
        const { first, width: count } = outlets[outlet];
        return (
          seen[line] === '1' && (byParity ? bit === outputs + outlet : bit >= first && bit < first + count)
        );
      });
    const compared = buildVectors(lines.count, outputs + outlets.length, (line, bit) =>
      Number(isSeen(line, bit)),
    );
    const simulator = new SequenceSimulator(netlist, faults).startingFrom(state, unknown, unknownInputs);
    simulator.apply(lines, compared);
    const doubtful = persists ? simulator.doubtful().filter(({ fault }) => !fault.launch) : [];
    if (doubtful.length === 0) return;

    const machine = new Machine(netlist);
    machine.state.set(state.map((bit) => -bit));
    const trace = machine.run(lines);
    const doubts = new PowerUp(netlist).knowing(unknown).follow(trace, unknownInputs);
    const nets = outletsOf(netlist).flatMap(({ port }) => [...port.nets]);
    compared.blocks.forEach((block, at) =>
      nets.forEach((net, bit) => (block[bit] &= ~(doubts[at]?.[net] ?? 0))),
    );
    for (const target of doubtful)
      if (showsFromAnyState(netlist, target, trace, compared, unknownInputs) !== undefined)
        faults.drop(target.site, (fault) => fault === target.fault);
  }
}

const known = memoized<Netlist, Map<FaultModel, ClassFaults>>(() => new Map());

export function faultsOfClass(netlist: Netlist, model: FaultModel): ClassFaults {
  return getOrAdd(known(netlist), model, () => new ClassFaults(netlist, model));
}

export const inputSite = (bit: number): FaultSite => -(FIRST_INPUT + bit);
