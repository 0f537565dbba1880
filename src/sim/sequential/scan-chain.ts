/*
 * Finds scan chains by what they do, so that they are also found once they are mapped: while some inputs are held, every
 * register takes an input or one other register, or its inverse, whatever the rest of the logic gives.
 */

import type { CellFault } from '../../faults/models.js';
import { type FaultSite, faultSiteInputs, faultSiteOutput, faultSiteType } from '../../faults/sites.js';
import type { CellType } from '../../ir/cell-type.js';
import {
  driversOf,
  FIRST_INPUT,
  type Netlist,
  ONE,
  outputPorts,
  pinsOf,
  scanNets,
  typeOfCell,
  ZERO,
  inputPorts,
} from '../../ir/netlist.js';
import { isClocked, isRegister, registersOf, resetNet } from '../../ir/register.js';
import type { Level } from '../../ir/structure.js';
import { getOrAdd, groupBy, memoized, range } from '../../support/collections.js';
import { pinValue, rowsWith } from '../../ir/rows.js';
import { bitsOf } from '../../support/numbers.js';

export interface Chain {
  /** The input that is shifted in. */
  readonly first: number;
  /** From that input on: each register's position in `registersOf`, and whether it holds the inverse of what went in. */
  readonly stages: readonly { readonly register: number; readonly isInverted: boolean }[];
  /** The bits of a response that follow its last stage. The first is its scan output. */
  readonly ends: readonly { readonly bit: number; readonly isInverted: boolean }[];
}

export interface Scan {
  /** The inputs at which all chains shift. */
  readonly enables: readonly Level[];
  readonly chains: readonly Chain[];
  /** Of the longest. */
  readonly length: number;
  /** All that a shift relies on. A fault in any other cell cannot disturb one. */
  readonly cells: ReadonlySet<number>;
  /** For each net that a shift relies on, the stage that it serves, or SEVERAL. Each output is a further stage. */
  readonly stageOf: ReadonlyMap<number, number>;
  /** The value of each net that is constant in a shift. */
  readonly tied: (net: number) => number | undefined;
}

/** A register at which a chain ends too soon. `other` takes the same bit. */
export interface Break {
  readonly register: number;
  readonly kind: 'takes-logic' | 'takes-constant' | 'forks' | 'no-output' | 'loops';
  readonly other?: number;
}

const SEVERAL = -1;

/** A net follows `source`, or its inverse. A constant follows ZERO. */
interface Follows {
  readonly source: number;
  readonly inverts: number;
}

/** For each output, the pin that it follows, or -1 for none and a constant. `tied` has the value of each constant pin. */
function followedPins(type: CellType, tied: readonly (number | undefined)[]): (Follows | undefined)[] {
  const rows = rowsWith(type, tied);
  return type.outputs.map((_, output) => {
    const offset = (row: number, pin: number): number =>
      ((type.table[row] >> output) & 1) ^ (pin < 0 ? 0 : pinValue(type, row, pin));
    const source = [-1, ...tied.keys()].find((pin) =>
      rows.every((row) => offset(row, pin) === offset(rows[0], pin)),
    );
    return source === undefined ? undefined : { source, inverts: offset(rows[0], source) };
  });
}

/** What each net follows in a shift, and for each of a cell's, the nets that this relies on. */
function followedUnder(
  netlist: Netlist,
  enables: readonly Level[],
): { follows: Follows[]; relied: Map<number, number[]>; tied: Scan['tied'] } {
  const { outputStart } = netlist;
  const follows = range(netlist.netCount).map((net): Follows => ({ source: net, inverts: 0 }));
  for (const net of [ONE, resetNet(netlist)]) follows[net] = { source: ZERO, inverts: 1 };
  for (const { net, value } of enables) follows[net] = { source: ZERO, inverts: value };
  const tiedTo = (net: number): number | undefined =>
    follows[net].source === ZERO ? follows[net].inverts : undefined;
  const [known, relied] = [
    memoized<CellType, Map<string, (Follows | undefined)[]>>(() => new Map()),
    new Map<number, number[]>(),
  ];
  for (const cell of range(netlist.cellCount).filter((each) => !isRegister(netlist, each))) {
    const [type, pins] = [typeOfCell(netlist, cell), [...pinsOf(netlist, cell)]];
    const tied = pins.map(tiedTo);
    getOrAdd(known(type), tied.join(), () => followedPins(type, tied)).forEach((own, output) => {
      if (!own) return;
      const { source, inverts } = follows[pins[own.source] ?? ZERO];
      follows[outputStart[cell] + output] = { source, inverts: inverts ^ own.inverts };
      relied.set(
        outputStart[cell] + output,
        pins.filter((_, pin) => pin === own.source || tied[pin] !== undefined),
      );
    });
  }

  return { follows, relied, tied: tiedTo };
}

/** The chains, or else where they break. */
export function traceChains(netlist: Netlist, enables: readonly Level[]): Scan | Break[] {
  const [{ follows, relied, tied }, { d, q }] = [followedUnder(netlist, enables), registersOf(netlist)];
  const takers = groupBy(d.keys(), (register) => follows[d[register]].source);
  const isState = new Set(q);
  const outputs = outputPorts(netlist).flatMap(({ nets, scan }) =>
    Array.from(nets, (net, at) => ({ net, isNamed: scan?.[at] === 'out' })),
  );
  // Scan ports are mostly added after the others.
  const shown = groupBy([...outputs.keys()].reverse(), (bit) => follows[outputs[bit].net].source);
  const breaks = [...takers].flatMap(([source, [register, ...others]]): Break[] => {
    if (source === ZERO || (source >= netlist.outputStart[0] && !isState.has(source)))
      return [register, ...others].map((each) => ({
        register: each,
        kind: source === ZERO ? 'takes-constant' : 'takes-logic',
      }));
    return others.map((each) => ({ register: each, kind: 'forks', other: register }));
  });
  const chains = [...takers.keys()]
    .filter((net) => net > ONE && net < netlist.outputStart[0])
    .sort((x, y) => x - y)
    .map((first): Chain => {
      const stages: Chain['stages'][number][] = [];
      let [last, inverts] = [first, 0];
      for (let register; (register = takers.get(last)?.[0]) !== undefined; last = q[register])
        stages.push({ register, isInverted: (inverts ^= follows[d[register]].inverts) === 1 });
      const bits = (shown.get(last) ?? []).toSorted(
        (x, y) => Number(outputs[y].isNamed) - Number(outputs[x].isNamed),
      );
      if (bits.length === 0) breaks.push({ register: stages.at(-1)!.register, kind: 'no-output' });
      return {
        first,
        stages,
        ends: bits.map((bit) => ({ bit, isInverted: (inverts ^ follows[outputs[bit].net].inverts) === 1 })),
      };
    });
  const reached = new Set(chains.flatMap(({ stages }) => stages.map(({ register }) => register)));
  if (breaks.length === 0 && reached.size < d.length)
    breaks.push({ register: d.findIndex((_, register) => !reached.has(register)), kind: 'loops' });
  if (breaks.length > 0) return breaks;

  const stageOf = new Map<number, number>();
  const serve = (net: number, stage: number): unknown =>
    stageOf.set(net, (stageOf.get(net) ?? stage) === stage ? stage : SEVERAL);
  d.forEach(serve);
  chains.forEach(({ ends }, at) => ends.forEach(({ bit }) => serve(outputs[bit].net, d.length + at)));
  for (const [net, pins] of [...relied].reverse())
    for (const pin of stageOf.has(net) ? pins : []) serve(pin, stageOf.get(net)!);
  const cells = new Set(Array.from(stageOf.keys(), (net) => driversOf(netlist)[net]));
  const length = chains.reduce((most, { stages }) => Math.max(most, stages.length), 0);
  return { enables, chains, length, cells, stageOf, tied };
}

/** Those that the source has marked. */
export function ownEnables(netlist: Netlist): Level[] {
  return (['low', 'high'] as const).flatMap((role, value) =>
    scanNets(netlist, role).map((net) => ({ net, value })),
  );
}

const found = memoized((netlist: Netlist): { scan?: Scan } => {
  // An added chain has the first test pin.
  const added = inputPorts(netlist).flatMap(({ test, nets }) => (test ? { net: nets[0], value: 1 } : []));
  const enables = [ownEnables(netlist), added.slice(-1)].find(({ length }) => length > 0);
  const traced = enables && isClocked(netlist) ? traceChains(netlist, enables) : [];
  return { scan: Array.isArray(traced) ? undefined : traced };
});

/** Where every register is in a chain from an input to an output. */
export function scanOf(netlist: Netlist): Scan | undefined {
  return found(netlist).scan;
}

/** The bit of a line that each chain takes. */
export const serialsOf = ({ chains }: Scan): number[] => chains.map(({ first }) => first - FIRST_INPUT);

/** The lanes in which the chains shift. `first` is the net of the first of these words. */
export function shiftingIn(netlist: Netlist, { enables }: Scan, words: Int32Array, first = 0): number {
  return enables.reduce(
    (lanes, { net, value }) => lanes & (words[net - first] ^ (value - 1)),
    words[resetNet(netlist) - first],
  );
}

/** How many stages a fault may give a wrong bit in a shift: 0, 1, or 2 for more. */
export function stagesDisturbed(
  netlist: Netlist,
  { cells, stageOf, tied }: Scan,
  site: FaultSite,
  { effects }: CellFault,
): number {
  if (site >= 0 && !cells.has(site)) return 0;
  const pins = faultSiteInputs(netlist, site).map(tied);
  const rows = rowsWith(faultSiteType(netlist, site), pins);
  const flipped = effects.reduce((all, { row, flips }) => (rows.includes(row) ? all | flips : all), 0);
  const stages = new Set(
    bitsOf(flipped).flatMap((output) => stageOf.get(faultSiteOutput(netlist, site) + output) ?? []),
  );
  return stages.has(SEVERAL) ? 2 : Math.min(2, stages.size);
}

/**
 * Where a block of clocks only shifts, takes the registers that `state` has as unknown through all of it at once. `spread` fills
 * in the unknown nets from those of the registers. It returns false, and changes nothing, unless the gates agree with the chains.
 */
export function shiftUnknowns(
  netlist: Netlist,
  values: Int32Array,
  unknown: Int32Array,
  state: Int32Array,
  spread: () => void,
): boolean {
  const [scan, { d, q }] = [scanOf(netlist), registersOf(netlist)];
  if (!scan || ~shiftingIn(netlist, scan, values)) return false;
  for (const { stages } of scan.chains) {
    let before = 0;
    for (const { register } of stages) before = unknown[q[register]] = (before << 1) | state[register];
  }
  spread();
  const agrees = q.every((net, at) => unknown[net] >>> 1 === (unknown[d[at]] & 0x7fffffff));
  if (agrees) d.forEach((net, at) => (state[at] = unknown[net] >>> 31));
  else unknown.fill(0);
  return agrees;
}
