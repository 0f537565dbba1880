/* Event-driven simulation of one error, to every output that it reaches. */

import { LIMITS } from '../diagnostics/limits.js';
import { markNets, type Netlist, outputPorts, readersOf } from '../ir/netlist.js';
import { memoized } from '../support/collections.js';
import { lowestBit } from '../support/numbers.js';
import { WorkList } from '../support/work-list.js';
import { cellFunction, rowLanes } from './logic.js';

const outputMarks = memoized((netlist: Netlist) => markNets(netlist, outputPorts(netlist)));

/** Like `rowLanes`, for an input bit too, whose row is its value. */
export function siteRowLanes(
  netlist: Netlist,
  site: number,
  good: Int32Array,
  within: number,
  lanes: Int32Array,
): void {
  if (site >= 0) return rowLanes(netlist, site, good, within, lanes);
  lanes[0] = within & ~good[-site];
  lanes[1] = within & good[-site];
}

/** Finds every output that an error reaches under one block of vectors, where `Propagation` only asks whether any is. */
export class ErrorTrace {
  /** Counts the cells evaluated, for callers with a budget. */
  work = 0;
  private readonly values: Int32Array;
  private readonly functions;
  private readonly readers;

  /** The cells that have a wrong input and are yet to be evaluated. */
  private readonly waiting: WorkList;
  private readonly changed: number[] = [];
  private readonly results = new Int32Array(LIMITS.cellOutputs);

  constructor(
    private readonly netlist: Netlist,
    private readonly good: Int32Array,
    private readonly isOutput = outputMarks(netlist),
  ) {
    this.values = good.slice();
    this.functions = netlist.types.map(cellFunction);
    this.readers = readersOf(netlist);

    this.waiting = new WorkList(netlist.cellCount);
  }

  /** Flips the nets `first + bit` of `word` in `lanes`, and tells `visit` each output net that turns wrong, and where. */
  follow(first: number, word: number, lanes: number, visit: (net: number, wrong: number) => void): void {
    const { typeOf, pins, pinStart, outputStart } = this.netlist;
    const { values, good, waiting, results, changed } = this;

    for (let rest = word; rest; rest &= rest - 1) this.flip(first + lowestBit(rest), lanes);
    while (waiting.size > 0) {
      const cell = waiting.takeLowest();
      this.work++;
      this.functions[typeOf[cell]](values, pins, pinStart[cell], results, 0);
      for (let net = outputStart[cell], output = 0; net < outputStart[cell + 1]; net++, output++) {
        if (results[output] !== good[net]) this.flip(net, results[output] ^ good[net]);
      }
    }
    while (changed.length > 0) {
      const net = changed.pop()!;
      if (this.isOutput[net]) visit(net, values[net] ^ good[net]);
      values[net] = good[net];
    }
  }

  private flip(net: number, lanes: number): void {
    const { start, items } = this.readers;
    this.values[net] ^= lanes;
    this.changed.push(net);
    for (let at = start[net]; at < start[net + 1]; at++) this.waiting.add(items[at]);
  }
}
