import { appliedPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { clockingOf, isClocked } from '../../ir/register.js';
import { range } from '../../support/collections.js';
import { expectedValues } from '../expected.js';
import { type Backend, batched, type Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { momentOf, strobeOf } from '../settling.js';
import { render } from '../template.js';
import { Namespace } from '../verilog/names.js';
import { portValues } from '../verilog/syntax.js';

const SIGNALS_A_LINE = 8;
const VALUES_A_LINE = /.{1,64}/g;

interface Kind {
  readonly direction: 'In' | 'Out';
  readonly characters: string;
  readonly waveforms: (period: number) => string;
}

const DRIVE: Kind = { direction: 'In', characters: '01', waveforms: () => "01 { '0ns' D/U; }" };
const COMPARE: Kind = {
  direction: 'Out',
  characters: 'LH',
  waveforms: (period) => `LHX { '0ns' X; '${strobeOf(period)}ns' L/H/X; }`,
};
/** The edge follows the strobe, as it follows the comparison in the testbench. */
const PULSE: Kind = {
  direction: 'In',
  characters: '0P',
  waveforms: (period) => `0P { '0ns' D; '${momentOf(period, 92)}ns' D/U; '${momentOf(period, 98)}ns' D; }`,
};

/** All the inputs, all the outputs, or the clock. */
interface Group extends Kind {
  readonly name: string;
  readonly signals: readonly string[];
  /** The digits of each of its ports in one cycle. */
  readonly values: (vector: number) => string[];
}

function groupsOf(build: Build): Group[] {
  const { names } = build;
  const { netlist, vectors } = build.design;
  // Signals and groups share one name space.
  const scope = new Namespace();
  scope.claimAll(names.ports);
  const signalsOf = (ports: readonly Port[]): string[] =>
    ports.flatMap((port) => Array.from(port.nets, (_, bit) => `"${names.bit(port, bit)}"`).reverse());
  const [inputs, outputs] = [appliedPorts(netlist), outputPorts(netlist)];
  const groups: Group[] = [
    {
      ...DRIVE,
      name: scope.claim('_pi'),
      signals: signalsOf(inputs),
      values: (vector) => portValues(inputs, vectors, vector),
    },
    {
      ...COMPARE,
      name: scope.claim('_po'),
      signals: signalsOf(outputs),
      values: (vector) => expectedValues(build, vector),
    },
    {
      ...PULSE,
      name: scope.claim('_clk'),
      signals: isClocked(netlist) ? [`"${clockingOf(netlist)!.clock}"`] : [],
      values: () => ['1'],
    },
  ];
  return groups.filter(({ signals }) => signals.length > 0);
}

function definitions(groups: readonly Group[], { report, period }: Build): string {
  return render('patterns.stil', {
    period,
    title: titleOf(report),
    groups: groups.map((group) => {
      const { signals } = group;
      const lines = range(Math.ceil(signals.length / SIGNALS_A_LINE)).map((line) =>
        signals.slice(line * SIGNALS_A_LINE, (line + 1) * SIGNALS_A_LINE).join(' + '),
      );
      return { ...group, waveforms: group.waveforms(period), members: lines.join(' +\n    ') };
    }),
  });
}

/** Each port starts a line. */
function assignment({ name, values, characters }: Group, vector: number): string {
  const start = `    "${name}" = `;
  const lines = values(vector).flatMap((bits) =>
    bits.replaceAll('0', characters[0]).replaceAll('1', characters[1]).toUpperCase().match(VALUES_A_LINE),
  );
  return `${start}${lines.join(`\n${' '.repeat(start.length)}`)};\n`;
}

function* pieces(build: Build): Generator<string> {
  const groups = groupsOf(build);
  const label = isClocked(build.design.netlist) ? 'clock' : 'vector';
  yield definitions(groups, build);
  for (let vector = 0; vector < build.design.vectors.count; vector++) {
    yield `  "${label}_${vector + 1}": V {\n${groups.map((group) => assignment(group, vector)).join('')}  }\n`;
  }
  yield '}\n';
}

/** The vectors as IEEE 1450 patterns, one tester cycle each. */
export const stilFile: Backend = (build) => [
  { name: `${build.names.module}.stil`, chunks: () => batched(pieces(build)) },
];
