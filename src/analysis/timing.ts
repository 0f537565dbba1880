/* Gives each net of a pipeline its stage, by union-find over the wires with a register counting one clock. */

import { driversOf, inputPorts, type Netlist, ONE, pinsOf, readersOf } from '../ir/netlist.js';
import { hasFeedback, hasPlainReset, isRegister, readsReset, registersOf } from '../ir/register.js';
import { outputNets, simulateBlock } from '../sim/logic.js';
import { idleInputs } from '../sim/normal-inputs.js';
import { memoized, range } from '../support/collections.js';
import { itemsOf } from '../support/graph.js';

/** When one vector passes each net of an array with no feedback, in clocks from its start. */
export interface Timing {
  /** A net's stage is that of its cell's pins, or one more behind a register, wherever the wiring allows. */
  readonly stage: Int32Array;
  /** The clocks over which a net must hold its value for each output to be right at its own stage. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** The last stage of an output. */
  readonly latency: number;
}

/** Union-find in which each net knows how many clocks it lies behind its parent. */
class Offsets {
  private readonly parent: Int32Array;
  readonly offset: Int32Array;

  constructor(nets: number) {
    this.parent = Int32Array.from(range(nets));
    this.offset = new Int32Array(nets);
  }

  /** Afterwards the net's offset is from its root. */
  root(net: number): number {
    const { parent, offset } = this;
    const path: number[] = [];
    for (; parent[net] !== net; net = parent[net]) path.push(net);
    for (const each of path.reverse()) {
      offset[each] += offset[parent[each]];
      parent[each] = net;
    }
    return net;
  }

  /** Does nothing where the two are already related. */
  join(early: number, late: number, clocks: number): void {
    const [x, y] = [this.root(early), this.root(late)];
    if (x === y) return;
    this.parent[y] = x;
    this.offset[y] = this.offset[early] + clocks - this.offset[late];
  }
}

function stagesOf(netlist: Netlist): Int32Array {
  const { netCount, outputStart } = netlist;
  const readers = readersOf(netlist);
  const drivers = driversOf(netlist);
  const offsets = new Offsets(netCount);
  const nets = range(netCount).slice(ONE + 1);
  const fanOut = (net: number): number => readers.start[net + 1] - readers.start[net];
  // An input that is broadcast to several stages comes last, so that it is the one left to be held.
  const inputs = nets.filter((net) => drivers[net] < 0).sort((x, y) => fanOut(x) - fanOut(y));
  for (const net of [...nets.slice(inputs.length), ...inputs]) {
    if (drivers[net] >= 0) offsets.join(outputStart[drivers[net]], net, 0);
    for (const cell of itemsOf(readers, net))
      offsets.join(net, outputStart[cell], Number(isRegister(netlist, cell)));
  }
  const roots = range(netCount).map((net) => offsets.root(net));
  const least = new Int32Array(netCount);
  roots.forEach((root, net) => (least[root] = Math.min(least[root], offsets.offset[net])));
  return offsets.offset.map((offset, net) => offset - least[roots[net]]);
}

const NEVER = 2 ** 30;

export const timingOf = memoized((netlist: Netlist): Timing => {
  const { outputStart } = netlist;
  const stage = stagesOf(netlist);
  const [from, to] = [NEVER, -NEVER].map((value) => new Int32Array(netlist.netCount).fill(value));
  const need = (net: number, first: number, last: number): void => {
    from[net] = Math.min(from[net], first);
    to[net] = Math.max(to[net], last);
  };
  for (const net of outputNets(netlist)) need(net, stage[net], stage[net]);
  for (let cell = netlist.cellCount - 1; cell >= 0; cell--) {
    const delay = Number(isRegister(netlist, cell));
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) {
      if (from[net] < NEVER)
        for (const pin of pinsOf(netlist, cell)) need(pin, from[net] - delay, to[net] - delay);
    }
  }
  const earliest = from.reduce((x, y) => Math.min(x, y));
  // A net that no output needs gets the single clock 0.
  const shifted = (times: Int32Array): Int32Array =>
    times.map((time) => (Math.abs(time) === NEVER ? 0 : time - earliest));
  const latency = outputNets(netlist).reduce((last, net) => Math.max(last, stage[net] - earliest), 0);
  return { stage: stage.map((time) => time - earliest), from: shifted(from), to: shifted(to), latency };
});

/** Whether its registers only delay. */
export function isPipeline(netlist: Netlist): boolean {
  return !hasFeedback(netlist) && !readsReset(netlist);
}

/** In normal operation each input is read in one clock only, so that vectors pass through without meeting. */
export function isBalanced(netlist: Netlist): boolean {
  if (!isPipeline(netlist)) return false;
  const { from, to } = timingOf(netlist);
  return inputPorts(netlist).every(({ test, nets }) => test || nets.every((net) => from[net] === to[net]));
}

/** Whether a reset leaves the state that inputs of 0 lead to. The netlist has no feedback. */
function restsAtReset(netlist: Netlist): boolean {
  const values = simulateBlock(netlist, new Int32Array(0));
  return registersOf(netlist).q.every((net) => values[net] === 0);
}

/** Whether normal operation, from reset on, applies just the rows that it would with wires for registers. */
export function actsAsWires(netlist: Netlist): boolean {
  return isBalanced(netlist) && hasPlainReset(netlist) && restsAtReset(netlist);
}

/** Whether every wire joins pins of one stage, so that values, and a reset's zeros, move through the stages as fronts. */
export function keepsStages(netlist: Netlist, normalOperation: boolean): boolean {
  if (!isPipeline(netlist)) return false;
  const { stage } = timingOf(netlist);
  const isIdle = idleInputs(netlist, normalOperation);
  return range(netlist.cellCount).every((cell) => {
    const wanted = stage[netlist.outputStart[cell]] - Number(isRegister(netlist, cell));
    return pinsOf(netlist, cell).every((net) => net <= ONE || isIdle[net] || stage[net] === wanted);
  });
}
