import { appliedPorts, outputPorts, type Port, realPorts } from '../../ir/netlist.js';
import { clockingOf } from '../../ir/register.js';
import { range } from '../../support/collections.js';
import { plainIdentifier } from '../../support/text.js';
import { describeLength, expectedValues } from '../expected.js';
import { type Backend, type Build, textFile } from '../output.js';
import { modelOf, titleOf } from '../report/report.js';
import { strobeOf } from '../settling.js';
import { render } from '../template.js';
import { vectorLine } from '../vec/write.js';
import { concatenation } from './concatenation.js';
import { localNames, Namespace } from './names.js';
import { runsOfLines, shiftsOf, type Step } from './shifts.js';
import { identifier, literal, portValues, rangeOf } from './syntax.js';

/** Those that a testbench needs beside its own. */
export function designFiles({ names, source, report }: Build): string {
  const hasModels = report.mapping !== undefined || source.mapped !== undefined;
  return `${hasModels ? `${names.module}_cells.v ` : ''}${names.module}.v`;
}

/** The first line of the responses that a testbench writes, and the format of the others. */
export function responseColumns(inputs: string[], outputs: string[]): { header: string; formats: string } {
  const binary = (): string => '%b';
  return {
    header: vectorLine(inputs, outputs),
    formats: vectorLine(inputs.map(binary), outputs.map(binary)),
  };
}

function testbench(build: Build): string {
  const { names, report } = build;
  const { netlist, vectors } = build.design;
  const scope = new Namespace();
  const clocking = clockingOf(netlist);
  const clocked = clocking !== undefined;
  const [inputs, outputs] = [appliedPorts(netlist), outputPorts(netlist)];
  const locals = localNames(names, realPorts(netlist), scope);
  const nameOf = (port: Port): string => locals.get(port)!;
  const portName = (port: Port): string => names.port(port);
  const clock = clocked && scope.claim(plainIdentifier(clocking.clock));
  const supplies = (build.source.mapped?.supplies ?? []).map((each) => ({
    ...each,
    local: scope.claim(plainIdentifier(each.name)),
  }));
  const connections = [
    ...[...locals].map(([port, local]) => [names.port(port), local]),
    ...(clock ? [[clocking.clock, clock]] : []),
    ...supplies.map(({ name, local }) => [name, local]),
  ];
  // With registers, each expected value is followed by a mask of the bits to compare.
  const expectation = (digits: string): string[] =>
    clocked ? [digits.replaceAll('x', '0'), digits.replaceAll('0', '1').replaceAll('x', '0')] : [digits];
  const shifts = shiftsOf(build);
  const check = (line: number, number = String(line + 1)): string =>
    [number, ...expectedValues(build, line).flatMap(expectation).map(literal)].join(', ');
  const view = {
    title: titleOf(report),
    module: names.module,
    top: identifier(names.top),
    inputs: inputs.map((port) => ({ name: nameOf(port), range: rangeOf(port) })),
    outputs: outputs.map((port) => ({
      name: nameOf(port),
      range: rangeOf(port),
      expected: scope.claim(`expected_${nameOf(port)}`),
      compared: clocked && scope.claim(`compared_${nameOf(port)}`),
    })),
    clock,
    supplies,
    reset:
      clocked &&
      locals.has(clocking.reset) &&
      `${nameOf(clocking.reset)} = 1'b${Number(!clocking.activeHigh)}`,
    step: clocked ? 'clock' : 'vector',
    atSpeed: modelOf(report).captures !== undefined,
    files: designFiles(build),
    connections: connections.map(([port, local]) => `.${identifier(port)}(${local})`).join(', '),
    instance: scope.claim('dut'),
    mismatches: scope.claim('mismatches'),
    check: scope.claim('check'),
    vector: scope.claim('number'),
    responses: scope.claim('responses'),
    responsesPath: scope.claim('responses_path'),
    ...responseColumns(inputs.map(portName), outputs.map(portName)),
    values: [...inputs, ...outputs].map(nameOf).join(', '),
    WAIT: scope.claim('WAIT'),
    wait: strobeOf(build.period),
    count: describeLength(build),
  };
  const loop = shifts && {
    ...shifts.sizes,
    task: scope.claim('shift'),
    count: scope.claim('count'),
    bits: scope.claim('bits'),
    results: scope.claim('results'),
    at: scope.claim('at'),
    serial: concatenation(shifts.serials.map(({ port, select }) => nameOf(port) + select)),
    chains: shifts.serials.length > 1 && shifts.serials.length,
    expected: view.outputs
      .map(({ expected }) => expected)
      .reverse()
      .join(', '),
    arguments: view.outputs
      .map(({ expected }, at) => `${expected}, {${outputs[at].nets.length}{1'b1}}`)
      .join(', '),
  };
  const steps =
    shifts?.steps ??
    (build.source.element ? runsOfLines(build) : range(vectors.count).map((line): Step => ({ line })));
  const counter = steps.some(({ until }) => until) && scope.claim('at');
  const callOf = ({ line, until }: Step): string =>
    until
      ? `for (${counter} = ${line + 1}; ${counter} <= ${until}; ${counter} = ${counter} + 1) ${view.check}(${check(line, counter as string)})`
      : `${view.check}(${check(line)})`;
  return render('testbench.v', {
    ...view,
    loop,
    counter,
    vectors: steps.map((step) => ({
      inputs: portValues(inputs, vectors, step.line).map((bits, at) => ({
        name: nameOf(inputs[at]),
        value: literal(bits),
      })),
      calls: step.loops?.map((each) => `${loop!.task}(${each})`) ?? [callOf(step)],
    })),
  });
}

export const verilogTestbench: Backend = (build) => [
  textFile(`${build.names.module}_tb.v`, () => testbench(build)),
];
