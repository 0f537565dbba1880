import { compileExample, flatMultiplier, runCommand } from '../speed/process.js';

const MOST_SECONDS = 300;
const sized =
  (name, ...flags) =>
  (N) => [`examples/${name}.arr`, '-D', `N=${N}`, ...flags];

const CASES = [
  ['multiplier', sized('multiplier'), 160, 506],
  ['restoring_divider', sized('restoring_divider'), 64, 202],
  ['montgomery', sized('montgomery'), 40, 126],
  ['count_mod3', sized('count_mod3'), 5000, 50_000],
  ['ripple_adder', sized('ripple_adder'), 1000, 10_000],
  ['ripple_adder, multi-cell', sized('ripple_adder', '--fault-model', 'multi-cell'), 1000, 10_000],
  ['tree_multiplier', sized('tree_multiplier'), 64, 202],
  ['wallace_multiplier', sized('wallace_multiplier'), 64, 202],
  ['decoder', sized('decoder'), 10, 13],
  ['carry_select_adder', sized('carry_select_adder'), 400, 4000],
  ['carry_completion_adder', sized('carry_completion_adder'), 200, 2000],
  ['barrel_shifter', sized('barrel_shifter', '--strict'), 64, 512],
  ['pipelined_multiplier', sized('pipelined_multiplier'), 40, 126],
  ['systolic_array', sized('systolic_array'), 16, 160],
  ['hong_multiplier', sized('hong_multiplier'), 10, 32],
  ['multiply_accumulate', sized('multiply_accumulate'), 20, 64],
  ['parity_tree', sized('../test/fixtures/parity_tree'), 400, 4000],
  ['pyramid_lookahead_adder', sized('pyramid_lookahead_adder'), 32, 320],
  ['fpga_row, stuck-at', sized('fpga_row', '--fault-model', 'stuck-at'), 8, 80],
  ['kogge_stone_adder, stuck-at', sized('kogge_stone_adder', '--fault-model', 'stuck-at'), 96, 640],
  [
    'flat multiplier, stuck-at',
    (N) => [flatMultiplier(N), '--fault-model', 'stuck-at', '--dft', 'none'],
    23,
    72,
  ],
];

export const scaling = {
  title: 'Ten times the cells',
  text: `Each factor compares single runs at two sizes. The larger pyramid adder is left without control points, since the solver
cannot complete that test, and so it needs fewer vectors.`,
  isTimed: true,
  header: ['Array', 'Strategy', 'N', 'Vectors', 'Cells', 'Time', 'Memory'],
  cases: CASES,
  *rows([title, argsOf, ...sizes]) {
    const [small, large] = sizes.map((N) => runCommand(argsOf(N), '.', MOST_SECONDS));
    if (!small || !large) throw new Error(`${title} takes over ${MOST_SECONDS} seconds`);
    const factor = (of) => `x${(of(large) / of(small)).toFixed(1)}`;
    yield [
      title,
      large.strategy,
      sizes.join(', '),
      `${small.vectors}, ${large.vectors}`,
      ...[({ cells }) => cells.source, ({ seconds }) => seconds, ({ megabytes }) => megabytes].map(factor),
    ];
  },
};

export const slowCases = {
  title: 'Slow cases',
  text: `In these, time grows with [the square of the number of cells](internals/verification.md#where-time-grows-with-the-square). Each is
a single run.`,
  isTimed: true,
  header: ['Compile', 'Seconds'],
  cases: [
    ['restoring_divider', 300],
    ['restoring_divider', 300, '--max-test-outputs', '1000'],
    ['montgomery', 160],
    ['alu', 10_000],
    ['systolic_array', 400],
    ['hong_multiplier', 76],
    ['kogge_stone_adder', 256],
  ],
  *rows([name, N, ...flags]) {
    yield [
      `\`${[`${name}.arr`, `N=${N}`, ...flags].join(' ')}\``,
      Math.round(compileExample(name, N, ...flags).seconds),
    ];
  },
};
