import { inputPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { CLOCK, isClocked, RESET } from '../../ir/register.js';
import { range } from '../../support/collections.js';
import { describeLength, expectedValues } from '../expected.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { strobeOf } from '../settling.js';
import { render } from '../template.js';
import { vectorLine } from '../vec/write.js';
import { Namespace } from './names.js';
import { literal, portValues, rangeOf } from './syntax.js';

function testbench(build: Build): string {
  const { names, report } = build;
  const { netlist, vectors } = build.design;
  const scope = new Namespace();
  const clocked = isClocked(netlist);
  const ports = scope.claimAll([...names.ports, ...(clocked ? [CLOCK] : [])]);
  const [inputs, outputs] = [inputPorts(netlist), outputPorts(netlist)];
  const nameOf = (port: Port): string => names.port(port);
  // With registers, each expected value is followed by a mask of the bits to compare.
  const expectation = (digits: string): string[] =>
    clocked ? [digits.replaceAll('x', '0'), digits.replaceAll('0', '1').replaceAll('x', '0')] : [digits];
  return render('testbench.v', {
    title: titleOf(report),
    module: names.module,
    inputs: inputs.map((port) => ({ name: names.port(port), range: rangeOf(port) })),
    outputs: outputs.map((port) => ({
      name: names.port(port),
      range: rangeOf(port),
      expected: scope.claim(`expected_${names.port(port)}`),
      compared: clocked && scope.claim(`compared_${names.port(port)}`),
    })),
    clock: clocked && CLOCK,
    reset: RESET,
    step: clocked ? 'clock' : 'vector',
    connections: ports.map((name) => `.${name}(${name})`).join(', '),
    instance: scope.claim('dut'),
    mismatches: scope.claim('mismatches'),
    check: scope.claim('check'),
    vector: scope.claim('number'),
    responses: scope.claim('responses'),
    responsesPath: scope.claim('responses_path'),
    header: vectorLine(inputs.map(nameOf), outputs.map(nameOf)),
    formats: vectorLine(
      inputs.map(() => '%b'),
      outputs.map(() => '%b'),
    ),
    values: [...inputs, ...outputs].map(nameOf).join(', '),
    WAIT: scope.claim('WAIT'),
    wait: strobeOf(build.period),
    count: describeLength(build),
    vectors: range(vectors.count).map((vector) => ({
      inputs: portValues(inputs, vectors, vector).map((bits, at) => ({
        name: names.port(inputs[at]),
        value: literal(bits),
      })),
      arguments: [vector + 1, ...expectedValues(build, vector).flatMap(expectation).map(literal)].join(', '),
    })),
  });
}

export const verilogTestbench: Backend = (build) => [
  { name: `${build.names.module}_tb.v`, chunks: () => [testbench(build)] },
];
