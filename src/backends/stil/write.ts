import { inputPorts, outputPorts, type Port } from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';
import { range } from '../../support/collections.js';
import { type Backend, batched, type Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { Namespace } from '../verilog/names.js';
import { portValues } from '../verilog/syntax.js';

const SIGNALS_A_LINE = 8;
const VALUES_A_LINE = /.{1,64}/g;

const DRIVE = { direction: 'In', characters: '01', waveforms: "01 { '0ns' D/U; }" };
const COMPARE = { direction: 'Out', characters: 'LH', waveforms: "LHX { '0ns' X; '90ns' L/H/X; }" };

/** All the inputs, or all the outputs. */
interface Group extends Readonly<typeof DRIVE> {
  readonly name: string;
  readonly ports: readonly Port[];
  readonly values: Vectors;
}

function groupsOf({ design: { netlist, vectors }, responses, names }: Build): Group[] {
  // Signals and groups share one name space.
  const scope = new Namespace();
  scope.claimAll(names.ports);
  return [
    { ...DRIVE, name: scope.claim('_pi'), ports: inputPorts(netlist), values: vectors },
    { ...COMPARE, name: scope.claim('_po'), ports: outputPorts(netlist), values: responses },
  ].filter(({ ports }) => ports.length > 0);
}

function definitions(groups: readonly Group[], { names, report }: Build): string {
  return render('patterns.stil', {
    title: titleOf(report),
    groups: groups.map((group) => {
      const signals = group.ports.flatMap((port) =>
        Array.from(port.nets, (_, bit) => `"${names.bit(port, bit)}"`).reverse(),
      );
      const lines = range(Math.ceil(signals.length / SIGNALS_A_LINE)).map((line) =>
        signals.slice(line * SIGNALS_A_LINE, (line + 1) * SIGNALS_A_LINE).join(' + '),
      );
      return { ...group, signals, members: lines.join(' +\n    ') };
    }),
  });
}

/** Each port starts a line. */
function assignment({ name, ports, values, characters }: Group, vector: number): string {
  const start = `    "${name}" = `;
  const lines = portValues(ports, values, vector).flatMap((bits) =>
    bits.replaceAll('0', characters[0]).replaceAll('1', characters[1]).match(VALUES_A_LINE),
  );
  return `${start}${lines.join(`\n${' '.repeat(start.length)}`)};\n`;
}

function* pieces(build: Build): Generator<string> {
  const groups = groupsOf(build);
  yield definitions(groups, build);
  for (let vector = 0; vector < build.design.vectors.count; vector++) {
    yield `  "vector_${vector + 1}": V {\n${groups.map((group) => assignment(group, vector)).join('')}  }\n`;
  }
  yield '}\n';
}

/** The vectors as IEEE 1450 patterns, one tester cycle each. */
export const stilFile: Backend = (build) => [
  { name: `${build.names.module}.stil`, chunks: () => batched(pieces(build)) },
];
