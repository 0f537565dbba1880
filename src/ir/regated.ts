/* The gates that took the place of a source's clock gates and reset synchronisers. The user had none of them, so they count as added. */

import { driversOf, type Netlist, type Port } from './netlist.js';
import { isRegister } from './register.js';
import { ABSENT, type Regated, type Structure } from './structure.js';

export type Bypass = Pick<Regated, 'control' | 'gates' | 'data'>;

/** With only the gates that became cells: others were constant, or led to no output. */
export function regatedIn(netlist: Netlist, structure?: Structure): Regated[] {
  return (structure?.regated ?? []).flatMap((each) => {
    const { control, gates, data } = each;
    const kept = [...gates.keys()].filter((at) => {
      const cell = gates[at] === ABSENT ? -1 : driversOf(netlist)[gates[at]];
      const isGate = cell >= 0 && !isRegister(netlist, cell) && gates[at] !== control;
      return isGate && data[at] !== ABSENT && data[at] < gates[at];
    });
    return kept.length > 0
      ? { ...each, gates: kept.map((at) => gates[at]), data: kept.map((at) => data[at]) }
      : [];
  });
}

/** For its area alone: nothing reads those gates, and a port keeps the logic before their controls, which the source has. */
export function withoutRegating(netlist: Netlist, bypasses: readonly Bypass[]): Netlist {
  if (bypasses.length === 0) return netlist;
  const dataOf = new Map(bypasses.flatMap(({ gates, data }) => gates.map((net, at) => [net, data[at]])));
  const passed = (net: number): number => (dataOf.has(net) ? passed(dataOf.get(net)!) : net);
  const nets = Int32Array.from(bypasses, ({ control }) => Math.max(0, control));
  const controls: Port = { name: 'gating_controls', direction: 'output', nets, scalar: false, test: false };
  return { ...netlist, pins: netlist.pins.map(passed), ports: [...netlist.ports, controls] };
}
