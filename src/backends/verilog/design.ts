import { type Netlist, outputPorts } from '../../ir/netlist.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { cellModule } from './cell-module.js';
import type { VerilogNames } from './names.js';
import { rangeOf } from './syntax.js';

const CHUNK_CHARACTERS = 1 << 16;

function header({ design: { netlist }, names, report }: Build): string {
  const testInputs = netlist.ports
    .filter((port) => port.test && port.direction === 'input')
    .map((port) => names.port(port));
  return render('design.v', {
    title: titleOf(report),
    normalOperation:
      testInputs.length > 0
        ? `Hold ${testInputs.join(' and ')} at 0 in normal operation.`
        : 'It needs no test mode.',
    cells: netlist.types.map((type, at) => cellModule(type, names.cellModules[at])),
    module: names.module,
    ports: netlist.ports
      .map((port) => `${port.direction} wire ${rangeOf(port)}${names.port(port)}`)
      .join(',\n  '),
  });
}

/** Too many lines for a template: a million cells are written as they are made. */
function* instances(netlist: Netlist, names: VerilogNames): Generator<string> {
  const { types, sites, typeOf, siteOf, pins, pinStart } = netlist;
  let text = '';
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const { module, inputs, outputs } = names.cellModules[typeOf[cell]];
    const instance = names.instance(cell);
    let [wires, connections] = ['', ''];
    for (let pin = 0; pin < inputs.length; pin++)
      connections += `.${inputs[pin]}(${names.net(pins[pinStart[cell] + pin])}), `;
    for (let output = 0; output < outputs.length; output++) {
      const wire = `${instance}_${types[typeOf[cell]].outputs[output]}`;
      const separator = output > 0 ? ', ' : '';
      wires += separator + wire;
      connections += `${separator}.${outputs[output]}(${wire})`;
    }
    const { added } = sites[siteOf[cell]];
    text += `  wire ${wires};\n  ${module} ${instance} (${connections});${added ? ` // Added for test: ${added}.` : ''}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield text;
    text = '';
  }
  yield text;
}

export const verilogDesign: Backend = (build) => {
  const { names, design } = build;
  function* chunks(): Generator<string> {
    yield header(build);
    yield* instances(design.netlist, names);
    for (const port of outputPorts(design.netlist)) {
      yield `\n${Array.from(port.nets, (net, bit) => `  assign ${names.bit(port, bit)} = ${names.net(net)};\n`).join('')}`;
    }
    yield 'endmodule\n';
  }
  return [{ name: `${names.module}.v`, chunks }];
};
