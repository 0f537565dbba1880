/*
 * Packs and places LUTs in one annealing, over the elements of the fabric. The cost is the half perimeter of each signal, the
 * inputs that each cluster takes, and a high price for those that it does not have.
 */

import { range, sum } from '../../support/collections.js';
import { drawBelow, seededRandom, shuffled } from '../../support/numbers.js';
import { type Fabric, tileOfSlot } from '../model/fabric.js';
import type { LutDesign } from './design.js';

const ANNEALING = { movesALut: 800, leastMoves: 4000, hot: 3, cold: 0.05 };
const COST = { input: 0.5, excess: 8 };
/** A signal with more readers goes everywhere anyway. */
const MAX_TERMINALS = 32;

class Placement {
  readonly slots: number[];
  private readonly lutIn: Int32Array;
  /** The LUTs that drive or read each signal. */
  private readonly terminals: number[][];
  private readonly hasPad: Set<number>;

  constructor(
    private readonly fabric: Fabric,
    private readonly design: LutDesign,
    start: readonly number[],
    private readonly mayTake: (lut: number, slot: number) => boolean,
  ) {
    const { inputs, outputs, luts } = design;
    this.slots = [...start];
    this.lutIn = new Int32Array(fabric.tiles * fabric.tile.elements).fill(-1);
    start.forEach((slot, lut) => (this.lutIn[slot] = lut));
    this.terminals = [...inputs.map((): number[] => []), ...luts.map((_, lut) => [lut])];
    luts.forEach((own, lut) => own.inputs.forEach((signal) => this.terminals[signal].push(lut)));
    this.hasPad = new Set([...inputs.keys(), ...outputs.map(({ signal }) => signal)]);
  }

  anneal(random: () => number): void {
    const { fabric, slots, lutIn } = this;
    const { rows, columns } = fabric.shape;
    const draw = (count: number): number => drawBelow(random, count);
    const moves = slots.length && ANNEALING.leastMoves + ANNEALING.movesALut * slots.length;
    for (let move = 0; move < moves; move++) {
      const temperature = ANNEALING.hot * (ANNEALING.cold / ANNEALING.hot) ** (move / moves);
      const reach = Math.ceil(Math.max(rows, columns) * (1 - move / moves) ** 2);
      const lut = draw(slots.length);
      const from = slots[lut];
      const [row, column] = fabric.placeOf(tileOfSlot(fabric, from));
      const at = fabric.tileAt(row - reach + draw(2 * reach + 1), column - reach + draw(2 * reach + 1));
      if (at === undefined) continue;
      const to = at * fabric.tile.elements + draw(fabric.tile.elements);
      const other = lutIn[to];
      if (!this.mayTake(lut, to) || (other >= 0 && !this.mayTake(other, from))) continue;
      const signals = new Set(
        (other < 0 ? [lut] : [lut, other]).flatMap((each) => [
          this.design.inputs.length + each,
          ...this.design.luts[each].inputs,
        ]),
      );
      const cost = (): number =>
        sum(Array.from(signals, (signal) => this.lengthOf(signal))) +
        this.costOfCluster(at) +
        this.costOfCluster(tileOfSlot(fabric, from));
      const before = cost();
      this.swap(from, to);
      if (cost() - before > -temperature * Math.log(((random() >>> 0) + 1) / 2 ** 32)) this.swap(from, to);
    }
  }

  /** The signals that must enter a cluster. */
  inputsOf(at: number): number {
    const { elements } = this.fabric.tile;
    const inside = this.lutIn.subarray(at * elements, (at + 1) * elements);
    const { inputs, luts } = this.design;
    const signals: number[] = [];
    for (const lut of inside)
      for (const signal of lut < 0 ? [] : luts[lut].inputs)
        if (!signals.includes(signal) && (signal < inputs.length || !inside.includes(signal - inputs.length)))
          signals.push(signal);
    return signals.length;
  }

  private swap(x: number, y: number): void {
    const { lutIn, slots } = this;
    [lutIn[x], lutIn[y]] = [lutIn[y], lutIn[x]];
    for (const slot of [x, y]) if (lutIn[slot] >= 0) slots[lutIn[slot]] = slot;
  }

  private costOfCluster(at: number): number {
    const inputs = this.inputsOf(at);
    return COST.input * inputs + COST.excess * Math.max(0, inputs - this.fabric.shape.inputs);
  }

  private lengthOf(signal: number): number {
    const { rows, columns } = this.fabric.shape;
    const terminals = this.terminals[signal];
    if (terminals.length > MAX_TERMINALS) return 0;
    let [south, north, west, east] = [rows, 0, columns, 0];
    for (const lut of terminals) {
      const at = tileOfSlot(this.fabric, this.slots[lut]);
      south = Math.min(south, Math.floor(at / columns));
      north = Math.max(north, Math.floor(at / columns));
      west = Math.min(west, at % columns);
      east = Math.max(east, at % columns);
    }
    return (
      north -
      south +
      east -
      west +
      (this.hasPad.has(signal) ? Math.min(south, west, rows - 1 - north, columns - 1 - east) : 0)
    );
  }
}

/** The element of each LUT, or undefined where they do not fit. By default the spares stay free. */
export function placeLuts(
  fabric: Fabric,
  design: LutDesign,
  mayTake = (_lut: number, slot: number): boolean => slot % fabric.tile.elements < fabric.shape.elements,
): number[] | undefined {
  const random = seededRandom(59);
  const free = new Set(shuffled(range(fabric.tiles * fabric.tile.elements), random));
  const start: number[] = [];
  for (const lut of design.luts.keys()) {
    const slot = [...free].find((each) => mayTake(lut, each));
    if (slot === undefined) return undefined;
    free.delete(slot);
    start.push(slot);
  }
  const placement = new Placement(fabric, design, start, mayTake);
  placement.anneal(random);
  return range(fabric.tiles).every((at) => placement.inputsOf(at) <= fabric.shape.inputs)
    ? placement.slots
    : undefined;
}
