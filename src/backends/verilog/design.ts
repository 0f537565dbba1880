import {
  type Clocking,
  inputPorts,
  isTestInput,
  type Netlist,
  outputPorts,
  type Port,
  readCounts,
} from '../../ir/netlist.js';
import { CLOCK, clockingOf, readsReset, REGISTER, RESET } from '../../ir/register.js';
import { type Backend, batched, type Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { cellModule } from './cell-module.js';
import { instances } from './instances.js';
import type { VerilogNames } from './names.js';
import { keptParameters } from './parameters.js';
import { RegisterText } from './registers.js';
import { identifier, rangeOf, waived, waiveUnused } from './syntax.js';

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

function declarations(
  netlist: Netlist,
  names: VerilogNames,
  read: Uint8Array,
  registers: RegisterText,
): string[] {
  return declaredPorts(netlist).map((port) => {
    if (port === 'clock') return `input wire ${identifier(clockingOf(netlist)!.clock)}`;
    const kind = registers.isVariable(port) ? 'reg' : 'wire';
    const text = `${port.direction} ${kind} ${rangeOf(port)}${identifier(names.port(port))}`;
    if (kind === 'reg') return waived(text, registers.waiversOfPort(port));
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

function header(
  { source, design: { netlist }, names, report }: Build,
  read: Uint8Array,
  registers: RegisterText,
): string {
  const testInputs = inputPorts(netlist)
    .filter(isTestInput)
    .map((port) => names.port(port));
  const clocking = clockingOf(netlist);
  const unused = new Set(Array.from(registers.absorbed, (cell) => netlist.typeOf[cell]));
  if (unused.size > 0)
    netlist.typeOf.forEach((type, cell) => registers.absorbed.has(cell) || unused.delete(type));
  return render('design.v', {
    title: titleOf(report),
    normalOperation:
      testInputs.length > 0
        ? `Hold ${testInputs.join(' and ')} at 0 in normal operation.`
        : 'It needs no test mode.',
    readsReset: readsReset(netlist),
    cells: netlist.types.flatMap((type, at) =>
      type === REGISTER || type.isLibraryCell || unused.has(at)
        ? []
        : cellModule(type, names.cellModules[at]),
    ),
    register: clocking !== undefined &&
      registers.needsModule && {
        ...clocking,
        module: names.cellModules[netlist.types.indexOf(REGISTER)].module,
        reset: resetPin(clocking),
      },
    module: names.module,
    top: identifier(names.top),
    parameters: keptParameters(source),
    ports: declarations(netlist, names, read, registers).join(',\n  '),
  });
}

export const verilogDesign: Backend = (build) => {
  const { names, design } = build;
  function* chunks(): Generator<string> {
    const read = readCounts(design.netlist);
    for (const { nets } of outputPorts(design.netlist)) for (const net of nets) read[net] = read[net] ? 2 : 1;
    const registers = new RegisterText(design.netlist, names, read);
    yield header(build, read, registers);
    yield* batched(registers.declarations());
    yield* instances(design.netlist, names, read, controlsOf(design.netlist), registers);
    yield* batched(registers.blocks());
    for (const port of outputPorts(design.netlist).filter((each) => !registers.isVariable(each))) {
      yield `\n${Array.from(port.nets, (net, bit) => `  assign ${names.bit(port, bit, identifier)} = ${registers.net(net)};\n`).join('')}`;
    }
    yield 'endmodule\n/* verilator lint_restore */\n';
  }
  return [{ name: `${names.module}.v`, chunks }];
};
