/* Reads mapped text as any other netlist, so that the test is for what is written. */

import type { SourceFile } from '../diagnostics/source.js';
import { verilogFamily } from '../frontends/verilog/family.js';
import { Sources } from '../frontends/verilog/sources.js';
import { NetlistBuilder } from '../ir/builder.js';
import { copyCells } from '../ir/elements/copy.js';
import type { Family } from '../ir/family.js';
import type { CellLibrary } from '../ir/library.js';
import { inputCount, inputPorts, type Netlist, type Port } from '../ir/netlist.js';
import { mapPorts, netMap } from '../ir/views.js';
import { range } from '../support/collections.js';
import { agreesOnSamples } from '../verify/proofs/equivalence.js';

export function readMapped(file: SourceFile, top: string, liberty: CellLibrary): Family {
  return verilogFamily(new Sources([file], [], () => ''), false, top, {}, { liberty });
}

export function requireAgreement(design: Netlist, mapped: Netlist, nameOf: (port: Port) => string): void {
  if (!agreesOnSamples(design, mapped, nameOf)) throw new Error('mapping changes the function');
}

/** The mapped netlist with the very ports of the one that it was made from, in their order. */
export function onPortsOf(design: Netlist, mapped: Netlist, nameOf: (port: Port) => string): Netlist {
  const twinOf = (port: Port): Port =>
    mapped.ports.find(({ name, reset }) => (port.reset ? reset : name === nameOf(port)))!;
  const [builder, netOf] = [new NetlistBuilder(), netMap(mapped)];
  builder.addInputs(inputCount(design));
  for (const port of inputPorts(design))
    twinOf(port).nets.forEach((net, bit) => (netOf[net] = port.nets[bit]));
  const rewire = copyCells(builder, mapped, range(mapped.cellCount), netOf, 0);
  const ports = design.ports.map((port) => ({ ...port, nets: twinOf(port).nets }));
  const netlist = builder.finish(design.name, mapPorts(ports, netOf));
  rewire(netlist);
  requireAgreement(design, netlist, ({ name }) => name);
  return netlist;
}
