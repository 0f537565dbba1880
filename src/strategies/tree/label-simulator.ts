import { LIMITS } from '../../diagnostics/limits.js';
import { FIRST_INPUT, type Netlist, ONE, readersOf } from '../../ir/netlist.js';
import type { FaultModel } from '../../faults/models.js';
import { cellFunction } from '../../sim/logic.js';
import { range } from '../../support/collections.js';
import { bitCount, lowBits, shuffled } from '../../support/numbers.js';
import { TEST_XOR } from '../../ir/test-cells.js';
import { CellRequirements } from './requirements.js';

/** A test for one size. A wave is a word that holds a signal's value under each vector. */
export interface Labels {
  readonly vectors: number;
  /** The wave of each input bit. */
  readonly inputs: Int32Array;
  /** The wave of each test pin. They count from 1, and entry 0 stays 0. */
  readonly testPins: Int32Array;
  /** Laid out like the netlist's pins: the test pin that is XORed in before each, or 0. */
  readonly flips: Int32Array;
}

const IN_ORDER = Int32Array.from(range(LIMITS.cellInputs));

/** Random waves that are 1 under half of the vectors. Each few in a row are independent, and tell all vectors apart. */
export function independentWaves(count: number, vectors: number, random: () => number): number[] {
  const bits = Math.ceil(Math.log2(vectors));
  const codes = range(vectors).map((at) => (at % 2 === 1 ? ~(at >> 1) : at >> 1));
  return range(Math.ceil(count / bits))
    .map(() => shuffled(codes, random))
    .flatMap((order) =>
      range(bits).map((bit) => order.reduce((wave, code, lane) => wave | (((code >> bit) & 1) << lane), 0)),
    )
    .slice(0, count);
}

/** The wave on every net under some labels, worked out one cell at a time. */
export class LabelSimulator {
  readonly values: Int32Array;
  readonly lanes: number;
  /** A wire must take each value this often, or an XOR on it would lack a row with most test pins. */
  private readonly leastOfAValue: number;
  private readonly functions;
  private readonly readers;
  private readonly ofXor: CellRequirements;
  private readonly atPins = new Int32Array(LIMITS.cellInputs);
  private readonly results = new Int32Array(LIMITS.cellOutputs);
  private readonly atXor = new Int32Array(2);

  constructor(
    readonly netlist: Netlist,
    readonly requirements: readonly CellRequirements[],
    model: FaultModel,
    readonly labels: Labels,
  ) {
    this.lanes = lowBits(labels.vectors);
    this.leastOfAValue = labels.vectors < 12 ? 2 : 3;
    this.values = new Int32Array(netlist.netCount);
    this.values[ONE] = -1;
    this.values.set(labels.inputs, FIRST_INPUT);
    this.functions = netlist.types.map(cellFunction);
    this.readers = readersOf(netlist);
    this.ofXor = new CellRequirements(TEST_XOR, 1, model);
  }

  /** Sets the waves of a cell's outputs, and counts the unmet needs of the cell, its outputs and the gates before it. */
  evaluate(cell: number): number {
    const { values, atPins, atXor } = this;
    const { pins, pinStart, outputStart } = this.netlist;
    const { flips, testPins } = this.labels;
    const first = pinStart[cell];
    const count = pinStart[cell + 1] - first;
    this.simulate(cell, values, outputStart[cell]);
    const required = this.requirements[cell];
    if (required.leastVectors === 0) return 0;
    let unmet = required.unmet(atPins, this.lanes);
    for (let pin = 0; pin < count; pin++) {
      // A tied pin needs no XOR: it follows the test pin.
      if (!flips[first + pin] || pins[first + pin] <= ONE) continue;
      atXor[0] = values[pins[first + pin]];
      atXor[1] = testPins[flips[first + pin]];
      unmet += this.ofXor.unmet(atXor, required.lanesPassing(pin));
    }
    const { start } = this.readers;
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) {
      const ones = bitCount(values[net] & this.lanes);
      if (start[net + 1] > start[net] && Math.min(ones, this.labels.vectors - ones) < this.leastOfAValue)
        unmet++;
    }
    return unmet;
  }

  /** Counts the needs of a cell that go unmet where only errors that pass one of `readers` are seen. */
  unseen(cell: number, readers: readonly number[]): number {
    const { values, results } = this;
    const { outputStart } = this.netlist;
    const flip = (word: number): void => {
      for (let net = outputStart[cell]; word; net++, word >>= 1) values[net] ^= -(word & 1);
    };
    let unmet = 0;
    for (let word = 1; word < 1 << (outputStart[cell + 1] - outputStart[cell]); word++) {
      let seen = 0;
      flip(word);
      for (const reader of readers) {
        this.simulate(reader, results, 0);
        for (let net = outputStart[reader]; net < outputStart[reader + 1]; net++)
          seen |= values[net] ^ results[net - outputStart[reader]];
      }
      flip(word);
      this.simulate(cell, results, 0);
      unmet += this.requirements[cell].unmet(this.atPins, seen & this.lanes);
    }
    return unmet;
  }

  /** Leaves the waves that the cell receives in `atPins`. */
  private simulate(cell: number, results: Int32Array, firstResult: number): void {
    const { pins, pinStart, typeOf } = this.netlist;
    const { flips, testPins } = this.labels;
    for (let pin = 0, at = pinStart[cell]; at < pinStart[cell + 1]; pin++, at++)
      this.atPins[pin] = this.values[pins[at]] ^ testPins[flips[at]];
    this.functions[typeOf[cell]](this.atPins, IN_ORDER, 0, results, firstResult);
  }
}
