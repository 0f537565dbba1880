import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execaSync } from 'execa';

// The peak of this program alone, from Linux. Node's own maxRSS is never less than that of the process which forked it.
const REPORT_MEMORY = String.raw`data:text/javascript,import { readFileSync } from 'node:fs';
  process.on('exit', () => console.error(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]));`;

/** A folder for output, removed when the benchmark ends. */
export const folder = mkdtempSync(join(tmpdir(), 'dftc-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

/** Runs a script that prints JSON in a process of its own. Undefined when it takes longer than `timeout` milliseconds. */
export function measure(script, args, timeout, cwd = '.') {
  const options = { timeout, cwd, reject: false };
  const run = execaSync(process.execPath, ['--import', REPORT_MEMORY, script, ...args], options);
  if (run.timedOut) return undefined;
  if (run.failed) throw new Error(run.message);
  const megabytes = Math.round(Number(run.stderr.split('\n').at(-1)) / 1024);
  return { ...JSON.parse(run.stdout), seconds: run.durationMs / 1000, megabytes };
}

/** One compile by the dftc in `root`, into an empty folder. */
export function runCommand(args, root = '.', mostSeconds = 0) {
  const output = join(folder, 'compiled');
  rmSync(output, { recursive: true, force: true });
  return measure('dist/cli/main.js', [...args, '-o', output, '--json'], 1000 * mostSeconds, root);
}

export function compileExample(name, size, ...flags) {
  return runCommand([`examples/${name}.arr`, '-D', `N=${size}`, ...flags]);
}

/** The path of a `.bench` file with the gates of an array multiplier, six a cell. */
export function flatMultiplier(size) {
  const path = join(folder, `flat${size}.bench`);
  compileExample('multiplier', size, '--fault-model', 'stuck-at', '--dft', 'none', '--emit', 'bench');
  copyFileSync(join(folder, 'compiled', 'multiplier.bench'), path);
  return path;
}

export function printRow(...cells) {
  console.log(`| ${cells.join(' | ')} |`);
}

export function printHeader(...titles) {
  printRow(...titles);
  printRow(...titles.map(() => '---'));
}
