// The sections that only read the reports of some compiles.
import { formatShare } from '../../dist/ir/area.js';
import { compileExample, runCommand } from '../speed/process.js';
import { vectorsOf } from '../tables.js';

const FIXTURES = 'test/fixtures/verilog';
const code = (...words) => `\`${words.join(' ')}\``;

export const verilog = {
  title: 'Verilog and netlists',
  text: `Each file of \`examples/\` or \`${FIXTURES}/\` is compiled at its own size, and no fault escapes.`,
  header: ['Input', 'What it is', 'Model', 'Vectors', 'C-testable', 'Pins in/out', 'Added cells'],
  cases: [
    ['examples', 'carry_save.v', 'An 8-bit multiplier in generate loops', 'cell'],
    [FIXTURES, 'divider.v', 'An 8-bit restoring divider in rows', 'cell'],
    [FIXTURES, 'braun16.v', 'A 16-bit multiplier as shuffled instances', 'cell'],
    [FIXTURES, 'nor16.bench', 'The same as 2,352 flat gates', 'stuck-at'],
    [FIXTURES, 'nor16.bench', '', 'stuck-at', '--dft', 'none'],
  ],
  *rows([folder, file, what, model, ...flags]) {
    const { vectors, cTestable, testInputs, testOutputs, cells } = runCommand([
      `${folder}/${file}`,
      '--fault-model',
      model,
      ...flags,
    ]);
    yield [
      code(file, ...flags),
      what,
      model,
      vectors,
      cTestable ? 'yes' : 'no claim',
      `${testInputs}/${testOutputs}`,
      cells.added,
    ];
  },
};

export const blocks = {
  title: 'Blocks with controls',
  text: `Each file of \`examples/rtl/\` is compiled at its own size with \`--fault-model stuck-at --optimize vectors\`, and no fault escapes. The area is the estimate, and the
time that of one run.`,
  header: ['Block', 'Vectors', 'Clocks', 'Added area', 'Pins in/out', 'Seconds'],
  isTimed: true,
  cases: [
    'enabled_product',
    'gated_product',
    'cpu_multiplier',
    'valid_pipeline',
    'accumulator',
    'pipelined_divider',
  ],
  *rows(name) {
    const report = runCommand([
      `examples/rtl/${name}.v`,
      '--fault-model',
      'stuck-at',
      '--optimize',
      'vectors',
    ]);
    const { clocks, area, testInputs, testOutputs, seconds } = report;
    yield [
      code(name),
      vectorsOf(report),
      clocks,
      formatShare(area),
      `${testInputs}/${testOutputs}`,
      Math.round(seconds),
    ];
  },
};

export const clocked = {
  title: 'Clocked arrays',
  text: 'No fault escapes. The last three follow [published designs](internals/sources.md#clocked-arrays).',
  header: ['Example', 'Model', 'N', 'Vectors or runs', 'Clocks', 'Published'],
  cases: [
    ['pipelined_multiplier', 'cell', [8, 64], ''],
    ['pipelined_multiplier', 'stuck-at', [8, 64], ''],
    ['systolic_array', 'cell', [8, 64], '2M + 1 runs for each of 8 states'],
    ['fpga_row', 'stuck-at', [8, 77], '8 + 2 n_f clocks: 16, 86'],
    ['hong_multiplier', 'cell', [8, 16, 32, 64], '3n + 60: 84, 108, 156, 252'],
  ],
  *rows([name, model, sizes, published]) {
    const reports = sizes.map((N) => compileExample(name, N, '--fault-model', model));
    const each = (field) => reports.map((report) => report[field]).join(', ');
    yield [code(name), model, sizes.join(', '), each('vectors'), each('clocks'), published];
  },
};

export const delayFaults = {
  title: 'Delay faults',
  text: 'The counts are lines of the vector file at N = 16.',
  header: ['Example', '`transition`', '`cell-transition`'],
  cases: ['multiplier', 'nonrestoring_divider'],
  *rows(name) {
    const counts = ['transition', 'cell-transition'].map((model) =>
      vectorsOf(compileExample(name, 16, '--fault-model', model)),
    );
    yield [code(name), ...counts];
  },
};

export const multipleFaults = {
  title: 'Multiple faults',
  text: `These are compiles under \`multi-cell\`. The multiplier takes 24N + 15 vectors for even N and 25N + 14 for odd, with 3N + 1 test
inputs and 2N test outputs.`,
  header: ['Example', 'N', 'Vectors', 'Pins in/out', 'Published (Schlag and Ferguson)'],
  cases: [
    ['ripple_adder', 16, "14; Cheng and Patel's minimum is 11"],
    ...[16, 33].map((N) => ['multiplier', N, `50N + 1 = ${50 * N + 1}, with no test outputs`]),
  ],
  *rows([name, N, published]) {
    const { vectors, testInputs, testOutputs } = compileExample(name, N, '--fault-model', 'multi-cell');
    yield [code(name), N, vectors, `${testInputs}/${testOutputs}`, published];
  },
};

export const listedFaults = {
  title: 'Listed faults',
  text: `\`examples/reversible/\` has the gates, faults and chains of Ma, Huang, Metra and Lombardi, whose figures are in brackets. A tap
is an output that is brought out at every cell.`,
  header: ['Gate', 'Chain, `cell`', 'Chain, `multi-cell`', 'Taps', 'Controlled, `multi-cell`'],
  cases: [
    ['toffoli', 3, 3, 'none'],
    ['fredkin', 3, 8, 'y1, y2', 4],
    ['qca1', 3, 8, 'y3', 3],
    ['qca2', 4, 8, 'y2', 4],
  ],
  *rows([gate, ...published]) {
    const run = (kind, model) =>
      runCommand([`examples/reversible/${gate}_${kind}.arr`, '--fault-model', model]);
    const { vectors, changes } = run('chain', 'multi-cell');
    const observed = changes.filter(({ kind }) => kind === 'observe').map(({ description }) => description);
    const taps = [...new Set(observed.join().match(/\by\d\b/g))].join(', ') || 'none';
    const ours = [
      run('chain', 'cell').vectors,
      vectors,
      taps,
      published[3] && run('controlled', 'multi-cell').vectors,
    ];
    yield [gate, ...ours.map((figure, at) => (figure ? `${figure} (${published[at]})` : ''))];
  },
};
