import { appliedPorts, FIRST_INPUT, outputPorts, type Port } from '../../ir/netlist.js';
import { LANES, lanesOf } from '../../ir/vectors.js';
import { lowestBit } from '../../support/numbers.js';
import { comparedOf, describeLength } from '../expected.js';
import { type Backend, batched, type Build } from '../output.js';
import { titleOf } from '../report/report.js';

export function vectorLine(inputs: readonly string[], outputs: readonly string[]): string {
  return [...inputs, ':', ...outputs].join(' ');
}

const [ZERO_CODE, UNKNOWN_CODE] = ['0', 'x'].map((digit) => digit.charCodeAt(0));

/** Where each bit of these ports stands in a line that has them from `start` on, by its place in a vector. */
function columnsOf(ports: readonly Port[], start: number): [bit: number, column: number, inverts: number][] {
  let [end, before] = [start - 1, 0];
  return ports.flatMap(({ nets, direction, clocking }) => {
    const first = direction === 'input' ? nets[0] - FIRST_INPUT : before;
    [end, before] = [end + nets.length + 1, before + nets.length];
    return Array.from(nets, (_, bit): [number, number, number] => [
      first + bit,
      end - 1 - bit,
      clocking?.activeHigh ? -1 : 0,
    ]);
  });
}

/** A scan test may have millions of lines, so each block of them is written over the one before, where it differs. */
function* lines(build: Build): Generator<string> {
  const { names, report, responses } = build;
  const { netlist, vectors } = build.design;
  const [inputs, outputs] = [appliedPorts(netlist), outputPorts(netlist)];
  const namesOf = (ports: Port[]): string[] => ports.map((port) => names.port(port));
  yield `# ${titleOf(report)}: ${describeLength(build)}, most significant bit first\n`;
  yield `${vectorLine(namesOf(inputs), namesOf(outputs))}\n`;
  const zeros = (ports: Port[]): string[] => ports.map(({ nets }) => '0'.repeat(nets.length));
  const blank = `${vectorLine(zeros(inputs), zeros(outputs))}\n`;
  const [text, decoder] = [
    new TextEncoder().encode(blank.repeat(Math.min(LANES, vectors.count))),
    new TextDecoder(),
  ];
  const parts = [
    { values: vectors, columns: columnsOf(inputs, 0), compared: undefined },
    { values: responses, columns: columnsOf(outputs, blank.indexOf(':') + 2), compared: comparedOf(build) },
  ];
  const [ones, unknowns] = [new Int32Array(blank.length), new Int32Array(blank.length)];
  for (let block = 0; block < vectors.blocks.length; block++) {
    for (const { values, columns, compared } of parts)
      for (const [bit, column, inverts] of columns) {
        const high = values.blocks[block][bit] ^ inverts;
        const unknown = compared ? ~compared.blocks[block][bit] : 0;
        const changes = ((high ^ ones[column]) | (unknown ^ unknowns[column])) & lanesOf(vectors, block);
        for (let left = changes; left; left &= left - 1) {
          const lane = lowestBit(left);
          text[lane * blank.length + column] =
            (unknown >>> lane) & 1 ? UNKNOWN_CODE : ZERO_CODE + ((high >>> lane) & 1);
        }
        ones[column] = high;
        unknowns[column] = unknown;
      }
    yield decoder.decode(text.subarray(0, Math.min(LANES, vectors.count - block * LANES) * blank.length));
  }
}

export const vectorFile: Backend = (build) => [
  { name: `${build.names.module}.vec`, chunks: () => batched(lines(build)) },
];
