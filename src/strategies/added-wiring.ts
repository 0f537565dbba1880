import type { Netlist, Port, Site } from '../ir/netlist.js';
import { getOrAdd } from '../support/collections.js';

/** The site of gates that are added beside the cells of `site`. */
export function addedSite(site: Site, name: string, reason: string): Site {
  const path = [...site.path, { name, indices: 0, group: 'added' }];
  return {
    ...site,
    path,
    role: `${site.role}.${name}`,
    instanceName: `${site.instanceName}.${name}`,
    added: reason,
  };
}

/** Names each added gate after the cell that it stands before. */
export class GateSites {
  private readonly sites = new Map<string, Site>();

  before(site: Site, name: string, reason: string): Site {
    const path = site.path.map((part) => part.name).join('.');
    return getOrAdd(this.sites, `${site.role} ${path} ${name}`, () => addedSite(site, name, reason));
  }
}

/** The source's ports on their new nets, and then `test_in` and `test_out` where they have any bits. */
export function portsWithTestPins(
  source: Netlist,
  netOf: Int32Array,
  inputs: ArrayLike<number>,
  outputs: ArrayLike<number>,
): Port[] {
  const ports = source.ports.map((port) => ({ ...port, nets: port.nets.map((net) => netOf[net]) }));
  const testPort = (name: string, direction: Port['direction'], bits: ArrayLike<number>): Port[] => {
    while (ports.some((port) => port.name === name)) name += '_';
    return bits.length > 0
      ? [{ name, direction, nets: Int32Array.from(bits), scalar: false, test: true }]
      : [];
  };
  return [...ports, ...testPort('test_in', 'input', inputs), ...testPort('test_out', 'output', outputs)];
}
