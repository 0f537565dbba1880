import { markNets, type Netlist, outputPorts, type Port } from '../../ir/netlist.js';
import { CLOCK, isClocked, REGISTER, RESET } from '../../ir/register.js';
import { type Backend, batched, type Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { cellModule } from './cell-module.js';
import type { VerilogNames } from './names.js';
import { rangeOf, waiveUnused } from './syntax.js';

/** Marks the nets that a cell or a port reads. */
function readNets(netlist: Netlist): Uint8Array {
  const read = markNets(netlist, outputPorts(netlist));
  for (const net of netlist.pins) read[net] = 1;
  return read;
}

function header({ design: { netlist }, names, report }: Build, read: Uint8Array): string {
  function declaration(port: Port): string {
    const text = `${port.direction} wire ${rangeOf(port)}${names.port(port)}`;
    if (port.reset) return `input wire ${CLOCK},\n  ${text}`;
    return port.nets.every((net) => read[net]) ? text : waiveUnused(text);
  }

  const testInputs = netlist.ports
    .filter((port) => port.test && port.direction === 'input')
    .map((port) => names.port(port));
  return render('design.v', {
    title: titleOf(report),
    normalOperation:
      testInputs.length > 0
        ? `Hold ${testInputs.join(' and ')} at 0 in normal operation.`
        : 'It needs no test mode.',
    cells: netlist.types.flatMap((type, at) =>
      type === REGISTER ? [] : cellModule(type, names.cellModules[at]),
    ),
    register: isClocked(netlist) && names.cellModules[netlist.types.indexOf(REGISTER)].module,
    module: names.module,
    ports: netlist.ports.map(declaration).join(',\n  '),
  });
}

/** Too many lines for a template: a million cells are written as they are made. */
function* instances(netlist: Netlist, names: VerilogNames, read: Uint8Array): Generator<string> {
  const { types, sites, typeOf, siteOf, pins, pinStart, outputStart } = netlist;
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const { module, inputs, outputs } = names.cellModules[typeOf[cell]];
    const instance = names.instance(cell);
    let [wires, unread, connections] = ['', '', ''];
    if (types[typeOf[cell]] === REGISTER) connections = `.${CLOCK}(${CLOCK}), .${RESET}(${RESET}), `;
    for (let pin = 0; pin < inputs.length; pin++)
      connections += `.${inputs[pin]}(${names.net(pins[pinStart[cell] + pin])}), `;
    for (let output = 0; output < outputs.length; output++) {
      const wire = `${instance}_${types[typeOf[cell]].outputs[output]}`;
      if (read[outputStart[cell] + output]) wires += wires ? `, ${wire}` : wire;
      else unread += `  ${waiveUnused(`wire ${wire};`)}\n`;
      connections += `${output > 0 ? ', ' : ''}.${outputs[output]}(${wire})`;
    }
    const { added } = sites[siteOf[cell]];
    yield `${wires && `  wire ${wires};\n`}${unread}  ${module} ${instance} (${connections});${added ? ` // Added for test: ${added}.` : ''}\n`;
  }
}

export const verilogDesign: Backend = (build) => {
  const { names, design } = build;
  function* chunks(): Generator<string> {
    const read = readNets(design.netlist);
    yield header(build, read);
    yield* batched(instances(design.netlist, names, read));
    for (const port of outputPorts(design.netlist)) {
      yield `\n${Array.from(port.nets, (net, bit) => `  assign ${names.bit(port, bit)} = ${names.net(net)};\n`).join('')}`;
    }
    yield 'endmodule\n/* verilator lint_restore */\n';
  }
  return [{ name: `${names.module}.v`, chunks }];
};
