import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { FIRST_INPUT, type Netlist, ONE, originOfCell } from '../../ir/netlist.js';
import { isClocked, isRegister, type Registers, registersOf, resetNet } from '../../ir/register.js';
import { bitAt, emptyVectors, type Vectors } from '../../ir/vectors.js';
import { memoized, range } from '../../support/collections.js';
import { type Adjacency, buildAdjacency } from '../../support/graph.js';
import { formatCount } from '../../support/text.js';
import { cellFunction, outputNets, responsesTo } from '../logic.js';

/** The cells that are not registers, in order. */
export const logicCells = memoized((netlist: Netlist): Int32Array =>
  Int32Array.from(range(netlist.cellCount).filter((cell) => !isRegister(netlist, cell))),
);

/** Evaluates every cell but the registers. */
function simulateLogic(netlist: Netlist, values: Int32Array): void {
  const { typeOf, pins, pinStart, outputStart } = netlist;
  const [cells, functions] = [logicCells(netlist), netlist.types.map(cellFunction)];
  for (let at = 0; at < cells.length; at++)
    functions[typeOf[cells[at]]](values, pins, pinStart[cells[at]], values, outputStart[cells[at]]);
}

/** Refuses a test that is too long for its design, before memory is spent on it. */
export function requireRoom(netlist: Netlist, clocks: number): void {
  const most = Math.floor(LIMITS.netValues / netlist.netCount);
  if (clocks <= most) return;
  const spans = Array.from(registersOf(netlist).cells, (cell) => originOfCell(netlist, cell).span);
  const what = `clocks in the test of these registers, for a design of ${formatCount(netlist.netCount)} nets`;
  fail('over-limit', spans.find(Boolean), what, most);
}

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
    simulateLogic(netlist, values);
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

  /** Applies one vector a clock to every lane, and gives the value of each of `nets` before each edge. */
  run(lines: Vectors, nets?: Int32Array): Vectors {
    requireRoom(this.netlist, lines.count);
    const trace = emptyVectors(lines.count, nets?.length ?? this.netlist.netCount);
    const inputs = new Int32Array(lines.width);
    for (let line = 0; line < lines.count; line++) {
      for (let bit = 0; bit < inputs.length; bit++) inputs[bit] = -bitAt(lines, line, bit);
      const values = this.settle(inputs);
      const [block, lane] = [trace.blocks[line >> 5], 1 << (line & 31)];
      for (let at = 0; at < block.length; at++) block[at] |= values[nets ? nets[at] : at] & lane;
      this.clock();
    }
    return trace;
  }
}

/** The good responses of any netlist. With registers, each line is a clock. */
export function responsesOf(netlist: Netlist, lines: Vectors): Vectors {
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
  return range(lines.count).some((line) => isReset(netlist, lines, line));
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
      simulateLogic(netlist, values);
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
