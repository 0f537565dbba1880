/* Timing constraints for normal operation and for the test, of the design and of its self-test wrapper. */

import { appliedPorts, isTestInput, outputPorts, type Port } from '../../ir/netlist.js';
import { clockingOf, isClocked } from '../../ir/register.js';
import { wrapperInterface } from '../bist/interface.js';
import { wrapperInternals } from '../bist/wrapper.js';
import { type Backend, type Build, type OutputFile, textFile } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { plainName } from '../verilog/syntax.js';

/** Braces keep a name text in Tcl. A port's name has none of its own. */
function portList(ports: readonly { name: string; scalar: boolean }[]): string | false {
  return (
    ports.length > 0 &&
    `[get_ports {${ports.map(({ name, scalar }) => plainName(name) + (scalar ? '' : '[*]')).join(' ')}}]`
  );
}

const onePort = (name: string): string | false => portList([{ name, scalar: true }]);

function unitName(nanoseconds: number): string {
  if (nanoseconds === 1) return 'nanoseconds';
  return nanoseconds === 0.001 ? 'picoseconds' : `units of ${nanoseconds} ns`;
}

function bothModes(
  { report, period: nanoseconds, timeUnit }: Build,
  module: string,
  template: 'constraints.sdc' | 'bist.sdc',
  values: object,
): OutputFile[] {
  // SDC has no units of its own: a timing tool reads each number in those of the library.
  const scale = timeUnit?.() ?? 1;
  const [period, unit] = [Number((nanoseconds / scale).toPrecision(12)), unitName(scale)];
  const common = { ...values, title: titleOf(report), module, period, unit };
  return ['normal', 'test'].map((mode) =>
    textFile(`${module}_${mode}.sdc`, () => render(template, { ...common, isTest: mode === 'test' })),
  );
}

function ofDesign(build: Build): OutputFile[] {
  const [{ names }, { netlist }] = [build, build.design];
  const listed = (ports: readonly Port[]): string | false =>
    portList(ports.map((port) => ({ ...port, name: names.port(port) })));
  const clocking = clockingOf(netlist);
  return bothModes(build, names.module, 'constraints.sdc', {
    clock: clocking !== undefined && onePort(clocking.clock),
    inputs: listed(appliedPorts(netlist)),
    outputs: listed(outputPorts(netlist)),
    testInputs: listed(appliedPorts(netlist).filter(isTestInput)),
    testOutputs: listed(outputPorts(netlist).filter(({ test }) => test)),
  });
}

function ofWrapper(build: Build): OutputFile[] {
  const { module, locals, controls } = wrapperInterface(build);
  const listed = (direction: Port['direction']): string | false =>
    portList([...locals].flatMap(([port, name]) => (port.direction === direction ? { ...port, name } : [])));
  const own = wrapperInternals(build);
  return bothModes(build, module, 'bist.sdc', {
    ...own,
    // Synthesis drops the index of a counter that has one bit.
    counter: [own.decoy, ...(build.selfTest!.steps > 2 ? [`${own.step}[*]`] : [])].join(' '),
    clock: onePort(controls.clk),
    controls: portList([controls.rst_n, controls.bist_start].map((name) => ({ name, scalar: true }))),
    operands: listed('input'),
    results: listed('output'),
    maySettle: !isClocked(build.design.netlist),
  });
}

export const constraintFiles: Backend = (build) => [
  ...ofDesign(build),
  ...(build.selfTest ? ofWrapper(build) : []),
];
