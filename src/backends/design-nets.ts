import { applyEdits } from '../ir/apply-edits.js';
import { driversOf } from '../ir/netlist.js';
import type { Build } from './output.js';

/** Gives the design's net for each of the source. One that is absent there becomes 0. */
export function netsInDesign({ source: { netlist }, design }: Build): (net: number) => number {
  const { cellOf } = applyEdits(netlist, design.test.edits);
  return (net) => {
    const cell = net < 0 ? -1 : driversOf(netlist)[net];
    return cell < 0
      ? Math.max(0, net)
      : design.netlist.outputStart[cellOf[cell]] + net - netlist.outputStart[cell];
  };
}
