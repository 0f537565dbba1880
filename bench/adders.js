// Prints the table of docs/adders.md: node bench/adders.js [N [PART_OF_A_NAME]]
import { compileExample, printHeader, printRow } from './speed/process.js';

const [size = 64, only = ''] = process.argv.slice(2);
const N = Number(size);
const levels = Math.ceil(Math.log2(N));
/** Its gates grow with the cube of its width. */
const UNSHARED = Math.min(N, 16);

const flat = (width) => ((width + 1) * (width + 2)) / 2 + 1;
const block = (width) => (width * (width + 3)) / 2;

/** The example, its parameters, and the published count. */
const DESIGNS = [
  ['kogge_stone', {}, 5 * N - 1],
  ['carry_skip', { m: 4 }, 10 + 2 * 4],
  ['two_level_skip', { m: 4, M: 4 }, 11 + 2 * 4 + 2 * 4],
  ['flat_lookahead', { N: UNSHARED, SHARE: 0 }, flat(UNSHARED)],
  ['flat_lookahead', { SHARE: 1 }, ''],
  ['rippled_lookahead', { m: 4 }, flat(4)],
  ['block_lookahead', { m: 4 }, 8 + block(4)],
  ['superblock_lookahead', { m: 4, M: 4 }, 8 + 2 * block(4)],
  ['superblock_lookahead', { m: 4, M: 4, BETWEEN: 1 }, 8 + 2 * block(4)],
  ['superblock_lookahead', { m: 4, M: 4, BETWEEN: 1, WITHIN: 1 }, 8 + 2 * block(4)],
  ['pyramid_lookahead', {}, 8 + 14 * (levels - 1)],
  ['carry_select', { m: 2 }, flat(2) + 1],
  ['carry_select', { m: 4 }, flat(4) + 1],
  ['carry_completion', {}, 8],
];

function describe({ vectors, growth, cells, testInputs, testOutputs, faults }) {
  if (faults.escaped > 0) throw new Error('a fault escapes');
  const hardware = [cells.added, testInputs, testOutputs];
  return [
    `${vectors}${faults.harmless > 0 ? '*' : ''}`,
    growth?.law ?? '',
    hardware.some(Boolean) ? hardware.join(' / ') : 'none',
  ];
}

printHeader(
  ...['Adder', 'Parameters', 'Published'],
  ...['Stuck-at', 'Cell model'].flatMap((model) => [model, 'growth', 'hardware']),
);
for (const [name, parameters, published] of DESIGNS.filter(([each]) => each.includes(only))) {
  const { N: width = N, ...others } = parameters;
  const flags = Object.entries(others).flatMap((pair) => ['-D', pair.join('=')]);
  const results = ['stuck-at', 'cell'].flatMap((model) =>
    describe(compileExample(`${name}_adder`, width, '--fault-model', model, ...flags)),
  );
  const values = Object.entries(parameters).map((pair) => pair.join(' = '));
  printRow(`\`${name}\``, values.join(', '), published, ...results);
}
