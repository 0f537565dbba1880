/*
 * Finds the inputs to hold so that the registers load. SAT sets the conditions that the front end read off the source, over
 * some clocks of held inputs, since a condition may pass registers of its own. Simulation then frees each input that it can.
 */

import {
  driversOf,
  FIRST_INPUT,
  inputCount,
  inputPorts,
  type Netlist,
  ONE,
  pinsOf,
  typeOfCell,
} from '../../ir/netlist.js';
import type { Circuit } from '../../ir/family.js';
import { isRegister, resetNet } from '../../ir/register.js';
import { type Branch, type Level, operatorsIn, registersIn } from '../../ir/structure.js';
import { and, cellOutputs, or } from '../../sat/formulas.js';
import { FALSE, type Literal, type Solver, TRUE, withSolver } from '../../sat/solver.js';
import { Machine } from '../../sim/sequential/machine.js';
import { getOrAdd, groupBy, range, sum } from '../../support/collections.js';
import { postOrder } from '../../support/graph.js';
import { seededRandom } from '../../support/numbers.js';
import { QUIET_CLOCKS, SETTING } from './budget.js';

/** An input port by its position, and a bit of it. That names the same input at every size. */
export type Pin = readonly [port: number, bit: number];
/** Some inputs, each with a value. */
export type Setting = readonly (readonly [...Pin, value: number])[];

export interface Mode {
  /** Mostly one. Where registers load at different times, each vector is applied under these in turn. */
  readonly settings: readonly Setting[];
  /** Makes the synchronous resets act. */
  readonly clear?: Setting;
}

export function pinOf(netlist: Netlist, net: number): Pin {
  const ports = inputPorts(netlist);
  const port = ports.findIndex(({ nets }) => nets.includes(net));
  return [port, net - ports[port].nets[0]];
}

/** With the reset at rest, and without the pins that this size lacks. */
export function levelsOf(netlist: Netlist, setting: Setting): Level[] {
  const ports = inputPorts(netlist);
  const own = setting.flatMap(([port, bit, value]) =>
    bit < ports[port]?.nets.length ? { net: ports[port].nets[bit], value } : [],
  );
  return [...own, { net: resetNet(netlist), value: 1 }];
}

/** A word of 32 lanes for each input. */
export function withLevels(words: Int32Array, levels: readonly Level[]): Int32Array {
  const own = words.slice();
  for (const { net, value } of levels) own[net - FIRST_INPUT] = -value;
  return own;
}

/** The clock in which a branch is first taken, and the most clocks from one time to the next. */
export interface Timing {
  readonly first: number;
  readonly period: number;
}

/** The branches that are taken again and again under a setting, whatever the other inputs. */
export function takenUnder(
  netlist: Netlist,
  setting: Setting,
  branches: readonly Branch[],
): Map<Branch, Timing> {
  const random = seededRandom(47);
  const [machine, inputs] = [
    new Machine(netlist),
    withLevels(new Int32Array(inputCount(netlist)).map(random), levelsOf(netlist, setting)),
  ];
  const [taken, timings] = [branches.map(() => 0), new Map<Branch, Timing & { last: number }>()];
  let clock = 0;
  for (let quiet = 0; quiet < QUIET_CLOCKS; clock++, quiet++) {
    const values = machine.settle(inputs);
    branches.forEach((branch, at) => {
      taken[at] |= branch.when.reduce((lanes, { net, value }) => lanes & (values[net] ^ (value - 1)), -1);
      if (taken[at] !== -1) return;
      const { first = clock, period = 1, last = clock } = timings.get(branch) ?? {};
      if (first === clock) quiet = 0;
      timings.set(branch, { first, period: Math.max(period, clock - last), last: clock });
      taken[at] = 0;
    });
    machine.clock();
  }
  return new Map([...timings].filter(([, { last }]) => last >= clock - SETTING.last));
}

function cellsBehind(netlist: Netlist, nets: Iterable<number>): number[] {
  const drivers = driversOf(netlist);
  const driving = (own: Iterable<number>): number[] => Array.from(own, (net) => drivers[net]);
  return postOrder(driving(nets), (cell) => driving(pinsOf(netlist, cell)));
}

/** The clocks of a circuit whose inputs are held, from a state of zeros. It encodes only what is asked for. */
class HeldClocks {
  readonly inputs = new Map<number, Literal>();
  private readonly frames = range(SETTING.clocks).map(() => new Map<number, Literal[]>());

  constructor(
    readonly solver: Solver,
    private readonly netlist: Netlist,
  ) {}

  /** Whether a branch is taken in one of the last clocks. */
  takes({ when }: Branch): Literal {
    const inClock = (back: number): Literal =>
      and(
        this.solver,
        when.map(({ net, value }) => (value ? 1 : -1) * this.literal(net, SETTING.clocks - 1 - back)),
      );
    return or(this.solver, range(SETTING.last).map(inClock));
  }

  private literal(net: number, clock: number): Literal {
    const { netlist, solver } = this;
    const cell = driversOf(netlist)[net];
    if (net <= ONE || net === resetNet(netlist)) return net ? TRUE : FALSE;
    if (cell < 0) return getOrAdd(this.inputs, net, () => solver.variable());
    return getOrAdd(this.frames[clock], cell, () => {
      const pins = [...pinsOf(netlist, cell)];
      if (isRegister(netlist, cell)) return [clock > 0 ? this.literal(pins[0], clock - 1) : FALSE];
      return cellOutputs(
        solver,
        typeOfCell(netlist, cell),
        pins.map((pin) => this.literal(pin, clock)),
      );
    })[net - netlist.outputStart[cell]];
  }
}

/** A setting that takes as many of the branches as it can, the earlier ones first, and only one for any flip-flop. */
function settingFor(netlist: Netlist, branches: readonly Branch[]): { setting: Setting; taken: Branch[] } {
  const wanted: Branch[] = [];
  let setting = withSolver((solver): Setting => {
    const [clocks, literals, set] = [new HeldClocks(solver, netlist), new Set<Literal>(), new Set<number>()];
    const known = new Map<string, Literal>();
    for (const branch of branches.filter(({ when }) => when.length > 0)) {
      if (branch.sets.some((net) => set.has(net))) continue;
      const literal = getOrAdd(known, JSON.stringify(branch.when), () => clocks.takes(branch));
      if (!literals.has(literal) && solver.solve([...literals, literal], SETTING.conflicts) !== 'satisfiable')
        continue;
      literals.add(literal);
      wanted.push(branch);
      for (const net of branch.sets) set.add(net);
    }
    if (solver.solve([...literals], SETTING.clocks * SETTING.conflicts) !== 'satisfiable') return [];
    return [...clocks.inputs]
      .sort(([x], [y]) => x - y)
      .map(([net, literal]) => [...pinOf(netlist, net), Number(solver.value(literal))]);
  });
  const taken = [...takenUnder(netlist, setting, wanted).keys()];
  for (const entry of setting.toReversed()) {
    const without = setting.filter((each) => each !== entry);
    if (takenUnder(netlist, without, taken).size === taken.length) setting = without;
  }
  return { setting, taken };
}

/** Those whose conditions are control. One that looks at much logic, or at a product, looks at data. */
function underControl({ netlist, structure }: Circuit, branches: readonly Branch[]): Branch[] {
  const drivers = driversOf(netlist);
  const products = new Set(
    operatorsIn(structure).flatMap(({ operator, result }) =>
      operator === '*' ? result.map((net) => drivers[net]) : [],
    ),
  );
  const verdicts = new Map<number, boolean>();
  const isControl = ({ net }: Level): boolean =>
    getOrAdd(verdicts, net, () => {
      const cells = cellsBehind(netlist, [net]);
      return cells.length <= SETTING.cells && !cells.some((cell) => products.has(cell));
    });
  return branches.filter(({ when }) => when.every(isControl));
}

/** Whether a register takes in what it holds, through logic alone. */
function readsItself(netlist: Netlist, { sets, to }: Branch): boolean {
  const drivers = driversOf(netlist);
  const driving = (nets: Iterable<number>): number[] => Array.from(nets, (net) => drivers[net]);
  const own = new Set(driving(sets));
  return postOrder(driving(to), (cell) =>
    isRegister(netlist, cell) ? [] : driving(pinsOf(netlist, cell)),
  ).some((cell) => own.has(cell));
}

export function loadsOf({ structure }: Circuit): Branch[] {
  return registersIn(structure).flatMap(({ loads }) => loads);
}

/** Wide registers go first, and a branch that brings new data before one that closes a loop. */
export function modeOf(circuit: Circuit): Mode {
  const { netlist, structure } = circuit;
  const registers = registersIn(structure).toSorted(
    (x, y) => y.bits.length - x.bits.length || Number(x.name > y.name) - Number(x.name < y.name),
  );
  const inOrder = (loads: readonly Branch[]): readonly Branch[] =>
    loads.length > 1
      ? [false, true].flatMap(
          (isLoop) => groupBy(loads, (load) => readsItself(netlist, load)).get(isLoop) ?? [],
        )
      : loads;
  let open = underControl(
    circuit,
    registers.flatMap(({ loads }) => inOrder(loads)),
  );
  const found: ReturnType<typeof settingFor>[] = [];
  do {
    const own = settingFor(netlist, open);
    if (own.taken.length === 0 && found.length > 0) break;
    found.push(own);
    const set = new Set(own.taken.flatMap(({ sets }) => sets));
    open = open.filter(({ sets }) => !sets.some((net) => set.has(net)));
  } while (open.length > 0 && found.length < SETTING.settings);

  // A register that feeds others has to load before they do.
  const cellsBefore = ({ taken }: (typeof found)[number]): number =>
    cellsBehind(
      netlist,
      taken.flatMap(({ to }) => to),
    ).length;
  const clear = settingFor(
    netlist,
    underControl(
      circuit,
      registers.flatMap(({ clears }) => clears),
    ),
  );
  return {
    settings: found.sort((x, y) => cellsBefore(x) - cellsBefore(y)).map(({ setting }) => setting),
    clear: sum(clear.taken.map(({ sets }) => sets.length)) > 0 ? clear.setting : undefined,
  };
}
