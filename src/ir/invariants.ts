import { sum } from '../support/collections.js';
import { cellName, FIRST_INPUT, inputPorts, type Netlist, outputPorts } from './netlist.js';
import { REGISTER } from './register.js';

function brokenInvariant(netlist: Netlist): string | undefined {
  const { types, origins, typeOf, originOf, pinStart, pins, outputStart, placeStart } = netlist;
  if (new Set(netlist.ports.map((port) => port.name)).size < netlist.ports.length)
    return 'two ports share a name';
  let next = FIRST_INPUT;
  for (const { name, nets } of inputPorts(netlist)) {
    if (nets.some((net) => net !== next++)) return `input ${name} is out of order`;
  }
  const placeLengths = origins.map((origin) => origin.loops + sum(origin.path.map((part) => part.indices)));
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const type = types[typeOf[cell]];
    if (outputStart[cell] !== next) return `the outputs of cell ${cell} are out of order`;
    if (pinStart[cell + 1] - pinStart[cell] !== type.inputs.length) return `cell ${cell} has the wrong pins`;
    if (placeStart[cell + 1] - placeStart[cell] !== placeLengths[originOf[cell]])
      return `cell ${cell} has no place`;
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) {
      if (pins[at] < 0 || pins[at] >= (type === REGISTER || type.body ? netlist.netCount : next))
        return `${cellName(netlist, cell)} reads a net before it is driven`;
    }
    next += type.outputs.length;
  }
  if (next !== netlist.netCount) return 'the net count is wrong';
  const undriven = outputPorts(netlist).find(({ nets }) => nets.some((net) => net < 0 || net >= next));
  return undriven && `output ${undriven.name} is undriven`;
}

/** Returns the netlist that `pass` made, or throws if it breaks the rules of netlist.ts. */
export function verified(pass: string, netlist: Netlist): Netlist {
  const broken = brokenInvariant(netlist);
  if (broken) throw new Error(`after the pass '${pass}', ${broken}`);
  return netlist;
}
