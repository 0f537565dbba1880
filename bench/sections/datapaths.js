import { readFileSync } from 'node:fs';
import { compile } from '../../dist/index.js';
import { formatShare } from '../../dist/ir/area.js';
import { reportOf, vectorsOf } from '../tables.js';

const FIXTURES = 'test/fixtures/datapaths';
/** The folder, the array, and any options. */
const DESIGNS = [
  ['examples', 'alu'],
  ['examples', 'saturating_adder'],
  ['examples', 'montgomery'],
  ['examples', 'dot_product'],
  ['examples', 'multiply_accumulate'],
  ['examples', 'popcount'],
  ['examples', 'barrel_shifter'],
  ['examples', 'barrel_shifter', { strict: true }],
  [FIXTURES, 'mux_tree'],
  [FIXTURES, 'double_dabble'],
  [FIXTURES, 'double_dabble', { strict: true }],
  [FIXTURES, 'compressor42'],
  [FIXTURES, 'counter'],
  [FIXTURES, 'slice_adder', { parameters: { N: 16 } }],
];

export const datapaths = {
  title: 'Datapaths',
  text: `These arrays of \`examples/\` and \`${FIXTURES}/\` are compiled at N = 32 unless stated. No fault escapes.`,
  header: [
    'Array',
    'Flags',
    ...['Cell model', 'Stuck-at'].flatMap((model) => [model, 'pins in/out', 'estimated area']),
  ],
  cases: DESIGNS,
  async *rows([folder, name, options = {}]) {
    const source = readFileSync(`${folder}/${name}.arr`);
    const results = [];
    for (const faultModel of ['cell', 'stuck-at']) {
      const report = reportOf(await compile({ source, parameters: { N: 32 }, faultModel, ...options }));
      results.push(vectorsOf(report), `${report.testInputs}/${report.testOutputs}`, formatShare(report.area));
    }
    const flags = options.strict
      ? '`--strict`'
      : options.parameters
        ? `\`-D N=${options.parameters.N}\``
        : '';
    yield [`\`${name}\``, flags, ...results];
  },
};
