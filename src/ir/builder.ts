import { getOrAdd } from '../support/collections.js';
import { IntList } from '../support/int-list.js';
import type { CellType } from './cell-type.js';
import { FIRST_INPUT, type Netlist, type Origin, type Port } from './netlist.js';

/** Numbers things in the order of their first use. Neighbouring cells mostly ask for the same one. */
class Numbering<T> {
  readonly ids = new Map<T, number>();
  private last?: T;
  private lastId = 0;

  idOf(item: T): number {
    if (item !== this.last) {
      this.last = item;
      this.lastId = getOrAdd(this.ids, item, () => this.ids.size);
    }
    return this.lastId;
  }
}

/** Cells as a netlist lays them out. */
export type Stored = Pick<Netlist, 'pinStart' | 'pins' | 'placeStart' | 'places'>;

/** Fewer cells than this are quicker to add one by one than to copy. */
export const MIN_COPIED = 16;

/** Builds a netlist in net order: every input first, then each cell after those that it reads. */
export class NetlistBuilder {
  private readonly types = new Numbering<CellType>();
  private readonly origins = new Numbering<Origin>();
  private readonly typeOf = new IntList();
  private readonly originOf = new IntList();
  private readonly pinStart = new IntList();
  private readonly pins = new IntList();
  private readonly outputStart = new IntList();
  private readonly placeStart = new IntList();
  private readonly places = new IntList();
  private netCount = FIRST_INPUT;

  /** Spares a large netlist the copies that growing takes. */
  reserve(cells: number, pins: number, places: number): void {
    for (const list of [this.typeOf, this.originOf, this.pinStart, this.outputStart, this.placeStart])
      list.reserve(cells + 1);
    this.pins.reserve(pins);
    this.places.reserve(places);
  }

  addInputs(width: number): Int32Array {
    return Int32Array.from({ length: width }, () => this.netCount++);
  }

  /** Returns the cell's first output. `pins` may be a buffer longer than the cell needs, and its place a stretch of `places`. */
  addCell(
    type: CellType,
    origin: Origin,
    places: ArrayLike<number>,
    pins: ArrayLike<number>,
    placeStart = 0,
    placeEnd = places.length,
  ): number {
    this.markStarts();
    this.typeOf.push(this.types.idOf(type));
    this.originOf.push(this.origins.idOf(origin));
    this.pins.append(pins, 0, type.inputs.length);
    this.places.append(places, placeStart, placeEnd);
    this.netCount += type.outputs.length;
    return this.netCount - type.outputs.length;
  }

  /**
   * Copies `count` cells of one type and origin, whose outputs are numbered in turn from `firstOutput`. It finds their nets in
   * `netOf`, and enters their outputs there. This is several times as quick as adding them one by one.
   */
  copyCells(
    type: CellType,
    origin: Origin,
    from: Stored,
    cell: number,
    count: number,
    firstOutput: number,
    netOf: Int32Array,
  ): void {
    const [firstPin, firstPlace] = [from.pinStart[cell], from.placeStart[cell]];
    const [pins, outputs, places] = [
      type.inputs.length,
      type.outputs.length,
      from.placeStart[cell + 1] - firstPlace,
    ];
    this.pinStart.pushSteps(this.pins.length, pins, count);
    this.outputStart.pushSteps(this.netCount, outputs, count);
    this.placeStart.pushSteps(this.places.length, places, count);
    this.typeOf.pushRepeated(this.types.idOf(type), count);
    this.originOf.pushRepeated(this.origins.idOf(origin), count);
    this.places.pushAll(from.places.subarray(firstPlace, firstPlace + count * places));
    for (let at = 0; at < count * outputs; at++) netOf[firstOutput + at] = this.netCount + at;
    this.netCount += count * outputs;
    this.pins.pushAll(from.pins.subarray(firstPin, firstPin + count * pins));
    const { data, length } = this.pins;
    for (let at = length - count * pins; at < length; at++) data[at] = netOf[data[at]];
  }

  finish(name: string, ports: readonly Port[]): Netlist {
    this.markStarts();
    return {
      name,
      ports,
      types: [...this.types.ids.keys()],
      origins: [...this.origins.ids.keys()],
      cellCount: this.typeOf.length,
      netCount: this.netCount,
      typeOf: this.typeOf.toArray(),
      originOf: this.originOf.toArray(),
      pinStart: this.pinStart.toArray(),
      pins: this.pins.toArray(),
      outputStart: this.outputStart.toArray(),
      placeStart: this.placeStart.toArray(),
      places: this.places.toArray(),
    };
  }

  private markStarts(): void {
    this.pinStart.push(this.pins.length);
    this.outputStart.push(this.netCount);
    this.placeStart.push(this.places.length);
  }
}
