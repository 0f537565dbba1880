/* Faults as a user names them: a cell as the reports or the Verilog do, and after it perhaps one of its faults. */

import { VerilogNames } from '../backends/verilog/names.js';
import { fail, mapAll } from '../diagnostics/diagnostic.js';
import type { CellFault } from '../faults/models.js';
import { type FaultSite, faultSiteName } from '../faults/sites.js';
import { inputName, type Netlist } from '../ir/netlist.js';
import type { FaultList } from '../sim/fault-list.js';
import { getOrAdd } from '../support/collections.js';

const squeezed = (text: string): string => text.replace(/\s+/g, ' ').trim();

/** Takes all other faults off the list. */
export function keepNamedFaults(
  faults: FaultList,
  netlist: Netlist,
  module: string,
  texts: readonly string[],
): FaultList {
  const verilog = new VerilogNames(netlist, module);
  const sites = faults.sites();
  const byName = new Map([
    ...sites.map((site) => [site < 0 ? inputName(netlist, -site) : verilog.instance(site), site] as const),
    ...sites.map((site) => [faultSiteName(netlist, site), site] as const),
  ]);
  const kept = new Map<FaultSite, CellFault[]>();
  mapAll(texts, (text) => {
    const [, cell = '', label = ''] = /^((?:input )?[^\s:]+):? ?(.*)$/.exec(squeezed(text)) ?? [];
    const site =
      byName.get(cell) ??
      fail(
        'unknown-name',
        undefined,
        'cell',
        cell,
        sites.map((each) => faultSiteName(netlist, each)),
      );
    const all = faults.undetectedIn(site);
    const named = all.filter((fault) => fault.label.includes(label));
    if (named.length === 0)
      fail(
        'unknown-member',
        undefined,
        cell,
        'fault',
        label,
        all.map((fault) => fault.label),
      );
    const exact = named.filter((fault) => fault.label === label);
    getOrAdd(kept, site, (): CellFault[] => []).push(...(exact.length > 0 ? exact : named));
  });
  for (const site of sites) faults.drop(site, (fault) => !kept.get(site)?.includes(fault));
  return faults;
}
