import { appliedPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { clockingOf, isClocked } from '../../ir/register.js';
import { bitAt } from '../../ir/vectors.js';
import { type Scan, scanOf, serialsOf } from '../../sim/sequential/scan-chain.js';
import { range } from '../../support/collections.js';
import { freeName } from '../../support/text.js';
import { comparedOf, expectedValues } from '../expected.js';
import { type Backend, batched, type Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { momentOf, strobeOf } from '../settling.js';
import { render } from '../template.js';
import { Namespace } from '../verilog/names.js';
import { portValues } from '../verilog/syntax.js';
import { calledLoads, cellsOf, endsOf } from './scan.js';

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

/** `a + b + c`, or `a b c`, in lines. */
function wrapped(words: readonly string[], between: string): string {
  const lines = range(Math.ceil(words.length / SIGNALS_A_LINE)).map((line) =>
    words.slice(line * SIGNALS_A_LINE, (line + 1) * SIGNALS_A_LINE).join(`${between} `),
  );
  return lines.join(`${between}\n    `);
}

/** For each bit of a vector or a response, its position among the signals, which have each port's highest bit first. */
function positionsOf(ports: readonly Port[]): number[] {
  let end = 0;
  return ports.flatMap(
    ({ nets: { length } }) => ((end += length), range(length).map((bit) => end - 1 - bit)),
  );
}

/** What a call of the procedure needs, and what its definition does. */
function loadingOf(
  build: Build,
  scan: Scan,
  [inputs, outputs, clock]: readonly Group[],
): { serials: number[]; ends: number[]; view: object } {
  const { netlist } = build.design;
  const [applied, ofOutputs] = [appliedPorts(netlist), positionsOf(outputPorts(netlist))];
  const nets = applied.flatMap((port) => [...port.nets].reverse());
  const [serials, ends] = [
    scan.chains.map(({ first }) => nets.indexOf(first)),
    endsOf(scan).map((bit) => ofOutputs[bit]),
  ];
  const held = inputs.signals.filter((_, at) => !serials.includes(at));
  const view = {
    held: wrapped(held, ' +'),
    heldCount: held.length,
    name: heldName(build),
    outputs: outputs.name,
    outputCount: outputs.signals.length,
    clock: clock.name,
    shifted: [...serials.map((at) => inputs.signals[at]), ...ends.map((at) => outputs.signals[at])],
    chains: scan.chains.map((chain, at) => ({
      number: at + 1,
      length: chain.stages.length,
      input: inputs.signals[serials[at]],
      output: outputs.signals[ofOutputs[chain.ends[0].bit]],
      inversion: Number(chain.ends[0].isInverted),
      cells: wrapped(cellsOf(netlist, chain), ''),
      clock: clock.signals[0],
    })),
  };
  return { serials, ends, view };
}

const heldName = ({ names }: Build): string => freeName('_held', names.ports);

function definitions(groups: readonly Group[], { report, period }: Build, scan?: object): string {
  return render('patterns.stil', {
    scan: scan ?? false,
    period,
    title: titleOf(report),
    groups: groups.map((group) => ({
      ...group,
      waveforms: group.waveforms(period),
      members: wrapped(group.signals, ' +'),
    })),
  });
}

/** Each port starts a line. */
function assignment(target: string, { characters }: Kind, values: readonly string[]): string {
  const start = `    ${target} = `;
  const lines = values.flatMap((bits) =>
    bits.replaceAll('0', characters[0]).replaceAll('1', characters[1]).toUpperCase().match(VALUES_A_LINE),
  );
  return `${start}${lines.join(`\n${' '.repeat(start.length)}`)};\n`;
}

function* pieces(build: Build): Generator<string> {
  const groups = groupsOf(build);
  const label = isClocked(build.design.netlist) ? 'clock' : 'vector';
  const scan = build.design.test.scanIn && scanOf(build.design.netlist);
  const [loading, loads] = scan ? [loadingOf(build, scan, groups), calledLoads(build, scan)] : [];
  const call = (start: number): string[] => {
    const [{ vectors }, [inputs, outputs], { serials, ends }] = [build.design, groups, loading!];
    const [clocks, compared] = [range(scan!.length), comparedOf(build)!];
    const stream = (digitAt: (line: number) => number | string): string[] => [
      clocks.map((clock) => digitAt(start + clock)).join(''),
    ];
    return [
      assignment(`"${heldName(build)}"`, DRIVE, [
        inputs
          .values(start)
          .join('')
          .replace(/./g, (digit, at: number) => (serials.includes(at) ? '' : digit)),
      ]),
      ...serialsOf(scan!).map((bit, at) =>
        assignment(
          inputs.signals[serials[at]],
          DRIVE,
          stream((line) => bitAt(vectors, line, bit)),
        ),
      ),
      ...endsOf(scan!).map((bit, at) =>
        assignment(
          outputs.signals[ends[at]],
          COMPARE,
          stream((line) => (bitAt(compared, line, bit) ? bitAt(build.responses, line, bit) : 'x')),
        ),
      ),
    ];
  };
  yield definitions(groups, build, loading?.view);
  for (let vector = 0; vector < build.design.vectors.count; vector += loads?.has(vector) ? scan!.length : 1) {
    const [statement, data] = loads?.has(vector)
      ? ['Call "load_unload"', call(vector)]
      : ['V', groups.map((group) => assignment(`"${group.name}"`, group, group.values(vector)))];
    yield `  "${label}_${vector + 1}": ${statement} {\n${data.join('')}  }\n`;
  }
  yield '}\n';
}

/** The vectors as IEEE 1450 patterns, one tester cycle each. */
export const stilFile: Backend = (build) => [
  { name: `${build.names.module}.stil`, chunks: () => batched(pieces(build)) },
];
