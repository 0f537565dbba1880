import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { bodyOf } from '../../ir/elements/element.js';
import { markedOutputs } from '../../ir/liveness.js';
import { FIRST_INPUT, inputCount, type Netlist, ONE, originOfCell, pinsOf } from '../../ir/netlist.js';
import { isClocked, isRegister, type Registers, registersOf, resetNet } from '../../ir/register.js';
import { bitAt, LANES, lanesOf, type Vectors } from '../../ir/vectors.js';
import { memoized, range } from '../../support/collections.js';
import { type Adjacency, buildAdjacency } from '../../support/graph.js';
import { lowBits } from '../../support/numbers.js';
import { formatCount } from '../../support/text.js';
import { runArray } from '../elements/array-machine.js';
import { outputNets, responsesTo } from '../logic.js';
import { Batches } from './batches.js';
import { type Chain, scanOf, shiftingIn } from './scan-chain.js';

/** The cells that are not registers, in order. */
export const logicCells = memoized((netlist: Netlist): Int32Array =>
  Int32Array.from(range(netlist.cellCount).filter((cell) => !isRegister(netlist, cell))),
);

/** The cells that are not registers, and that some of these nets depend on within a clock. */
function cellsBehind(netlist: Netlist, nets: Int32Array): Int32Array {
  const marks = new Uint8Array(netlist.netCount);
  for (const net of nets) marks[net] = 1;
  return logicCells(netlist)
    .toReversed()
    .filter((cell) => {
      if (!markedOutputs(netlist, cell, marks)) return false;
      for (const net of pinsOf(netlist, cell)) marks[net] = 1;
      return true;
    })
    .reverse();
}

const logicOf = memoized((netlist: Netlist) => new Batches(netlist, logicCells(netlist)));

/** Whether the values of so many nets can be kept for so many clocks. */
export function hasRoom(nets: number, clocks: number): boolean {
  return nets * clocks <= LIMITS.netValues;
}

/** Refuses a test that is too long for its design, before memory is spent on it. */
export function requireRoom(netlist: Netlist, clocks: number, nets = netlist.netCount): void {
  if (hasRoom(nets, clocks)) return;
  const spans = Array.from(registersOf(netlist).cells, (cell) => originOfCell(netlist, cell).span);
  const what = `clocks in the test of these registers, for a design of ${formatCount(netlist.netCount)} nets`;
  fail('over-limit', spans.find(Boolean), what, Math.floor(LIMITS.netValues / nets));
}

/** For each stage of a chain, its register, and all ones where it takes the inverse of the one before. */
const linksOf = memoized(({ stages }: Chain) => ({
  registers: Int32Array.from(stages, ({ register }) => register),
  inverts: Int32Array.from(
    stages,
    (own, at) => -Number(own.isInverted !== (stages[at - 1]?.isInverted ?? false)),
  ),
}));

/** A good clocked circuit, in 32 lanes that run side by side. Its registers start at 0. */
export class Machine {
  readonly values: Int32Array;
  /** What each register holds, in the order of `registersOf`. */
  readonly state: Int32Array;
  private readonly registers: Registers;
  private readonly reset: number;

  constructor(readonly netlist: Netlist) {
    this.registers = registersOf(netlist);
    this.reset = resetNet(netlist);
    this.values = new Int32Array(netlist.netCount);
    this.values[ONE] = -1;
    this.state = new Int32Array(this.registers.cells.length);
  }

  /** The value of every net under these inputs. A low `rst_n` clears the registers at once. */
  settle(inputs: ArrayLike<number>): Int32Array {
    const { netlist, values, state } = this;
    const { q, unreset } = this.registers;
    values.set(inputs, FIRST_INPUT);
    const running = values[this.reset];
    for (let at = 0; at < q.length; at++) values[q[at]] = state[at] & (running | unreset[at]);
    logicOf(netlist).simulate(values);
    return values;
  }

  /** The rising edge. Returns the lanes in which some register changed. */
  clock(): number {
    const { values, state } = this;
    const { d, unreset } = this.registers;
    const running = values[this.reset];
    let changed = 0;
    for (let at = 0; at < d.length; at++) {
      const next = values[d[at]] & (running | unreset[at]);
      changed |= next ^ state[at];
      state[at] = next;
    }
    return changed;
  }

  /**
   * Applies one vector a clock to every lane, and gives the value of each of `nets` before each edge. It first finds the states
   * of a block of clocks, and then the nets of all those at once.
   */
  run(lines: Vectors, nets?: Int32Array): Vectors {
    const { netlist } = this;
    const width = nets?.length ?? netlist.netCount;
    requireRoom(netlist, lines.count, width);
    const logic = nets ? new Batches(netlist, cellsBehind(netlist, nets)) : logicOf(netlist);
    const values = new Int32Array(netlist.netCount);
    values[ONE] = -1;
    const blocks = lines.blocks.map((inputs, at) => {
      values.set(inputs, FIRST_INPUT);
      this.advance(values, Math.min(LANES, lines.count - at * LANES));
      logic.simulate(values);
      const [block, lanes] = [new Int32Array(width), lanesOf(lines, at)];
      for (let bit = 0; bit < width; bit++) block[bit] = values[nets ? nets[bit] : bit] & lanes;
      return block;
    });
    return { count: lines.count, width, blocks };
  }

  /** `block` has the inputs of a clock in each lane, and gets the outputs of the registers. */
  private advance(block: Int32Array, clocks: number): void {
    const [{ q }, scan] = [this.registers, scanOf(this.netlist)];
    const shifts = scan ? shiftingIn(this.netlist, scan, block) : 0;
    const inputs = block.subarray(FIRST_INPUT, FIRST_INPUT + inputCount(this.netlist));
    const line = new Int32Array(inputs.length);
    for (let lane = 0; lane < clocks; lane++) {
      const from = lane;
      while (lane < clocks && (shifts >>> lane) & 1) lane++;
      if (lane > from) for (const chain of scan!.chains) this.shift(chain, block, from, lane);
      if (lane === clocks) return;
      for (let bit = 0; bit < line.length; bit++) line[bit] = -((inputs[bit] >>> lane) & 1);
      const values = this.settle(line);
      for (let at = 0; at < q.length; at++) block[q[at]] ^= (block[q[at]] ^ values[q[at]]) & (1 << lane);
      this.clock();
    }
  }

  /** While a chain shifts, each stage has what the one before had a lane earlier, whatever the logic gives. */
  private shift(chain: Chain, block: Int32Array, from: number, to: number): void {
    const [{ state }, { q }, { registers, inverts }] = [this, this.registers, linksOf(chain)];
    const [lanes, first] = [lowBits(to) & ~lowBits(from), 1 << from];
    for (let stage = 0, before = block[chain.first]; stage < registers.length; stage++) {
      const register = registers[stage];
      const taken = before ^ inverts[stage];
      before = ((taken << 1) & ~first) | (state[register] & first);
      block[q[register]] = ~lanes ? (block[q[register]] & ~lanes) | (before & lanes) : before;
      state[register] = (taken << (LANES - to)) >> 31;
    }
  }
}

/** The good responses of any netlist. With registers, each line is a clock. */
export function responsesOf(netlist: Netlist, lines: Vectors): Vectors {
  if (bodyOf(netlist)) return runArray(netlist, lines).responses;
  return isClocked(netlist)
    ? new Machine(netlist).run(lines, outputNets(netlist))
    : responsesTo(netlist, lines);
}

/** The response bits that each net drives. */
export const responseBitsOf = memoized((netlist: Netlist): Adjacency =>
  buildAdjacency(netlist.netCount, (add) => outputNets(netlist).forEach(add)),
);

export function isReset(netlist: Netlist, lines: Vectors, line: number): boolean {
  return bitAt(lines, line, resetNet(netlist) - FIRST_INPUT) === 0;
}

export function usesReset(netlist: Netlist, lines: Vectors): boolean {
  const bit = resetNet(netlist) - FIRST_INPUT;
  return lines.blocks.some((block, at) => ~block[bit] & lanesOf(lines, at));
}

/**
 * Like `Machine.run` with no reset, but with a clock in each lane. It simulates a block again until the registers agree with
 * the lane before, which takes two passes where nothing reads them.
 */
export function runInLanes(netlist: Netlist, lines: Vectors): Vectors {
  const { d, q } = registersOf(netlist);
  let before = new Int32Array(netlist.netCount);
  const blocks = lines.blocks.map((inputs) => {
    const values = new Int32Array(netlist.netCount);
    values[ONE] = -1;
    values.set(inputs, FIRST_INPUT);
    for (let moves = true; moves;) {
      logicOf(netlist).simulate(values);
      moves = false;
      q.forEach((net, at) => {
        const next = (values[d[at]] << 1) | (before[d[at]] >>> 31);
        moves ||= next !== values[net];
        values[net] = next;
      });
    }
    return (before = values);
  });
  return { count: lines.count, width: netlist.netCount, blocks };
}
