import { regatedIn } from '../ir/regated.js';
import type { Regated } from '../ir/structure.js';
import { netsInDesign } from './design-nets.js';
import type { Build } from './output.js';

/** What took the place of clock gates and synchronisers, on the nets of the design. */
export function regatedInDesign(build: Build): Regated[] {
  const regated = regatedIn(build.source.netlist, build.source.structure);
  if (regated.length === 0) return [];
  const netOf = netsInDesign(build);
  return regated.map((each) => ({
    ...each,
    control: netOf(each.control),
    gates: each.gates.map(netOf),
    data: each.data.map(netOf),
  }));
}
