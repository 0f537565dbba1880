import { LIMITS } from '../../diagnostics/limits.js';
import type { FaultModel } from '../../faults/models.js';
import { FIRST_INPUT, type Netlist, ONE, readCounts } from '../../ir/netlist.js';
import { TEST_XOR } from '../../ir/test-cells.js';
import { LANES } from '../../ir/vectors.js';
import { cellFunction } from '../../sim/logic.js';
import { memoized, range } from '../../support/collections.js';
import { bitCount, lowBits, shuffled } from '../../support/numbers.js';
import { compiledCell } from './compiled-cell.js';
import { CellRequirements, rowsOfPair } from './requirements.js';

/** Up to a block of vectors. A wave is a word that holds a signal's value under each. */
export interface Waveforms {
  /** The wave of each input bit. */
  readonly inputs: Int32Array;
  /** The wave of each test pin. They count from 1, and entry 0 stays 0. */
  readonly testPins: Int32Array;
}

/** A test for one size. */
export interface Labels {
  readonly vectors: number;
  readonly blocks: readonly Waveforms[];
  /** Laid out like the netlist's pins: the test pin that is XORed in before each, or 0. */
  readonly flips: Int32Array;
}

interface Block extends Waveforms {
  readonly lanes: number;
  /** The wave on each net. */
  readonly values: Int32Array;
}

const IN_ORDER = Int32Array.from(range(LIMITS.cellInputs));

/** Random waves that are 1 under half of the vectors. Each few in a row are independent, and tell all vectors apart. */
export function independentWaves(count: number, vectors: number, random: () => number): number[] {
  const bits = Math.max(1, Math.ceil(Math.log2(vectors)));
  const codes = range(vectors).map((at) => (at % 2 === 1 ? ~(at >> 1) : at >> 1));
  return range(Math.ceil(count / bits))
    .map(() => shuffled(codes, random))
    .flatMap((order) =>
      range(bits).map((bit) => order.reduce((wave, code, lane) => wave | (((code >> bit) & 1) << lane), 0)),
    )
    .slice(0, count);
}

function flip(values: Int32Array, first: number, word: number): void {
  for (let net = first; word; net++, word >>= 1) values[net] ^= -(word & 1);
}

/** The wave on every net under some labels, worked out one cell at a time. */
export class LabelSimulator {
  readonly blocks: readonly Block[];
  /** By a wave's number of ones. An XOR on a wire that seldom takes a value would lack a row with most test pins. */
  private readonly isLopsided: Uint8Array;
  private readonly functions;
  private readonly reads: Uint8Array;
  /** By the rows that an XOR receives. */
  private readonly unmetOfXor: Int32Array;
  private readonly evaluators: ((cell: number) => number)[];
  /** These are those of the labels, which see each change. */
  readonly flips: Int32Array;
  readonly vectors: number;
  private readonly atPins = new Int32Array(LIMITS.cellInputs);
  private readonly results = new Int32Array(LIMITS.cellOutputs);
  private readonly xorRows = new Int32Array(LIMITS.cellInputs);

  constructor(
    readonly netlist: Netlist,
    readonly requirements: readonly CellRequirements[],
    model: FaultModel,
    labels: Labels,
  ) {
    this.blocks = labels.blocks.map(({ inputs, testPins }, at) => {
      const values = new Int32Array(netlist.netCount);
      values[ONE] = -1;
      values.set(inputs, FIRST_INPUT);
      return { inputs, testPins, values, lanes: lowBits(labels.vectors - at * LANES) };
    });
    const least = labels.vectors < 12 ? 2 : 3;
    this.isLopsided = Uint8Array.from(range(labels.vectors + 1), (ones) =>
      Number(Math.min(ones, labels.vectors - ones) < least),
    );
    this.functions = netlist.types.map(cellFunction);
    [this.flips, this.vectors] = [labels.flips, labels.vectors];
    this.reads = readCounts(netlist);
    const ofXor = new CellRequirements(TEST_XOR, 1, model);
    this.unmetOfXor = Int32Array.from(range(16), (rows) => ofXor.unmetBy(rows));
    const { flips, unmetOfXor, reads, isLopsided } = this;
    const [{ values: results, testPins, lanes }] = this.blocks;
    const surroundings = {
      ...netlist,
      results,
      flips,
      testPins,
      lanes,
      unmetOfXor,
      reads,
      isLopsided,
      bitCount,
    };
    const evaluatorOf = memoized(
      (kind: CellRequirements) =>
        (this.blocks.length === 1 ? compiledCell(kind) : null)?.(surroundings) ??
        ((cell: number) => this.evaluateByRows(cell)),
    );
    this.evaluators = requirements.map(evaluatorOf);
  }

  /** Sets the waves of a cell's outputs, and counts the unmet needs of the cell, its outputs and the gates before it. */
  evaluate(cell: number): number {
    return this.evaluators[cell](cell);
  }

  /** What a compiled cell does, for any cell and any number of blocks. */
  private evaluateByRows(cell: number): number {
    const { blocks, atPins, xorRows, flips } = this;
    const { pins, pinStart, outputStart } = this.netlist;
    const first = pinStart[cell];
    const count = pinStart[cell + 1] - first;
    const required = this.requirements[cell];
    for (let at = 0; at < blocks.length; at++) {
      const { values, testPins, lanes } = blocks[at];
      this.simulate(blocks[at], cell, values, outputStart[cell]);
      required.apply(atPins, lanes, at === 0);
      for (let pin = 0; pin < count; pin++) {
        if (!flips[first + pin]) continue;
        const rows = rowsOfPair(
          values[pins[first + pin]],
          testPins[flips[first + pin]],
          required.lanesPassing(pin),
        );
        xorRows[pin] = at === 0 ? rows : xorRows[pin] | rows;
      }
    }
    if (required.leastVectors === 0) return 0;
    let unmet = required.unmet();
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
      if (this.reads[net]) unmet += this.isLopsided[this.onesOn(net)];
    // A tied pin needs no XOR: it follows the test pin.
    for (let pin = 0; pin < count; pin++)
      if (flips[first + pin] && pins[first + pin] > ONE) unmet += this.unmetOfXor[xorRows[pin]];
    return unmet;
  }

  onesOn(net: number): number {
    const { blocks } = this;
    let ones = 0;
    for (let at = 0; at < blocks.length; at++) ones += bitCount(blocks[at].values[net] & blocks[at].lanes);
    return ones;
  }

  /** Counts the needs of a cell that go unmet in the first block, where only errors that pass one of `readers` are seen. */
  unseen(cell: number, readers: readonly number[]): number {
    const { results } = this;
    const block = this.blocks[0];
    const { values } = block;
    const { outputStart } = this.netlist;
    const seenLanes: number[] = [];
    for (let word = 1; word < 1 << (outputStart[cell + 1] - outputStart[cell]); word++) {
      let seen = 0;
      flip(values, outputStart[cell], word);
      for (const reader of readers) {
        this.simulate(block, reader, results, 0);
        for (let net = outputStart[reader]; net < outputStart[reader + 1]; net++)
          seen |= values[net] ^ results[net - outputStart[reader]];
      }
      flip(values, outputStart[cell], word);
      seenLanes.push(seen);
    }
    this.simulate(block, cell, results, 0);
    return this.requirements[cell].apply(this.atPins, block.lanes, true).unmetWithin(seenLanes);
  }

  /** Leaves the waves that the cell receives in `atPins`. */
  private simulate(
    { values, testPins }: Block,
    cell: number,
    results: Int32Array,
    firstResult: number,
  ): void {
    const { pins, pinStart, typeOf } = this.netlist;
    const { flips } = this;
    for (let pin = 0, at = pinStart[cell]; at < pinStart[cell + 1]; pin++, at++)
      this.atPins[pin] = values[pins[at]] ^ testPins[flips[at]];
    this.functions[typeOf[cell]](this.atPins, IN_ORDER, 0, results, firstResult);
  }
}
