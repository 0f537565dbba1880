/*
 * Finds a scan chain by what it does, so that it is also found once it is mapped: a test input at which every register takes
 * one other, or its inverse, whatever the rest of the logic gives.
 */

import type { CellFault } from '../../faults/models.js';
import { type FaultSite, faultSiteInputs, faultSiteOutput, faultSiteType } from '../../faults/sites.js';
import type { CellType } from '../../ir/cell-type.js';
import {
  driversOf,
  inputPorts,
  type Netlist,
  ONE,
  outputPorts,
  pinsOf,
  typeOfCell,
  ZERO,
} from '../../ir/netlist.js';
import { isRegister, registersOf, resetNet } from '../../ir/register.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { pinValue, rowsWith } from '../../ir/rows.js';
import { bitsOf } from '../../support/numbers.js';

export interface ShiftRegister {
  /** The input that shifts while it is 1, and the one that is shifted in. */
  readonly shift: number;
  readonly first: number;
  /** From that input on: each register's position in `registersOf`, and whether it holds the inverse of what went in. */
  readonly stages: readonly { readonly register: number; readonly isInverted: boolean }[];
  /** All that a shift relies on. A fault in any other cell cannot disturb one. */
  readonly cells: ReadonlySet<number>;
  /** For each net that a shift relies on, the stage that it serves, or SEVERAL. The output is a stage after the last. */
  readonly stageOf: ReadonlyMap<number, number>;
  /** The value of each net that is constant in a shift. */
  readonly tied: (net: number) => number | undefined;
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

function chainUnder(netlist: Netlist, shift: number): ShiftRegister | undefined {
  const { outputStart } = netlist;
  const follows = range(netlist.netCount).map((net): Follows => ({ source: net, inverts: 0 }));
  for (const net of [ONE, shift, resetNet(netlist)]) follows[net] = { source: ZERO, inverts: 1 };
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

  const { d, q } = registersOf(netlist);
  const takers = new Map(Array.from(d, (net, register) => [follows[net].source, register]));
  const first = [...takers.keys()].find((net) => net > ONE && net < outputStart[0]);
  const stages: ShiftRegister['stages'][number][] = [];
  let [last, inverts] = [first ?? -1, 0];
  for (let register; (register = takers.get(last)) !== undefined; last = q[register])
    stages.push({ register, isInverted: (inverts ^= follows[d[register]].inverts) === 1 });
  const end = outputPorts(netlist)
    .flatMap(({ nets }) => [...nets])
    .find((net) => follows[net].source === last);
  if (first === undefined || end === undefined || stages.length < d.length) return undefined;
  const stageOf = new Map<number, number>();
  const serve = (net: number, stage: number): unknown =>
    stageOf.set(net, (stageOf.get(net) ?? stage) === stage ? stage : SEVERAL);
  [...stages.map(({ register }) => d[register]), end].forEach(serve);
  for (const [net, pins] of [...relied].reverse())
    for (const pin of stageOf.has(net) ? pins : []) serve(pin, stageOf.get(net)!);
  const cells = new Set(Array.from(stageOf.keys(), (net) => driversOf(netlist)[net]));
  return { shift, first, stages, cells, stageOf, tied: tiedTo };
}

const found = memoized((netlist: Netlist): { chain?: ShiftRegister } => {
  // A chain has the first test pin.
  const [shift] = inputPorts(netlist)
    .flatMap(({ test, nets }) => (test ? nets[0] : []))
    .slice(-1);
  return { chain: shift === undefined ? undefined : chainUnder(netlist, shift) };
});

/** Of a clocked netlist, where all its registers form one chain from an input to an output. */
export function scanChainOf(netlist: Netlist): ShiftRegister | undefined {
  return found(netlist).chain;
}

/** How many stages a fault may give a wrong bit in a shift: 0, 1, or 2 for more. */
export function stagesDisturbed(
  netlist: Netlist,
  { cells, stageOf, tied }: ShiftRegister,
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
 * in the unknown nets from those of the registers. It returns false, and changes nothing, unless the gates agree with the chain.
 */
export function shiftUnknowns(
  netlist: Netlist,
  values: Int32Array,
  unknown: Int32Array,
  state: Int32Array,
  spread: () => void,
): boolean {
  const [chain, { d, q }] = [scanChainOf(netlist), registersOf(netlist)];
  if (!chain || ~(values[chain.shift] & values[resetNet(netlist)])) return false;
  let before = 0;
  for (const { register } of chain.stages) before = unknown[q[register]] = (before << 1) | state[register];
  spread();
  const agrees = q.every((net, at) => unknown[net] >>> 1 === (unknown[d[at]] & 0x7fffffff));
  if (agrees) d.forEach((net, at) => (state[at] = unknown[net] >>> 31));
  else unknown.fill(0);
  return agrees;
}
