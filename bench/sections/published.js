import { readFileSync } from 'node:fs';
import { compile, grade } from '../../dist/index.js';
import { loadArray } from '../../dist/commands/input.js';
import { inputPorts, outputPorts, totalWidth } from '../../dist/ir/netlist.js';
import { reportOf, vectorsOf } from '../tables.js';

/**
 * One comparison a row. `plain` is the circuit without test hardware, which the search starts from.
 * `published` measures the paper's side.
 */
const COMPARISONS = [
  ['Chang, carry-propagate', 16, 'examples/ripple_multiplier', shipped('chang_ripple_multiplier', 'flip')],
  ['Chang, carry-save', 16, 'examples/multiplier', shipped('chang_multiplier')],
  ['Chang, second carry-save form', 15, 'bench/plain/braun', shipped('chang_multiplier_b', 'x', 'z')],
  ['Chang, variant C', 15, 'bench/plain/braun', shipped('chang_multiplier_c', 'x', 'z', 'w')],
  [
    'Chang, Baugh-Wooley',
    15,
    'bench/plain/baugh_wooley',
    shipped('chang_baugh_wooley', 'x', 'z', 'w', 'sign_a', 'sign_b'),
  ],
  [
    'Chang, non-restoring',
    16,
    'examples/nonrestoring_divider',
    shipped('chang_nonrestoring_divider', 'carry_in', 'next'),
  ],
  ['Chang, restoring', 16, 'examples/restoring_divider', shipped('chang_restoring_divider', 'keep')],
  [
    'Chatterjee and Abraham',
    16,
    'bench/plain/gated_ripple',
    shipped('chatterjee_abraham_multiplier', 'last'),
  ],
  ['Ferguson and Shen, carry-save', 16, 'examples/multiplier', shipped('ferguson_shen_multiplier')],
  [
    'Ferguson and Shen, Baugh-Wooley',
    16,
    'bench/plain/baugh_wooley',
    shipped('ferguson_shen_baugh_wooley', 'flip'),
  ],
  [
    'Sheikh Shoaei et al.',
    16,
    'examples/ripple_multiplier',
    shipped('sheikh_shoaei_multiplier', 'wrap'),
    'stuck-at',
  ],
];

const COLUMNS = {
  Vectors: (side) => side.vectors,
  'Test inputs': (side) => side.testInputs,
  'Test outputs': (side) => side.testOutputs,
  'Added cells': (side) => side.cells.added,
  'Faults detected': ({ faults }) => `${faults.detected} of ${faults.total}`,
  Escaped: (side) => side.faults.escaped,
  '`--dft none`': (side) => side.found,
};

/** Measures a design of examples/published. `added` names the instances that hold gates added for test. */
function shipped(name, ...added) {
  return async (plain) => {
    const file = `examples/published/${name}`;
    const options = { ...plain, source: readFileSync(`${file}.arr`) };
    const { vectors, faults, byLine } = reportOf(
      await grade({ ...options, vectors: readFileSync(`${file}.vec`) }),
    );
    const [ours, theirs] = [plain, options].map((each) => loadArray(each).requested.netlist);
    const extraBits = (portsOf) => totalWidth(portsOf(theirs)) - totalWidth(portsOf(ours));
    const hardware = byLine.filter((line) => added.includes(line.name));
    return {
      vectors,
      faults,
      testInputs: extraBits(inputPorts),
      testOutputs: extraBits(outputPorts),
      cells: { added: hardware.reduce((count, line) => count + line.cells, 0) },
      found: vectorsOf(reportOf(await compile({ ...options, dft: 'none' }))),
    };
  };
}

const figures = (side) => Object.values(COLUMNS).map((figure) => figure(side) ?? '');

export const published = {
  title: 'Published designs',
  text: `A *paper* row grades [a paper's vectors on its circuit](internals/sources.md#published-designs), and its last column is
what dftc needs for that circuit with no hardware added. A *dftc* row is a default compile of the circuit without test
hardware. The model is \`cell\` unless stated. Faults that are neither detected nor escaped are harmless.`,
  header: ['Design', 'N', 'By', ...Object.keys(COLUMNS)],
  cases: COMPARISONS,
  async *rows([title, N, plain, paper, faultModel]) {
    const options = { source: readFileSync(`${plain}.arr`), parameters: { N }, faultModel };
    const searched = reportOf(await compile(options));
    yield [faultModel ? `${title}, ${faultModel}` : title, N, 'paper', ...figures(await paper(options))];
    yield ['', '', 'dftc', ...figures({ ...searched, vectors: vectorsOf(searched) })];
  },
};
