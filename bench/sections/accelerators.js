import { formatShare } from '../../dist/ir/area.js';
import { runCommand } from '../speed/process.js';
import { vectorsOf } from '../tables.js';

const SIZES = { weight_stationary: ['N'], output_stationary: ['ROWS', 'COLUMNS'], fir: ['TAPS'] };

export const accelerators = {
  title: 'Accelerators',
  text: `Each file of \`examples/accelerators/\` is compiled with \`--fault-model stuck-at --bist\`, at N elements a side or N taps, and no fault escapes. The areas are the estimate, and the
time that of one run.`,
  header: ['Array', 'N', 'Vectors', 'Clocks', 'Added area', 'Self-test area', 'Seconds', 'MB'],
  isTimed: true,
  cases: [
    ...[16, 64, 128, 256].map((N) => ['weight_stationary', N]),
    ...['output_stationary', 'fir'].flatMap((name) => [16, 128].map((N) => [name, N])),
  ],
  *rows([name, N]) {
    const sizes = SIZES[name].flatMap((parameter) => ['-D', `${parameter}=${N}`]);
    const report = runCommand([
      `examples/accelerators/${name}.v`,
      ...sizes,
      '--fault-model',
      'stuck-at',
      '--bist',
    ]);
    const { clocks, area, selfTest, seconds, megabytes } = report;
    const wrapper = formatShare({ ...area, added: selfTest.area });
    yield [
      `\`${name}\``,
      N,
      vectorsOf(report),
      clocks,
      formatShare(area),
      wrapper,
      Math.round(seconds),
      megabytes,
    ];
  },
};
