// Prints the tables of docs/speed.md: npm run bench [-- ARRAY,... [N,... [MODEL,...]]]
import { execaSync } from 'execa';
import { compileExample, folder, measure, printHeader, printRow } from './speed/process.js';

const ARRAYS = 'multiplier,ripple_multiplier,signed_multiplier,nonrestoring_divider,restoring_divider';
const [arrays = ARRAYS, sizes, models = 'cell,stuck-at'] = process.argv.slice(2);
const BASELINE_MILLISECONDS = 10_000;
const TOO_SLOW = `over ${BASELINE_MILLISECONDS / 1000}`;
const sizesOf = (array) => sizes?.split(',') ?? [64, 128, 256, ...(array === 'multiplier' ? [1024] : [])];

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
for (const model of models.split(',')) {
  console.log(`\nThe ${model} model:\n`);
  printHeader(
    'Array',
    'N',
    'Vectors',
    'Seconds',
    'MB',
    ...PHASES,
    'Random vectors',
    'detect',
    'seconds',
    'iverilog',
  );
  for (const array of arrays.split(',')) {
    for (const N of sizesOf(array)) {
      const { module, vectors, faults, seconds, megabytes } = compileExample(
        array,
        N,
        '--fault-model',
        model,
      );
      if (faults.detected < faults.total) throw new Error(`${array} at N = ${N} leaves faults undetected`);
      const args = [`examples/${array}.arr`, N, model];
      const { phases } = measure('bench/speed/phases.js', [...args, folder]);
      const split = PHASES.map((name) => phases[name].toFixed(2));
      const baselines = N > 256 ? ['', '', '', ''] : [...randomBaseline(args), icarusBaseline(module)];
      printRow(array, N, vectors, seconds.toFixed(1), megabytes, ...split, ...baselines);
    }
  }
}
