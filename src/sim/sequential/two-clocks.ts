/*
 * Two clocks as one combinational circuit, so that the combinational tools can work on slow pins. Each pin of the second clock
 * passes a guard, which also reads that pin in the first. A slow pin is then a wrong row of its guard. The first clock needs no
 * fault, since a pin that still has its old value is right.
 */

import type { CellFault } from '../../faults/models.js';
import { hasFaultsOnPins, type PinPlace } from '../../faults/pins.js';
import type { FaultSite } from '../../faults/sites.js';
import { NetlistBuilder } from '../../ir/builder.js';
import { type CellType, cellType, type GateKind } from '../../ir/cell-type.js';
import {
  FIRST_INPUT,
  inputPorts,
  type Netlist,
  ONE,
  originOfCell,
  outputPorts,
  pinsOf,
  type Port,
  typeOfCell,
  ZERO,
} from '../../ir/netlist.js';
import { isRegister, lacksReset, registersOf, resetNet } from '../../ir/register.js';
import { GATE_TYPES } from '../../ir/self-test/gates.js';
import { netMap } from '../../ir/views.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { FaultList } from '../fault-list.js';

const GUARD = cellType({
  name: 'guard',
  inputs: ['now', 'before'],
  outputs: ['out'],
  gates: [],
  results: [0],
});

/** By the value that the pin keeps. */
const SLOW = [0b10, 0b01].map((row): CellFault => ({ effects: [{ row, flips: 1 }], label: '' }));

/** A net in the first clock, and in the second. */
type Pair = readonly [before: number, now: number];

export interface TwoClocks {
  /** Its inputs are the first line, the state and the second line. Its outputs are the second response and the last state. */
  readonly netlist: Netlist;
  readonly guardAt: (site: FaultSite, place: PinPlace) => number;
}

export const twoClocksOf = memoized((clocked: Netlist): TwoClocks => {
  const [builder, { cells, d, q, unreset }] = [new NetlistBuilder(), registersOf(clocked)];
  const [nets, ports] = [[netMap(clocked), netMap(clocked)], [] as Port[]];
  const port = (direction: Port['direction'], own: Int32Array, test = false): Int32Array => (
    ports.push({ name: `port${ports.length}`, direction, nets: own, scalar: false, test }),
    own
  );
  const addLine = (netOf: Int32Array): void => {
    for (const { nets: own, test } of inputPorts(clocked))
      netOf.set(port('input', builder.addInputs(own.length), test), own[0]);
    if (lacksReset(clocked)) netOf[resetNet(clocked)] = ONE;
  };
  addLine(nets[0]);
  const state = port('input', builder.addInputs(q.length));
  addLine(nets[1]);

  let [count, origin] = [0, originOfCell(clocked, 0)];
  const add = (type: CellType, pins: readonly number[]): number => (
    count++,
    builder.addCell(type, origin, [], pins)
  );
  const guards = new Map<FaultSite, Map<number, number>>();
  const keyOf = ({ gate = -1, pin }: PinPlace): number => 32 * (gate + 1) + pin;
  const guarded = (site: FaultSite, place: PinPlace, [before, now]: Pair): number => {
    getOrAdd(guards, site, () => new Map<number, number>()).set(keyOf(place), count);
    return add(GUARD, [now, before]);
  };
  const gate = (kind: GateKind, pins: readonly number[]): number =>
    kind === 'zero' ? ZERO : kind === 'one' ? ONE : add(GATE_TYPES[kind], pins);
  const cleared = (clock: number, register: number, net: number): number =>
    lacksReset(clocked) || unreset[register] ? net : gate('and', [nets[clock][resetNet(clocked)], net]);
  const logic = range(clocked.cellCount).filter((cell) => !isRegister(clocked, cell));

  /** For each cell that is opened: its signals in the first clock. */
  const signalsOf = new Map<number, number[]>();
  q.forEach((net, at) => (nets[0][net] = cleared(0, at, state[at])));
  for (const clock of [0, 1]) {
    const [netOf, [first]] = [nets[clock], nets];
    for (const cell of logic) {
      const [type, pins, output] = [
        typeOfCell(clocked, cell),
        pinsOf(clocked, cell),
        clocked.outputStart[cell],
      ];
      const pin = (place: PinPlace, before: number | undefined, now: number): number =>
        clock ? guarded(cell, place, [before!, now]) : now;
      const [signals, earlier] = [Array.from(pins, (net) => netOf[net]), signalsOf.get(cell) ?? []];
      origin = originOfCell(clocked, cell);
      if (hasFaultsOnPins(type)) {
        const own = add(
          type,
          signals.map((net, at) => pin({ pin: at }, first[pins[at]], net)),
        );
        type.outputs.forEach(
          (_, at) => (netOf[output + at] = pin({ pin: pins.length + at }, first[output + at], own + at)),
        );
        continue;
      }
      type.gates.forEach(({ kind, operands }, at) => {
        const own = gate(
          kind,
          operands.map((signal, place) => pin({ gate: at, pin: place }, earlier[signal], signals[signal])),
        );
        signals.push(
          operands.length > 0 ? pin({ gate: at, pin: operands.length }, earlier[signals.length], own) : own,
        );
      });
      signalsOf.set(cell, signals);
      type.results.forEach((signal, at) => (netOf[output + at] = signals[signal]));
    }
    if (clock) break;
    q.forEach((net, at) => (nets[1][net] = cleared(1, at, cleared(0, at, first[d[at]]))));
    for (let net = FIRST_INPUT; net < clocked.outputStart[0]; net++)
      if (net !== resetNet(clocked)) nets[1][net] = guarded(-net, { pin: 1 }, [first[net], nets[1][net]]);
  }
  for (const { nets: own, test } of outputPorts(clocked))
    port(
      'output',
      own.map((net) => nets[1][net]),
      test,
    );
  port(
    'output',
    d.map((net, at) => cleared(1, at, guarded(cells[at], { pin: 1 }, [nets[0][net], nets[1][net]]))),
  );
  return {
    netlist: builder.finish(clocked.name, ports),
    guardAt: (site, place) => guards.get(site)!.get(keyOf(place))!,
  };
});

/**
 * Hands `drop` the listed slow pins that `picks` takes, as faults of two clocks of logic, and takes off the list those that it
 * does. `logic` may differ from that circuit in its wiring.
 */
export function dropInTwoClocks(
  netlist: Netlist,
  faults: FaultList,
  drop: (open: FaultList) => unknown,
  picks: (site: FaultSite, fault: CellFault) => boolean = () => true,
  logic?: Netlist,
): void {
  const picked = faults.list().filter(({ site, fault }) => fault.slow && picks(site, fault));
  if (picked.length === 0) return;
  const view = twoClocksOf(netlist);
  const [listed, lists] = [new Map<number, readonly CellFault[]>(), SLOW.map((each) => [each])];
  for (const {
    site,
    fault: { slow },
  } of picked) {
    const guard = view.guardAt(site, slow!);
    listed.set(guard, listed.has(guard) ? SLOW : lists[slow!.old]);
  }
  const open = FaultList.of(logic ?? view.netlist, faults.model.captures!, listed);
  drop(open);
  for (const { site, fault } of picked)
    if (!open.undetectedIn(view.guardAt(site, fault.slow!)).includes(SLOW[fault.slow!.old]))
      faults.drop(site, (each) => each === fault);
}
