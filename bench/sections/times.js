import { join } from 'node:path';
import { execaSync } from 'execa';
import { LIBERTY } from '../timing.js';
import { compileExample, flatMultiplier, folder, runCommand } from '../speed/process.js';

/** A command is run so many times, or until it has taken so many seconds in all. */
const RUNS = { most: 5, seconds: 8 };

const STUCK = '--fault-model stuck-at';
const COMMANDS = [
  'multiplier.arr -D N=32',
  'multiplier.arr -D N=64',
  `multiplier.arr -D N=32 ${STUCK}`,
  'multiplier.arr -D N=1024',
  'nonrestoring_divider.arr -D N=32',
  'ripple_adder.arr -D N=64',
  'ripple_adder.arr -D N=64 --fault-model multi-cell',
  'tree_multiplier.arr -D N=32',
  'wallace_multiplier.arr -D N=256',
  'decoder.arr -D N=10',
  'carry_select_adder.arr -D N=64',
  'carry_completion_adder.arr -D N=32',
  'pipelined_multiplier.arr -D N=32',
  'pipelined_multiplier.arr -D N=128',
  `pipelined_multiplier.arr -D N=16 ${STUCK} --test-reset`,
  'systolic_array.arr',
  'hong_multiplier.arr -D N=16',
  'pyramid_lookahead_adder.arr -D N=64',
  `fpga_row.arr ${STUCK}`,
  `multiplier.arr -D N=32 ${STUCK} --dft none`,
  `multiplier.arr -D N=64 ${STUCK} --dft none`,
  `kogge_stone_adder.arr -D N=64 ${STUCK}`,
  `kogge_stone_adder.arr -D N=640 ${STUCK}`,
  'barrel_shifter.arr -D N=32 --strict',
  'multiply_accumulate.arr -D N=16',
  'multiplier.arr -D N=32 --fault-model transition',
  '../test/fixtures/parity_tree.arr -D N=64',
  'carry_save.v -D N=16',
  '../test/fixtures/verilog/braun16.v',
  `../test/fixtures/verilog/nor16.bench ${STUCK}`,
  'fabric.arr -D ROWS=16 -D COLUMNS=16',
];

function medianRun(args) {
  const runs = [];
  while (runs.length < RUNS.most && runs.reduce((total, { seconds }) => total + seconds, 0) < RUNS.seconds)
    runs.push(runCommand(args));
  return runs.sort((x, y) => x.seconds - y.seconds)[(runs.length - 1) >> 1];
}

/** Inputs that are made first, each with its title. */
const MADE = {
  'A flat multiplier of 30,000 gates, `stuck-at --dft none`': () => [
    flatMultiplier(72),
    ...`${STUCK} --dft none`.split(' '),
  ],
  '`braun16.v` as Yosys JSON': () => {
    const script = 'read_verilog test/fixtures/verilog/braun16.v; hierarchy -auto-top; proc; write_json';
    const path = join(folder, 'braun16.json');
    execaSync('yosys', ['-q', '-p', script], { stdout: { file: path } });
    return [path];
  },
  'A mapped 16-bit multiplier, `stuck-at --liberty --extend`': () => {
    const [mapped, library] = [join(folder, 'mapped'), ['--liberty', LIBERTY]];
    compileExample('textbook_multiplier', 16, ...STUCK.split(' '));
    execaSync(process.execPath, [
      'dist/cli/main.js',
      'map',
      join(folder, 'compiled'),
      ...library,
      '-o',
      mapped,
    ]);
    const [netlist, vectors] = ['v', 'vec'].map((ending) => join(mapped, `textbook_multiplier.${ending}`));
    return [netlist, ...library, ...STUCK.split(' '), '--extend', vectors];
  },
};

const titleOf = (command) => `\`${command.replace(/^\S*\//, '').replace(/-D |--fault-model /g, '')}\``;

export const times = {
  title: 'Time and memory',
  text: `Seconds and MB are the wall time and peak memory of the whole command, on one thread. Each compile runs ${RUNS.most} times, or until
it has taken ${RUNS.seconds} s in all, and the median counts. Verilog pays about a second and 250 MB for loading Yosys.`,
  isTimed: true,
  header: ['Compile', 'Strategy', 'Vectors', 'Seconds', 'MB'],
  cases: [
    ...COMMANDS.map((command) => [titleOf(command), () => `examples/${command}`.split(' ')]),
    ...Object.entries(MADE),
  ],
  *rows([title, makeArguments]) {
    const { strategy, configurations, vectors, seconds, megabytes } = medianRun(makeArguments());
    yield [title, strategy, configurations ?? vectors, seconds.toFixed(1), megabytes];
  },
};
