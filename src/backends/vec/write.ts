import { inputPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { plural } from '../../support/text.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { portValues } from '../verilog/syntax.js';

function* lines({ design: { netlist, vectors }, responses, names, report }: Build): Generator<string> {
  const [inputs, outputs] = [inputPorts(netlist), outputPorts(netlist)];
  const line = (given: string[], expected: string[]): string => `${[...given, ':', ...expected].join(' ')}\n`;
  const namesOf = (ports: Port[]): string[] => ports.map((port) => names.port(port));
  yield `# ${titleOf(report)}: ${plural(vectors.count, 'vector')}, most significant bit first\n`;
  yield line(namesOf(inputs), namesOf(outputs));
  for (let vector = 0; vector < vectors.count; vector++) {
    yield line(portValues(inputs, vectors, vector), portValues(outputs, responses, vector));
  }
}

export const vectorFile: Backend = (build) => [
  { name: `${build.names.module}.vec`, chunks: () => lines(build) },
];
