// Every strategy and front end, beside release 0.1 built from this repository's history.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { LIBERTY } from '../timing.js';
import { compileExample, flatMultiplier, folder, printHeader, printRow, runCommand } from './process.js';

const RELEASE = 'ae6c3b0';
/** A command is run so many times, or until this version and the release have together taken so many seconds for it. */
const RUNS = { most: 21, seconds: 50 };
const MOST_SECONDS = 100;

const STUCK = '--fault-model stuck-at';
/** What release 0.1 could do too. */
const SHARED = [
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
];
const NEW = [
  'barrel_shifter.arr -D N=32 --strict',
  'multiply_accumulate.arr -D N=16',
  'multiplier.arr -D N=32 --fault-model transition',
  '../test/fixtures/parity_tree.arr -D N=64',
  'carry_save.v -D N=16',
  '../test/fixtures/verilog/braun16.v',
  `../test/fixtures/verilog/nor16.bench ${STUCK}`,
  'fabric.arr -D ROWS=16 -D COLUMNS=16',
];

function builtRelease() {
  const cwd = join(folder, RELEASE);
  mkdirSync(cwd);
  execaSync('git', ['archive', '--output', join(cwd, 'release.tar'), RELEASE]);
  for (const command of ['tar xf release.tar', 'npm ci --ignore-scripts', 'npm run build'])
    execaSync(command, { cwd, shell: true });
  return cwd;
}

/** The run of each version with the median time. They take turns, so that a busy spell of the machine falls on both. */
function medianRuns(roots, args) {
  const runs = roots.map((root) => [runCommand(args, root, MOST_SECONDS)].filter(Boolean));
  const spent = () => runs.flat().reduce((total, { seconds }) => total + seconds, 0);
  for (let count = 1; count < RUNS.most && spent() < RUNS.seconds; count++)
    runs.forEach((own, at) => own.length > 0 && own.push(runCommand(args, roots[at])));
  return runs.map((own) => own.sort((x, y) => x.seconds - y.seconds)[(own.length - 1) >> 1]);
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

const cellsOf = (run) =>
  run
    ? [run.configurations ?? run.vectors, run.seconds.toFixed(run.seconds < 2 ? 2 : 1), run.megabytes]
    : ['', `over ${MOST_SECONDS}`, ''];

export function printTimes(isChosen) {
  const release = SHARED.some(isChosen) ? builtRelease() : undefined;
  printHeader(
    'Compile',
    'Strategy',
    'Vectors',
    'Seconds',
    'MB',
    '0.1: vectors',
    'seconds',
    'MB',
    'Time ratio',
  );
  const titleOf = (command) => `\`${command.replace(/^\S*\//, '').replace(/-D |--fault-model /g, '')}\``;
  for (const command of SHARED.filter(isChosen)) {
    const [now, then] = medianRuns(['.', release], `examples/${command}`.split(' '));
    const ratio =
      now && `${then ? '' : 'under '}${(now.seconds / (then?.seconds ?? MOST_SECONDS)).toFixed(2)}`;
    printRow(titleOf(command), now?.strategy, ...cellsOf(now), ...cellsOf(then), ratio);
  }
  const printAlone = (title, args) => {
    const [now] = medianRuns(['.'], args);
    printRow(title, now?.strategy, ...cellsOf(now), '', '', '', '');
  };
  for (const command of NEW.filter(isChosen)) printAlone(titleOf(command), `examples/${command}`.split(' '));
  for (const title of Object.keys(MADE).filter(isChosen)) printAlone(title, MADE[title]());
}
