import type { CellType } from '../../ir/cell-type.js';
import type { MappedSource } from '../../ir/library.js';
import { bodyOf } from '../../ir/elements/element.js';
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
import { isAsWritten, textAsWritten } from './as-written.js';
import { cellModule } from './cell-module.js';
import { instances } from './instances.js';
import type { VerilogNames } from './names.js';
import { nestInDesign, NestWriter } from './nests.js';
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
  registers?: RegisterText,
): string[] {
  return declaredPorts(netlist).map((port) => {
    if (port === 'clock') return `input wire ${identifier(clockingOf(netlist)!.clock)}`;
    const kind = registers?.isVariable(port) ? 'reg' : 'wire';
    const text = `${port.direction} ${kind} ${rangeOf(port)}${identifier(names.port(port))}`;
    if (kind === 'reg') return waived(text, registers!.waiversOfPort(port));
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

function suppliesOf(type: CellType, mapped?: MappedSource): string {
  const used = mapped?.cells.find(({ cell }) => type.isLibraryCell && cell.name === type.name);
  return Array.from(used?.supplies ?? [], ([pin, port]) =>
    port ? `.${identifier(pin)}(${identifier(port.name)}), ` : '',
  ).join('');
}

/** What opens a file. An array's top follows its element in the same one. */
function openingOf({ design: { netlist }, names, report }: Build): object {
  const testInputs = inputPorts(netlist)
    .filter(isTestInput)
    .map((port) => names.port(port));
  return {
    title: titleOf(report),
    normalOperation:
      testInputs.length > 0
        ? `Hold ${testInputs.join(' and ')} at 0 in normal operation.`
        : 'It needs no test mode.',
  };
}

/** Up to the last port of the module. `unused` has the types of which no instance is written. */
function header(
  netlist: Netlist,
  names: VerilogNames,
  unused: ReadonlySet<number>,
  ports: readonly string[],
  values: object,
): string {
  return render('design.v', {
    readsReset: readsReset(netlist),
    cells: netlist.types.flatMap((type, at) =>
      type === REGISTER || type.isLibraryCell || type.body || unused.has(at)
        ? []
        : cellModule(type, names.cellModules[at]),
    ),
    module: names.module,
    top: identifier(names.top),
    ports: ports.join(',\n  '),
    ...values,
  });
}

function* moduleOfCells(
  netlist: Netlist,
  names: VerilogNames,
  values: object,
  mapped?: MappedSource,
): Generator<string> {
  const read = readCounts(netlist);
  for (const { nets } of outputPorts(netlist)) for (const net of nets) read[net] = read[net] ? 2 : 1;
  const [registers, clocking] = [new RegisterText(netlist, names, read), clockingOf(netlist)];
  const unused = new Set(Array.from(registers.absorbed, (cell) => netlist.typeOf[cell]));
  if (unused.size > 0)
    netlist.typeOf.forEach((type, cell) => registers.absorbed.has(cell) || unused.delete(type));
  const supplies = (mapped?.supplies ?? []).map(
    ({ name, isInout }) => `${isInout ? 'inout' : 'input'} wire ${identifier(name)}`,
  );
  yield header(netlist, names, unused, [...declarations(netlist, names, read, registers), ...supplies], {
    ...values,
    register: clocking !== undefined &&
      registers.needsModule && {
        ...clocking,
        module: names.cellModules[netlist.types.indexOf(REGISTER)].module,
        reset: resetPin(clocking),
      },
  });
  yield* batched(registers.declarations());
  yield* instances(
    netlist,
    names,
    read,
    (type) => (type === REGISTER ? controlsOf(netlist) : suppliesOf(type, mapped)),
    registers,
  );
  yield* batched(registers.blocks());
  for (const port of outputPorts(netlist).filter((each) => !registers.isVariable(each))) {
    yield `\n${Array.from(port.nets, (net, bit) => `  assign ${names.bit(port, bit, identifier)} = ${registers.net(net)};\n`).join('')}`;
  }
  yield 'endmodule\n';
}

/** The element is written once, however many there are. */
function* modulesOfArray({ source, design: { netlist }, names }: Build, opening: object): Generator<string> {
  yield* moduleOfCells(bodyOf(netlist)!, names.element!, { opening, parameters: false });
  yield '\n// An element at an edge has outputs that lead nowhere.\n/* verilator lint_off UNUSED */\n\n';
  const [writer, nest] = [
    new NestWriter(netlist, names),
    nestInDesign(source.nest!, source.netlist, netlist),
  ];
  const held = nest.nests.map((each) => writer.inner(each));
  yield* writer.modules;
  const ports = declarations(netlist, names, new Uint8Array(netlist.netCount).fill(1));
  yield header(netlist, names, new Set(), ports, {
    opening: false,
    register: false,
    parameters: keptParameters(source),
  });
  yield* batched(writer.top(nest, held));
  yield 'endmodule\n';
}

export const verilogDesign: Backend = (build) => {
  const { source, names, design } = build;
  function* chunks(): Generator<string> {
    const opening = openingOf(build);
    if (isAsWritten(source, design, build.verilog)) {
      yield `// Design ${titleOf(build.report)}\n// Written by dftc. It needs no test hardware, so this is the source as it is.\n\n${textAsWritten(build.verilog!)}`;
      return;
    }
    yield* source.element
      ? modulesOfArray(build, opening)
      : moduleOfCells(design.netlist, names, { opening, parameters: keptParameters(source) }, source.mapped);
    yield '/* verilator lint_restore */\n';
  }
  return [{ name: `${names.module}.v`, chunks }];
};
