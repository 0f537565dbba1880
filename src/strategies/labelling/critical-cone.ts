import { pinEffects } from '../../ir/cell-type.js';
import {
  driversOf,
  FIRST_INPUT,
  inputCount,
  type Netlist,
  ONE,
  pinsOf,
  typeOfCell,
} from '../../ir/netlist.js';
import { groupBy, range, sortedSet } from '../../support/collections.js';
import { type Adjacency, buildAdjacency } from '../../support/graph.js';
import { WorkList } from '../../support/work-list.js';
import { ANNEALING_BUDGET, HIGH_MULTIPLICITY } from './budget.js';
import type { Merged } from './words.js';

/** Entries of the labels that change together. */
export interface Choice {
  readonly kind: 'inputs' | 'testPins' | 'flips';
  readonly entries: readonly number[];
  /** The cells that the change reaches directly. */
  readonly readers: readonly number[];
  /** All the cells that it can reach, in order. */
  readonly cone: readonly number[];
  /** The masked cells whose errors it can hide or show. */
  readonly masked: readonly number[];
}

interface Place {
  readonly cell: number;
  readonly net: number;
  /** Among the netlist's pins. */
  readonly at: number;
}

/** Whether a net that a cell reads is a constant, or is on two of its pins. */
function isTiedOrShared(netlist: Netlist, cell: number, net: number): boolean {
  const nets = pinsOf(netlist, cell);
  return net <= ONE || nets.indexOf(net) !== nets.lastIndexOf(net);
}

/** The part of a merged circuit whose labels matter most: its cells with no slack, or else those of high multiplicity, and all that feeds them. */
export class CriticalCone {
  readonly cells: readonly number[];
  /** By cell; 0 outside the core. */
  readonly weights: Int32Array;
  readonly heaviest: number;
  /** Cells that need nearly as many rows as there are vectors. Those at a word's end can copy them afterwards. */
  readonly noSlack: readonly number[];
  /** The cells whose readers can all mask an error, with those readers. */
  readonly masked = new Map<number, number[]>();
  /** The cells of the core that read each net. */
  readonly readersWithin: Adjacency;
  private readonly readers: number[][] = [];
  /** For each cell, the masked cells that it reads. */
  private readonly maskedBehind: (number[] | undefined)[] = [];
  private readonly waiting: WorkList;
  private conesLeft = ANNEALING_BUDGET.cones;

  constructor(
    private readonly merged: Merged,
    vectors: number,
  ) {
    const { netlist, requirements, cellWeights } = merged;
    const drivers = driversOf(netlist);
    const all = range(netlist.cellCount);
    this.heaviest = cellWeights.reduce((most, weight) => Math.max(most, weight), 1);
    this.noSlack = all.filter(
      (cell) =>
        requirements[cell].hasNoSlack(vectors) &&
        !pinsOf(netlist, cell).some((net) => isTiedOrShared(netlist, cell, net)),
    );
    const weights = Int32Array.from(cellWeights, (weight) =>
      weight >= HIGH_MULTIPLICITY && this.noSlack.length === 0 ? weight : 0,
    );
    for (const cell of this.noSlack) weights[cell] = this.heaviest;
    for (const cell of all.toReversed()) {
      for (const net of pinsOf(netlist, cell))
        if (drivers[net] >= 0) weights[drivers[net]] = Math.max(weights[drivers[net]], weights[cell]);
    }
    this.weights = weights;
    this.cells = all.filter((cell) => weights[cell] > 0);
    this.readersWithin = buildAdjacency(netlist.netCount, (add) => {
      for (const cell of this.cells) for (const net of pinsOf(netlist, cell)) add(net, cell);
    });
    for (const cell of this.cells) {
      const readers = this.readersOfCell(cell);
      const canMask = (reader: number): boolean =>
        pinEffects(typeOfCell(netlist, reader)).every(
          ({ always }, pin) => !always || drivers[pinsOf(netlist, reader)[pin]] !== cell,
        );
      if (readers.length > 0 && readers.every(canMask)) this.masked.set(cell, readers);
    }
    for (const [cell, readers] of this.masked)
      for (const reader of readers) (this.maskedBehind[reader] ??= []).push(cell);
    this.waiting = new WorkList(netlist.cellCount);
  }

  /**
   * What may be changed, where the test pins from 1 to `testPins` belong to the core. It is nothing where the cones hold more
   * cells than their budget: in a deep circuit they grow with the square of its size.
   */
  choices(testPins: number): Choice[] {
    const { netlist } = this.merged;
    const places = this.placesForXors();
    const onOneNet = [...groupBy(places, ({ net }) => net).values()].filter(
      (all) => all.length > 1 && all[0].net > ONE,
    );
    const inputs = (bits: number[]): Choice[] =>
      bits.map((bit) => this.choice('inputs', [bit], this.readersOfNet(FIRST_INPUT + bit)));
    const flips = (groups: Place[][]): Choice[] =>
      groups.map((some) =>
        this.choice(
          'flips',
          some.map(({ at }) => at),
          some.map(({ cell }) => cell),
        ),
      );
    const bits = range(inputCount(netlist));
    const flipped = [...new Set(places.map(({ cell }) => cell))];
    // Cells with no slack are met only while the word and the test pins keep their independent waves, and all readers of a net agree.
    const all =
      this.noSlack.length > 0
        ? [
            ...inputs(bits.filter((bit) => !this.merged.word.includes(bit))),
            ...flips(
              places.filter(({ cell, net }) => isTiedOrShared(netlist, cell, net)).map((place) => [place]),
            ),
            ...flips(onOneNet.filter(([{ net }]) => driversOf(netlist)[net] >= 0)),
          ]
        : [
            ...inputs(bits),
            ...range(testPins).map((pin) => this.choice('testPins', [pin + 1], flipped)),
            ...flips([...places.map((place) => [place]), ...onOneNet]),
          ];
    return this.conesLeft < 0 ? [] : all.filter(({ cone }) => cone.length > 0);
  }

  /** An XOR pays where it serves many cells, or a cell that nothing else can help. */
  private placesForXors(): Place[] {
    const { netlist, cellWeights, netWeights } = this.merged;
    return this.cells
      .flatMap((cell) =>
        Array.from(pinsOf(netlist, cell), (net, pin) => ({ cell, net, at: netlist.pinStart[cell] + pin })),
      )
      .filter(
        ({ cell, net }) =>
          net <= ONE ||
          this.noSlack.length > 0 ||
          HIGH_MULTIPLICITY * Math.min(netWeights[net], cellWeights[cell]) <= this.weights[cell],
      );
  }

  private choice(kind: Choice['kind'], entries: number[], readers: number[]): Choice {
    const [cone, masked] = [[] as number[], new Set<number>()];
    const { waiting, maskedBehind } = this;
    for (const cell of this.conesLeft < 0 ? [] : readers) waiting.add(cell);
    while (waiting.size > 0) {
      const cell = waiting.takeLowest();
      cone.push(cell);
      for (const next of this.readersOfCell(cell)) waiting.add(next);
      maskedBehind[cell]?.forEach((driver) => masked.add(driver));
    }
    this.conesLeft -= cone.length;
    return { kind, entries, readers, cone, masked: sortedSet(masked) };
  }

  private readersOfNet(net: number): number[] {
    const { start, items } = this.readersWithin;
    return Array.from(items.subarray(start[net], start[net + 1]));
  }

  private readersOfCell(cell: number): number[] {
    const { outputStart } = this.merged.netlist;
    const { start, items } = this.readersWithin;
    return (this.readers[cell] ??= [
      ...new Set(items.subarray(start[outputStart[cell]], start[outputStart[cell + 1]])),
    ]);
  }
}
