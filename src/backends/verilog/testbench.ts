import { inputPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { range } from '../../support/collections.js';
import { plural } from '../../support/text.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { vectorLine } from '../vec/write.js';
import { Namespace } from './names.js';
import { literal, portValues, rangeOf } from './syntax.js';

function testbench({ design: { netlist, vectors }, responses, names, report }: Build): string {
  const scope = new Namespace();
  scope.claimAll(names.ports);
  const [inputs, outputs] = [inputPorts(netlist), outputPorts(netlist)];
  const nameOf = (port: Port): string => names.port(port);
  return render('testbench.v', {
    title: titleOf(report),
    module: names.module,
    inputs: inputs.map((port) => ({ name: names.port(port), range: rangeOf(port) })),
    outputs: outputs.map((port) => ({
      name: names.port(port),
      range: rangeOf(port),
      expected: scope.claim(`expected_${names.port(port)}`),
    })),
    connections: names.ports.map((name) => `.${name}(${name})`).join(', '),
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
    settle: 10,
    count: plural(vectors.count, 'vector'),
    vectors: range(vectors.count).map((vector) => ({
      inputs: portValues(inputs, vectors, vector).map((bits, at) => ({
        name: names.port(inputs[at]),
        value: literal(bits),
      })),
      arguments: [vector + 1, ...portValues(outputs, responses, vector).map(literal)].join(', '),
    })),
  });
}

export const verilogTestbench: Backend = (build) => [
  { name: `${build.names.module}_tb.v`, chunks: () => [testbench(build)] },
];
