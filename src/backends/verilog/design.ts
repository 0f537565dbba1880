import {
  type Clocking,
  inputPorts,
  isTestInput,
  type Netlist,
  outputPorts,
  type Port,
  readCounts,
} from '../../ir/netlist.js';
import { CLOCK, clockingOf, REGISTER, RESET } from '../../ir/register.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { cellModule } from './cell-module.js';
import { instances } from './instances.js';
import type { VerilogNames } from './names.js';
import { keptParameters } from './parameters.js';
import { identifier, rangeOf, waiveUnused } from './syntax.js';

/** In the source's order where that is to be kept, with the test pins last. */
export function declaredPorts(netlist: Netlist): (Port | 'clock')[] {
  const all = netlist.ports.flatMap((port): { port: Port | 'clock'; position?: number }[] => {
    const own = { port, position: port.position };
    if (!port.reset) return [own];
    const { clockPosition, pin } = clockingOf(netlist)!;
    return [{ port: 'clock', position: clockPosition }, ...(pin === 'absent' ? [] : [own])];
  });
  return all.sort((x, y) => (x.position ?? all.length) - (y.position ?? all.length)).map(({ port }) => port);
}

function declarations(netlist: Netlist, names: VerilogNames, read: Uint8Array): string[] {
  return declaredPorts(netlist).map((port) => {
    if (port === 'clock') return `input wire ${identifier(clockingOf(netlist)!.clock)}`;
    const text = `${port.direction} wire ${rangeOf(port)}${identifier(names.port(port))}`;
    return port.reset || port.nets.every((net) => read[net]) ? text : waiveUnused(text);
  });
}

/** The flip-flop's own pin for the reset, if it has one. */
function resetPin({ pin, activeHigh }: Clocking): string | false {
  return pin !== 'absent' && (activeHigh ? 'rst' : RESET);
}

/** What a flip-flop's clock and reset are connected to. */
function controlsOf(netlist: Netlist): string {
  const clocking = clockingOf(netlist);
  if (!clocking) return '';
  const reset = resetPin(clocking);
  return `.${CLOCK}(${identifier(clocking.clock)}), ${reset ? `.${reset}(${identifier(clocking.reset.name)}), ` : ''}`;
}

function header({ source, design: { netlist }, names, report }: Build, read: Uint8Array): string {
  const testInputs = inputPorts(netlist)
    .filter(isTestInput)
    .map((port) => names.port(port));
  const clocking = clockingOf(netlist);
  return render('design.v', {
    title: titleOf(report),
    normalOperation:
      testInputs.length > 0
        ? `Hold ${testInputs.join(' and ')} at 0 in normal operation.`
        : 'It needs no test mode.',
    cells: netlist.types.flatMap((type, at) =>
      type === REGISTER || type.isLibraryCell ? [] : cellModule(type, names.cellModules[at]),
    ),
    register: clocking !== undefined && {
      ...clocking,
      module: names.cellModules[netlist.types.indexOf(REGISTER)].module,
      reset: resetPin(clocking),
    },
    module: names.module,
    top: identifier(names.top),
    parameters: keptParameters(source),
    ports: declarations(netlist, names, read).join(',\n  '),
  });
}

export const verilogDesign: Backend = (build) => {
  const { names, design } = build;
  function* chunks(): Generator<string> {
    const read = readCounts(design.netlist);
    for (const { nets } of outputPorts(design.netlist)) for (const net of nets) read[net] = 1;
    yield header(build, read);
    yield* instances(design.netlist, names, read, controlsOf(design.netlist));
    for (const port of outputPorts(design.netlist)) {
      yield `\n${Array.from(port.nets, (net, bit) => `  assign ${names.bit(port, bit, identifier)} = ${names.net(net, identifier)};\n`).join('')}`;
    }
    yield 'endmodule\n/* verilator lint_restore */\n';
  }
  return [{ name: `${names.module}.v`, chunks }];
};
