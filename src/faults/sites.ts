import type { CellType } from '../ir/cell-type.js';
import { cellName, inputName, type Netlist, pinsOf, readersOf, typeOfCell } from '../ir/netlist.js';
import type { CellFault } from './models.js';
import { INPUT_BUFFER } from './pins.js';

/** What can be faulty: a cell by its number, or the input bit with net `-site`. */
export type FaultSite = number;

export function faultSiteName(netlist: Netlist, site: FaultSite): string {
  return site < 0 ? `input ${inputName(netlist, -site)}` : cellName(netlist, site);
}

export function faultSiteType(netlist: Netlist, site: FaultSite): CellType {
  return site < 0 ? INPUT_BUFFER : typeOfCell(netlist, site);
}

/** Its first output. */
export function faultSiteOutput(netlist: Netlist, site: FaultSite): number {
  return site < 0 ? -site : netlist.outputStart[site];
}

export function faultSiteOutputs(netlist: Netlist, site: FaultSite): number[] {
  const first = faultSiteOutput(netlist, site);
  return faultSiteType(netlist, site).outputs.map((_, output) => first + output);
}

/** The cells that read its outputs, once for each pin. */
export function faultSiteReaders(netlist: Netlist, site: FaultSite): Int32Array {
  const [{ start, items }, first] = [readersOf(netlist), faultSiteOutput(netlist, site)];
  return items.subarray(start[first], start[first + faultSiteType(netlist, site).outputs.length]);
}

export function faultSiteInputs(netlist: Netlist, site: FaultSite): number[] {
  return site < 0 ? [-site] : Array.from(pinsOf(netlist, site));
}

export interface SiteFault {
  readonly site: FaultSite;
  readonly fault: CellFault;
}
