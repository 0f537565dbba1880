import { execaSync } from 'execa';
import { folder, measure } from '../speed/process.js';

const SIZES = [64, 256, 1024];
const BASELINE_MILLISECONDS = 10_000;
const TOO_SLOW = `over ${BASELINE_MILLISECONDS / 1000}`;

function randomBaseline(args) {
  const run = measure('bench/speed/random-vectors.js', args, BASELINE_MILLISECONDS);
  return run
    ? [run.vectors, `${(100 * run.detected).toFixed(1)}%`, run.seconds.toFixed(1)]
    : ['', '', TOO_SLOW];
}

function icarusBaseline(module) {
  const args = ['-g2005', '-o', 'sim', `${module}.v`, `${module}_tb.v`];
  // iverilog runs the compiler as a child, which only the end of its process group stops.
  const run = execaSync('timeout', [BASELINE_MILLISECONDS / 1000, 'iverilog', ...args], {
    cwd: folder,
    reject: false,
  });
  if (run.exitCode === 124) return TOO_SLOW;
  if (run.failed) throw new Error(run.message);
  return (run.durationMs / 1000).toFixed(1);
}

const PHASES = ['start', 'elaborate', 'function', 'search', 'insert', 'simulate', 'write'];

export const phases = {
  title: 'Where the time goes',
  text: `These are seconds by phase for \`multiplier.arr\` through the library, which starts more slowly than the command. As a
baseline, 1,024 random vectors on the plain circuit are dropped in reverse order: the next columns give how many stay, what
they detect, and the time. Under \`cell\`, a quarter of a plain multiplier's faults have no test. The last column is the time that
Icarus Verilog 11 takes only to read the design and its testbench.`,
  isTimed: true,
  header: ['Model', 'N', ...PHASES, 'Random vectors', 'detect', 'seconds', 'iverilog'],
  cases: ['cell', 'stuck-at'].flatMap((model) => SIZES.map((N) => [model, N])),
  *rows([model, N]) {
    const args = ['examples/multiplier.arr', N, model];
    const { phases } = measure('bench/speed/timed-compile.js', [...args, folder]);
    const baselines = N > 256 ? ['', '', '', ''] : [...randomBaseline(args), icarusBaseline('multiplier')];
    yield [model, N, ...PHASES.map((name) => phases[name].toFixed(2)), ...baselines];
  },
};
