/* Runs a Yosys from the PATH that has slang, where Node is too old for the one that dftc carries. */

import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { fail } from '../diagnostics/diagnostic.js';
import { LIMITS } from '../diagnostics/limits.js';
import type { RunYosys } from '../frontends/verilog/slang/run.js';
import { MAX_OUTPUT_BYTES, type Run } from '../frontends/verilog/yosys.js';
import { reasonOf } from './files.js';

/** Its calls cannot be counted. This is far more than it takes for all that the embedded one is allowed. */
const MAX_MILLISECONDS = 60_000;

/** Only Linux keeps a program to a ceiling on its memory. */
const BOUNDED =
  process.platform === 'linux'
    ? [
        '/bin/sh',
        '-c',
        `ulimit -c 0; ulimit -v ${Math.floor(LIMITS.yosysBytes / 1024)} 2>/dev/null; exec "$@"`,
        'sh',
      ]
    : [];

function run(yosys: string, flags: readonly string[], cwd?: string): Run {
  const [command, ...args] = [...BOUNDED, yosys, ...flags];
  const { status, signal, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: MAX_OUTPUT_BYTES,
    timeout: MAX_MILLISECONDS,
    killSignal: 'SIGKILL',
  });
  const [printed, log] = [stdout ?? '', stderr ?? ''].map((text) => text.replaceAll('\r\n', '\n'));
  if (status === 0 && !error) return { printed, log };
  if (/bad_alloc|ENOBUFS/.test(log + error?.message)) return { printed, log, failure: 'memory' };
  // A recursion without end overruns its stack.
  if (error?.message.includes('ETIMEDOUT') || signal === 'SIGSEGV')
    return { printed, log, failure: 'endless' };
  return { printed, log: `${log}\nERROR: ${yosys} stopped with ${signal ?? status}`, failure: 'error' };
}

/** An older one, such as Debian's, may come before it. */
function findYosys(): string | undefined {
  const name = process.platform === 'win32' ? 'yosys.exe' : 'yosys';
  return (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => (folder ? resolve(folder, name) : []))
    .find(
      (path) =>
        existsSync(path) && run(path, ['-Q', '-T', '-p', 'help read_slang']).printed.includes('--top'),
    );
}

function folderWith(files: Readonly<Record<string, string>>): string {
  try {
    const folder = mkdtempSync(join(tmpdir(), 'dftc-'));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return folder;
  } catch (thrown) {
    return fail('cannot-write', undefined, tmpdir(), reasonOf(thrown));
  }
}

let yosys: string | undefined;

export const runInstalledYosys: RunYosys = (flags, files) => {
  yosys ??= findYosys();
  if (yosys === undefined) return undefined;
  const folder = folderWith(files);
  try {
    return run(yosys, flags, folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
};
