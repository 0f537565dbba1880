import { appliedPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { describeLength, expectedValues } from '../expected.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { portValues } from '../verilog/syntax.js';

export function vectorLine(inputs: readonly string[], outputs: readonly string[]): string {
  return [...inputs, ':', ...outputs].join(' ');
}

function* lines(build: Build): Generator<string> {
  const { names, report } = build;
  const { netlist, vectors } = build.design;
  const [inputs, outputs] = [appliedPorts(netlist), outputPorts(netlist)];
  const namesOf = (ports: Port[]): string[] => ports.map((port) => names.port(port));
  yield `# ${titleOf(report)}: ${describeLength(build)}, most significant bit first\n`;
  yield `${vectorLine(namesOf(inputs), namesOf(outputs))}\n`;
  for (let vector = 0; vector < vectors.count; vector++) {
    yield `${vectorLine(portValues(inputs, vectors, vector), expectedValues(build, vector))}\n`;
  }
}

export const vectorFile: Backend = (build) => [
  { name: `${build.names.module}.vec`, chunks: () => lines(build) },
];
