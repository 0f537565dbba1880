// Where the time of a compile goes, beside random vectors and beside Icarus reading the result.
import { execaSync } from 'execa';
import { folder, measure, printHeader, printRow } from './process.js';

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

export function printPhases(isChosen) {
  printHeader('Model', 'N', ...PHASES, 'Random vectors', 'detect', 'seconds', 'iverilog');
  for (const model of ['cell', 'stuck-at'].filter(isChosen))
    for (const N of SIZES) {
      const args = ['examples/multiplier.arr', N, model];
      const { phases } = measure('bench/speed/timed-compile.js', [...args, folder]);
      const baselines = N > 256 ? ['', '', '', ''] : [...randomBaseline(args), icarusBaseline('multiplier')];
      printRow(model, N, ...PHASES.map((name) => phases[name].toFixed(2)), ...baselines);
    }
}
