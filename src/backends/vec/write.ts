import { inputPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { plural } from '../../support/text.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { portValues } from '../verilog/syntax.js';

export function vectorLine(inputs: readonly string[], outputs: readonly string[]): string {
  return [...inputs, ':', ...outputs].join(' ');
}

function* lines({ design: { netlist, vectors }, responses, names, report }: Build): Generator<string> {
  const [inputs, outputs] = [inputPorts(netlist), outputPorts(netlist)];
  const namesOf = (ports: Port[]): string[] => ports.map((port) => names.port(port));
  yield `# ${titleOf(report)}: ${plural(vectors.count, 'vector')}, most significant bit first\n`;
  yield `${vectorLine(namesOf(inputs), namesOf(outputs))}\n`;
  for (let vector = 0; vector < vectors.count; vector++) {
    yield `${vectorLine(portValues(inputs, vectors, vector), portValues(outputs, responses, vector))}\n`;
  }
}

export const vectorFile: Backend = (build) => [
  { name: `${build.names.module}.vec`, chunks: () => lines(build) },
];
