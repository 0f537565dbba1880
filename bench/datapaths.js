// Prints the table of docs/costs.md: node bench/datapaths.js
import { readFileSync } from 'node:fs';
import { compile } from '../dist/index.js';
import { formatShare } from '../dist/ir/area.js';
import { printHeader, printRow } from './speed/process.js';
import { reportOf } from './tables.js';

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

printHeader(
  'Array',
  'Flags',
  ...['Cell model', 'Stuck-at'].flatMap((model) => [model, 'pins in / out', 'area']),
);
for (const [folder, name, options = {}] of DESIGNS) {
  const results = [];
  for (const faultModel of ['cell', 'stuck-at']) {
    const source = readFileSync(`${folder}/${name}.arr`);
    const report = reportOf(await compile({ source, parameters: { N: 32 }, faultModel, ...options }));
    const { vectors, cTestable, testInputs, testOutputs, area } = report;
    results.push(
      `${vectors}${cTestable ? '' : ', grows'}`,
      `${testInputs} / ${testOutputs}`,
      formatShare(area),
    );
  }
  printRow(
    `\`${name}\``,
    options.strict ? '`--strict`' : options.parameters ? `\`-D N=${options.parameters.N}\`` : '',
    ...results,
  );
}
