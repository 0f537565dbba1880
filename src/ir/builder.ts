import { getOrAdd } from '../support/collections.js';
import { IntList } from '../support/int-list.js';
import type { CellType } from './cell-type.js';
import { FIRST_INPUT, type Netlist, type Port, type Site } from './netlist.js';

/** Builds a netlist in net order: every input first, then each cell after those that it reads. */
export class NetlistBuilder {
  private readonly typeIds = new Map<CellType, number>();
  private readonly siteIds = new Map<Site, number>();
  private readonly typeOf = new IntList();
  private readonly siteOf = new IntList();
  private readonly pinStart = new IntList();
  private readonly pins = new IntList();
  private readonly outputStart = new IntList();
  private readonly placeStart = new IntList();
  private readonly places = new IntList();
  private netCount = FIRST_INPUT;

  addInputs(width: number): Int32Array {
    return Int32Array.from({ length: width }, () => this.netCount++);
  }

  /** Returns the cell's first output. `pins` may be a buffer longer than the cell needs. */
  addCell(type: CellType, site: Site, place: ArrayLike<number>, pins: ArrayLike<number>): number {
    this.markStarts();
    this.typeOf.push(this.typeIds.get(type) ?? getOrAdd(this.typeIds, type, () => this.typeIds.size));
    this.siteOf.push(this.siteIds.get(site) ?? getOrAdd(this.siteIds, site, () => this.siteIds.size));
    for (let pin = 0; pin < type.inputs.length; pin++) this.pins.push(pins[pin]);
    for (let at = 0; at < place.length; at++) this.places.push(place[at]);
    this.netCount += type.outputs.length;
    return this.netCount - type.outputs.length;
  }

  finish(name: string, ports: readonly Port[]): Netlist {
    this.markStarts();
    return {
      name,
      ports,
      types: [...this.typeIds.keys()],
      sites: [...this.siteIds.keys()],
      cellCount: this.typeOf.length,
      netCount: this.netCount,
      typeOf: this.typeOf.toArray(),
      siteOf: this.siteOf.toArray(),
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
