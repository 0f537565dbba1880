/*
 * Follows errors down a chain of any length, under one block of vectors. Every stage has the same cells and the same good
 * values, so what an error does next depends only on the wires that are wrong as it enters a stage. There are finitely
 * many such states, and one stage of one real size gives the step between them.
 */

import { faultSiteOutput } from '../../../faults/sites.js';
import { markNets, outputPorts } from '../../../ir/netlist.js';
import { cellFunction, simulateBlock } from '../../../sim/logic.js';
import type { Budget } from '../../../support/budget.js';
import { getOrAdd } from '../../../support/collections.js';
import { bitsOf } from '../../../support/numbers.js';
import type { ChainInstance } from './instance.js';

/** An error as it enters a stage. Equal ones are one object. */
interface Fate {
  readonly id: number;
  /** For each open wire, the lanes in which it is wrong. */
  readonly errors: Int32Array;
  /** The lanes in which it shows if only the tail is left. */
  atEnd?: number;
  /** What one more stage makes of it. */
  onward?: Progress;
}

/** An error on its way: the lanes in which it has shown so far, and what is left of it. */
export interface Progress {
  readonly shown: number;
  readonly fate: Fate;
}

export class ErrorFates {
  readonly good: Int32Array;
  private readonly values: Int32Array;
  private readonly isPort: Uint8Array;
  private readonly fates = new Map<string, Fate>();
  private readonly touched: number[] = [];

  constructor(
    private readonly chain: ChainInstance,
    inputs: Int32Array,
    readonly lanes: number,
    private readonly budget: Budget,
  ) {
    this.good = simulateBlock(chain.netlist, inputs);
    this.values = this.good.slice();
    this.isPort = markNets(chain.netlist, outputPorts(chain.netlist));
  }

  /** Flips the outputs `word` of the step at `position`, and follows the error up to `end`, where a stage or the chain ends. */
  start(position: number, word: number, end: number): Progress {
    const first = faultSiteOutput(this.chain.netlist, this.chain.sites[position]);
    const nets = bitsOf(word).map((output) => first + output);
    return this.follow(
      nets,
      nets.map(() => this.lanes),
      position + 1,
      end,
    );
  }

  /** One stage further. */
  next({ shown, fate }: Progress): Progress {
    const [from, to] = [this.chain.startOfStage(1), this.chain.startOfStage(2)];
    fate.onward ??= this.follow(this.chain.openAt(from), fate.errors, from, to);
    return { shown: shown | fate.onward.shown, fate: fate.onward.fate };
  }

  /** The lanes in which the error has shown once it has also passed the tail. */
  shownAtEnd({ shown, fate }: Progress): number {
    const { chain } = this;
    const from = chain.startOfStage(chain.stages);
    return (
      shown | (fate.atEnd ??= this.follow(chain.openAt(from), fate.errors, from, chain.sites.length).shown)
    );
  }

  private follow(nets: readonly number[], errors: ArrayLike<number>, from: number, to: number): Progress {
    const { values, good, touched, chain } = this;
    const { types, typeOf, pins, pinStart, outputStart } = chain.netlist;
    nets.forEach((net, at) => (values[net] ^= errors[at]));
    touched.push(...nets);
    for (let position = from; position < to; position++) {
      const cell = chain.sites[position];
      let isReached = false;
      for (let at = pinStart[cell]; cell >= 0 && at < pinStart[cell + 1]; at++)
        isReached ||= values[pins[at]] !== good[pins[at]];
      if (!isReached) continue;
      cellFunction(types[typeOf[cell]])(values, pins, pinStart[cell], values, outputStart[cell]);
      for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) touched.push(net);
    }
    this.budget.spend(1 + ((to - from) >> 3));
    const shown = touched.reduce(
      (lanes, net) => (this.isPort[net] ? lanes | (values[net] ^ good[net]) : lanes),
      0,
    );
    const left = Int32Array.from(chain.openAt(to), (net) => (values[net] ^ good[net]) & ~shown);
    for (const net of touched.splice(0)) values[net] = good[net];
    return { shown, fate: getOrAdd(this.fates, left.join(), () => ({ id: this.fates.size, errors: left })) };
  }
}
