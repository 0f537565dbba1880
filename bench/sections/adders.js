import { compileExample } from '../speed/process.js';

const N = 64;
const levels = Math.ceil(Math.log2(N));
/** Its gates grow with the cube of its width. */
const UNSHARED = 16;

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

const settings = (parameters) => Object.entries(parameters).map((pair) => pair.join('='));

function describe({ vectors, growth, cells, testInputs, testOutputs, faults }) {
  const hardware = [cells.added, testInputs, testOutputs];
  return [
    `${vectors}${faults.harmless > 0 ? '*' : ''}`,
    growth?.law ?? '',
    hardware.some(Boolean) ? hardware.join('/') : 'none',
  ];
}

export const adders = {
  title: 'Fast adders',
  text: `The counts are vectors at N = ${N} unless stated. A star marks a test that leaves harmless faults. Hardware is added
gates/test inputs/test outputs. A block has m bits, and a superblock M blocks. The published counts are
[the formulas of Li et al. and of Popescu](internals/sources.md#adders) for stuck-at faults.`,
  header: [
    'Adder',
    'Parameters',
    'Published',
    ...['Stuck-at', 'Cell model'].flatMap((model) => [model, 'growth', 'hardware']),
  ],
  cases: DESIGNS,
  *rows([name, parameters, published]) {
    const { N: width = N, ...others } = parameters;
    const results = ['stuck-at', 'cell'].flatMap((model) =>
      describe(
        compileExample(
          `${name}_adder`,
          width,
          '--fault-model',
          model,
          ...settings(others).flatMap((each) => ['-D', each]),
        ),
      ),
    );
    yield [`\`${name}\``, settings(parameters).join(', '), published, ...results];
  },
};
