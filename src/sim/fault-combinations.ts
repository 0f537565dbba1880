/* Simulates several faulty cells at once, on seeded combinations that are drawn to be likely to mask each other. */

import { LIMITS } from '../diagnostics/limits.js';
import { faultSiteReaders } from '../faults/sites.js';
import { driversOf, type Netlist, pinsOf, readersOf, resultsOnly, typeOfCell } from '../ir/netlist.js';
import { LANES, lanesOf, type Vectors } from '../ir/vectors.js';
import { range } from '../support/collections.js';
import { itemsOf } from '../support/graph.js';
import { bitsOf, drawBelow, seededRandom } from '../support/numbers.js';
import { MAX_FAULTY_CELLS } from './budget.js';
import { cellFunction, outputNets, rowLanes, simulateBlock } from './logic.js';
import { normalInputs } from './normal-inputs.js';

/** The tables of the faulty cells, by cell. */
export type Combination = ReadonlyMap<number, Uint8Array>;

const rows = new Int32Array(1 << LIMITS.cellInputs);

/** The value of every net in a faulty circuit, from those in the good one; `good` itself where no fault is excited. */
function simulateFaulty(netlist: Netlist, faults: Combination, good: Int32Array): Int32Array {
  const { typeOf, pins, pinStart, outputStart, cellCount } = netlist;
  const isExcited = ([cell, table]: [number, Uint8Array]): boolean => {
    rowLanes(netlist, cell, good, -1, rows);
    return typeOfCell(netlist, cell).table.some((word, row) => rows[row] && word !== table[row]);
  };
  if (![...faults].some(isExcited)) return good;
  const functions = netlist.types.map(cellFunction);
  const values = good.slice();
  let next = 0;
  for (const faulty of [...faults.keys(), cellCount].sort((x, y) => x - y)) {
    for (let cell = next || faulty; cell < faulty; cell++)
      functions[typeOf[cell]](values, pins, pinStart[cell], values, outputStart[cell]);
    if (faulty === cellCount) break;
    rowLanes(netlist, faulty, values, -1, rows);
    values.fill(0, outputStart[faulty], outputStart[faulty + 1]);
    faults.get(faulty)!.forEach((word, row) => {
      for (const output of bitsOf(word)) values[outputStart[faulty] + output] |= rows[row];
    });
    next = faulty + 1;
  }
  return values;
}

/** The combinations that show on none of `nets` under any of the vectors. */
export function passing(
  netlist: Netlist,
  combinations: readonly Combination[],
  vectors: Vectors,
  nets: ArrayLike<number> = outputNets(netlist),
): Combination[] {
  const good = new Int32Array(netlist.netCount);
  const watched = Array.from(nets);
  return vectors.blocks.reduce(
    (left, inputs, block) => {
      if (left.length === 0) return left;
      simulateBlock(netlist, inputs, good);
      return left.filter((faults) => {
        const values = simulateFaulty(netlist, faults, good);
        return (
          values === good || watched.every((net) => !((values[net] ^ good[net]) & lanesOf(vectors, block)))
        );
      });
    },
    [...combinations],
  );
}

/** Draws faults that stand a chance of masking each other: few and small, in cells that are close. */
class FaultSampler {
  constructor(
    private readonly netlist: Netlist,
    private readonly random: () => number,
  ) {}

  combination(): Combination {
    const { netlist } = this;
    const faults = new Map<number, Uint8Array>();
    let cell = this.below(netlist.cellCount);
    const isRecoded = this.below(4) === 0 && this.recode(cell, faults);
    for (let left = isRecoded ? this.below(2) : 2 + this.below(MAX_FAULTY_CELLS - 1); left > 0; left--) {
      faults.set(cell, this.spoiled(cell, faults.get(cell)));
      cell = this.below(8) === 0 ? this.below(netlist.cellCount) : this.neighbour(cell);
    }
    return faults;
  }

  private below(count: number): number {
    return drawBelow(this.random, count);
  }

  private neighbour(cell: number): number {
    const { netlist } = this;
    const drivers = pinsOf(netlist, cell).map((net) => driversOf(netlist)[net]);
    const near = [...faultSiteReaders(netlist, cell), ...drivers.filter((each) => each >= 0)];
    return near.length > 0 ? near[this.below(near.length)] : this.below(this.netlist.cellCount);
  }

  private spoiled(cell: number, already?: Uint8Array): Uint8Array {
    const { table, listed, outputs } = typeOfCell(this.netlist, cell);
    if (listed) return listed[this.below(listed.length)].table;
    const wrong = (already ?? table).slice();
    const row = this.below(table.length);
    wrong[row] = table[row] ^ (1 + this.below(2 ** outputs.length - 1));
    return wrong;
  }

  /** Inverts one output, and has its readers undo that, so that the faults all but cancel. */
  private recode(cell: number, faults: Map<number, Uint8Array>): boolean {
    const { netlist } = this;
    const { table, outputs } = typeOfCell(netlist, cell);
    const output = this.below(outputs.length);
    const net = netlist.outputStart[cell] + output;
    const readers = itemsOf(readersOf(netlist), net);
    if ([cell, ...readers].some((each) => typeOfCell(netlist, each).listed)) return false;
    faults.set(
      cell,
      table.map((word) => word ^ (1 << output)),
    );
    for (const reader of readers) {
      const flip = pinsOf(netlist, reader).reduce((mask, each) => (mask << 1) | Number(each === net), 0);
      faults.set(
        reader,
        typeOfCell(netlist, reader).table.map((_, row, all) => all[row ^ flip]),
      );
    }
    return true;
  }
}

export interface Sampling {
  readonly seed: number;
  readonly combinations: number;
  readonly detected: number;
  /** They pass, and give the right results on the operands tried. */
  readonly cancelled: number;
  readonly escaped: number;
}

/** Simulates seeded combinations of faults under a test, and those that pass it under normal operands. */
export function sampleCombinations(netlist: Netlist, vectors: Vectors, count: number, seed = 1): Sampling {
  const sampler = new FaultSampler(netlist, seededRandom(seed));
  const drawn = range(netlist.cellCount > 0 ? count : 0).map(() => sampler.combination());
  const passed = passing(netlist, drawn, vectors);
  const cancelled = passing(
    netlist,
    passed,
    normalInputs(netlist, 8 * LANES).vectors,
    outputNets(resultsOnly(netlist)),
  ).length;
  const detected = drawn.length - passed.length;
  return { seed, combinations: drawn.length, detected, cancelled, escaped: passed.length - cancelled };
}
