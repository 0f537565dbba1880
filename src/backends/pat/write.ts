import { appliedPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { expectedValues } from '../expected.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { portValues } from '../verilog/syntax.js';

const NAMES_A_LINE = 10;

function* lines(build: Build): Generator<string> {
  const { names, report } = build;
  const { netlist, vectors } = build.design;
  const [inputs, outputs] = [appliedPorts(netlist), outputPorts(netlist)];
  const listOf = (ports: readonly Port[]): string =>
    ports
      .flatMap((port) => Array.from(port.nets, (_, bit) => names.bit(port, bit)).reverse())
      .map((name, at) => (at % NAMES_A_LINE === 0 ? `\n  ${name}` : ` ${name}`))
      .join('');
  yield `* ${titleOf(report)}. Written by dftc, for ${names.module}.bench.\n`;
  yield `* Primary inputs :${listOf(inputs)}\n\n* Primary outputs:${listOf(outputs)}\n\n`;
  yield '* Test patterns and fault free responses:\n\n';
  for (let vector = 0; vector < vectors.count; vector++) {
    const digits = [portValues(inputs, vectors, vector), expectedValues(build, vector)].map((each) =>
      each.join(''),
    );
    yield `${String(vector + 1).padStart(4)}: ${digits.join(' ')}\n`;
  }
}

/** The vectors as Atalanta writes them, and HOPE reads them. */
export const patternFile: Backend = (build) => [
  { name: `${build.names.module}.pat`, chunks: () => lines(build) },
];
