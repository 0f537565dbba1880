/*
 * Finds clocks that bring every register to a known value, from any state at power-up. It holds 32 random lines side by side,
 * keeps the one that leaves the fewest registers unknown, and goes on from there.
 */

import { FIRST_INPUT, inputCount, type Netlist } from '../ir/netlist.js';
import { isFullyReset, lacksReset, registersOf, resetNet } from '../ir/register.js';
import { LANES, type Vector } from '../ir/vectors.js';
import { logicCells, Machine } from '../sim/sequential/machine.js';
import { unknownFunction } from '../sim/sequential/power-up.js';
import { maxBy, memoized, range } from '../support/collections.js';
import { lowestBit, seededRandom } from '../support/numbers.js';
import { OPENING } from './budget.js';

/** What the registers hold in one lane, and 1 for each whose content is unknown. */
interface State {
  readonly values: Int32Array;
  readonly unknown: Int32Array;
  readonly known: number;
}

/** Holds a line in each lane while that helps. Gives the best lane, for as many clocks as it gained in. */
function held(netlist: Netlist, from: State, inputs: Int32Array): { lines: Vector[]; state: State } {
  const { typeOf, pins, pinStart, outputStart } = netlist;
  const { d, q, unreset } = registersOf(netlist);
  const [machine, nets] = [new Machine(netlist), new Int32Array(netlist.netCount)];
  const [functions, running] = [netlist.types.map(unknownFunction), inputs[resetNet(netlist) - FIRST_INPUT]];
  machine.state.set(from.values.map((bit) => -bit));
  let unknown: Int32Array = from.unknown.map((bit) => -bit);
  let best = { lane: 0, clocks: 0, state: from };
  for (
    let clock = 1;
    clock <= best.clocks + OPENING.fruitlessClocks && best.state.known < q.length;
    clock++
  ) {
    const values = machine.settle(inputs);
    q.forEach((net, at) => (nets[net] = unknown[at] & (running | unreset[at])));
    for (const cell of logicCells(netlist))
      functions[typeOf[cell]](values, nets, pins, pinStart[cell], nets, outputStart[cell]);
    unknown = d.map((net, at) => nets[net] & (running | unreset[at]));
    machine.clock();
    const known = new Int32Array(LANES);
    for (const word of unknown) for (let lanes = ~word; lanes; lanes &= lanes - 1) known[lowestBit(lanes)]++;
    const lane = maxBy(range(LANES), (each) => known[each])!;
    if (known[lane] <= best.state.known) continue;
    const [own, unsure] = [machine.state, unknown].map((words) => words.map((word) => (word >> lane) & 1));
    best = { lane, clocks: clock, state: { values: own, unknown: unsure, known: known[lane] } };
  }
  const line = Uint8Array.from(inputs, (word) => (word >> best.lane) & 1);
  return { lines: range(best.clocks).map(() => line), state: best.state };
}

function search(netlist: Netlist): Vector[] | undefined {
  const [random, { q }, reset] = [seededRandom(43), registersOf(netlist), resetNet(netlist) - FIRST_INPUT];
  const zeros = new Int32Array(inputCount(netlist));
  const unknown: State = { values: q.map(() => 0), unknown: q.map(() => 1), known: 0 };
  let { lines, state } = lacksReset(netlist) ? { lines: [], state: unknown } : held(netlist, unknown, zeros);
  for (let fruitless = 0; state.known < q.length && fruitless < OPENING.fruitlessRounds;) {
    const next = held(netlist, state, zeros.map(random).with(reset, -1));
    fruitless = next.lines.length > 0 ? 0 : fruitless + 1;
    [lines, state] = [[...lines, ...next.lines], next.state];
  }
  return state.known === q.length ? lines : undefined;
}

const found = memoized((netlist: Netlist) => ({ lines: search(netlist) }));

/** Undefined where none are found. */
export function openingOf(netlist: Netlist): Vector[] | undefined {
  return isFullyReset(netlist) ? [new Uint8Array(inputCount(netlist))] : found(netlist).lines;
}
