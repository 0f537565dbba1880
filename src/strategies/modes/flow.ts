/*
 * How data flow through a circuit in a mode. A register whose load is taken is a plain flip-flop there. The loops that are left
 * are true ones, such as an accumulator's: each is cut at the pins that read its narrowest register.
 */

import { Held } from '../../analysis/held.js';
import type { Circuit } from '../../ir/family.js';
import { driversOf, FIRST_INPUT, inputPorts, markNets, type Netlist, pinsOf } from '../../ir/netlist.js';
import { isRegister, registersOf } from '../../ir/register.js';
import { type Level, registersIn } from '../../ir/structure.js';
import { outputNets } from '../../sim/logic.js';
import { countsOf, maxBy, range } from '../../support/collections.js';
import { buildAdjacency, postOrder, stronglyConnected } from '../../support/graph.js';
import { NARROW_BITS } from './budget.js';
import { levelsOf, loadsOf, type Mode, takenUnder } from './settings.js';

export interface Flow {
  readonly held: Held;
  /** The outputs that data reach, and the cells behind them, each after those that it reads. */
  readonly outputs: readonly number[];
  readonly cells: readonly number[];
  /** Positions in `pins` at which loops are cut, and whether that leaves a pipeline. */
  readonly cuts: ReadonlySet<number>;
  readonly isOpen: boolean;
  /** Of the flip-flops that can load, the share that do. */
  readonly loading: number;
  /** For each cell, the most registers between an input and its outputs. */
  readonly stages: Int32Array;
  /** The clocks that a vector takes to reach every output, and those that the controls need before the first can enter. */
  readonly depth: number;
  readonly warmUp: number;
}

function cellsOnLoops(held: Held, cells: readonly number[], cuts: ReadonlySet<number>): Set<number> {
  const before = cells.map((cell) => held.driving(held.netsBefore(cell, (at) => cuts.has(at))));
  const component = stronglyConnected(
    buildAdjacency(held.netlist.cellCount, (add) =>
      cells.forEach((cell, at) => before[at].forEach((other) => add(cell, other))),
    ),
  );
  const sizes = countsOf(cells.map((cell) => component[cell]));
  return new Set(cells.filter((cell, at) => sizes.get(component[cell])! > 1 || before[at].includes(cell)));
}

function behind(held: Held, nets: Iterable<number>, cuts?: ReadonlySet<number>): number[] {
  return postOrder(held.driving(nets), (cell) =>
    held.driving(held.netsBefore(cell, (at) => cuts?.has(at) === true)),
  );
}

function cutLoops(
  { netlist, structure }: Circuit,
  held: Held,
  cells: readonly number[],
): Pick<Flow, 'cuts' | 'isOpen'> {
  const [cuts, drivers] = [new Set<number>(), driversOf(netlist)];
  for (let words = registersIn(structure), looped; (looped = cellsOnLoops(held, cells, cuts)).size > 0;) {
    const onLoops = looped;
    words = words.filter(({ bits }) => bits.some((net) => onLoops.has(drivers[net])));
    const word = maxBy(words, ({ bits }) => -bits.length);
    if (!word) return { cuts, isOpen: false };
    words = words.filter((each) => each !== word);
    const bits = new Set(word.bits);
    for (const cell of behind(held, bits, cuts).filter((each) => !isRegister(netlist, each)))
      pinsOf(netlist, cell).forEach(
        (net, pin) => bits.has(net) && held.cell(cell).matters[pin] && cuts.add(netlist.pinStart[cell] + pin),
      );
  }
  return { cuts, isOpen: true };
}

/** Tells whether any of some inputs leads to a net. */
function reachOf(
  held: Held,
  cells: readonly number[],
  isSource: (input: number) => boolean,
): (net: number) => boolean {
  const [drivers, reached] = [driversOf(held.netlist), new Uint8Array(held.netlist.cellCount)];
  const isReached = (net: number): boolean =>
    drivers[net] < 0 ? net >= FIRST_INPUT && isSource(net) : reached[drivers[net]] === 1;
  for (let open = cells, before = Infinity; open.length < before;) {
    before = open.length;
    open = open.filter((cell) => !(reached[cell] = Number(held.netsBefore(cell).some(isReached))));
  }
  return isReached;
}

/** Others hang on the controls alone, and are no part of the flow. */
function outputsOfData(netlist: Netlist, held: Held): number[] {
  const isReached = reachOf(held, behind(held, outputNets(netlist)), () => true);
  return [...outputNets(netlist)].filter((net) => driversOf(netlist)[net] >= 0 && isReached(net));
}

/** Whether a loop that no data reach decides what registers load: then a state machine runs the circuit, and no input does. */
function isRunByState(
  circuit: Circuit,
  held: Held,
  cells: readonly number[],
  cuts: ReadonlySet<number>,
): boolean {
  const { netlist } = circuit;
  const isData = markNets(
    netlist,
    inputPorts(netlist).filter(({ nets }) => nets.length > NARROW_BITS),
  );
  const isReached = reachOf(held, cells, (net) => isData[net] === 1);
  const deciding = new Set(
    behind(
      held,
      loadsOf(circuit).flatMap(({ when }) => when.map(({ net }) => net)),
    ),
  );
  return [...cuts].some(
    (at) => !isReached(netlist.pins[at]) && deciding.has(driversOf(netlist)[netlist.pins[at]]),
  );
}

/** Those that every setting has. */
function sharedLevels(netlist: Netlist, { settings }: Mode): Level[] {
  const [first, ...others] = settings.map((setting) => levelsOf(netlist, setting));
  return first.filter(({ net, value }) =>
    others.every((own) => own.some((level) => level.net === net && level.value === value)),
  );
}

export function flowOf(circuit: Circuit, mode: Mode): Flow {
  const { netlist } = circuit;
  const [{ d, q }, drivers] = [registersOf(netlist), driversOf(netlist)];
  const taken = mode.settings.flatMap((setting) => [...takenUnder(netlist, setting, loadsOf(circuit))]);
  const loaded = new Map(taken.flatMap(([{ sets, to }]) => sets.map((net, bit) => [net, to[bit]] as const)));
  const held = new Held(
    netlist,
    sharedLevels(netlist, mode),
    d.map((net, at) => loaded.get(q[at]) ?? net),
  );
  const outputs = outputsOfData(netlist, held);
  const uncut = behind(held, outputs);
  const { cuts, isOpen: isAcyclic } = cutLoops(circuit, held, uncut);
  const isOpen = isAcyclic && (cuts.size === 0 || !isRunByState(circuit, held, uncut, cuts));
  const [cells, stages] = [behind(held, outputs, cuts), new Int32Array(netlist.cellCount)];
  for (const cell of cells) {
    const before = held.driving(held.netsBefore(cell, (at) => cuts.has(at)));
    stages[cell] = Math.max(0, ...before.map((each) => stages[each])) + Number(isRegister(netlist, cell));
  }
  const most = (values: ArrayLike<number>): number =>
    range(values.length).reduce((own, at) => Math.max(own, values[at]), 0);
  // A register that loads only now and then keeps a vector waiting.
  const wait = most(taken.map(([, { period }]) => period - 1));
  const warmUp = most(
    taken.map(([{ sets }, { first }]) => first + 1 - Math.max(1, stages[drivers[sets[0]]])),
  );
  const loading = loaded.size / Math.max(1, new Set(loadsOf(circuit).flatMap(({ sets }) => sets)).size);
  return {
    held,
    outputs,
    cells,
    cuts,
    isOpen,
    loading,
    stages,
    depth: Math.max(1, most(stages)) + wait,
    warmUp,
  };
}
