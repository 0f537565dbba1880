import { applyEdits } from '../ir/apply-edits.js';
import { driversOf } from '../ir/netlist.js';
import { regatedIn } from '../ir/regated.js';
import type { Regated } from '../ir/structure.js';
import type { Build } from './output.js';

/** What took the place of clock gates and synchronisers, on the nets of the design. */
export function regatedInDesign({ source: { netlist, structure }, design }: Build): Regated[] {
  const regated = regatedIn(netlist, structure);
  if (regated.length === 0) return [];
  const { cellOf } = applyEdits(netlist, design.test.edits);
  const netOf = (net: number): number => {
    const cell = net < 0 ? -1 : driversOf(netlist)[net];
    return cell < 0
      ? Math.max(0, net)
      : design.netlist.outputStart[cellOf[cell]] + net - netlist.outputStart[cell];
  };
  return regated.map((each) => ({
    ...each,
    control: netOf(each.control),
    gates: each.gates.map(netOf),
    data: each.data.map(netOf),
  }));
}
