import { existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import type { OutputFile } from '../backends/output.js';
import { fail } from '../diagnostics/diagnostic.js';
import { examples } from '../generated/examples.js';
import { formatCount } from '../support/text.js';

const MAX_FILE_BYTES = 256 << 20;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The system's words for an error, without Node's code and path. */
function reasonOf(thrown: unknown): string {
  const { errno, message } = thrown as NodeJS.ErrnoException;
  return (errno && getSystemErrorMap().get(errno)?.[1]) || message;
}

/** The example that a path such as `dftc/multiplier.arr` names, unless a file of that name exists. */
function shippedAt(path: string): string | undefined {
  const name = /^dftc\/(.+)/.exec(path.replaceAll('\\', '/'))?.[1];
  if (name === undefined || existsSync(path)) return undefined;
  const content = examples.get(name);
  if (content === undefined) throw new Error('no such file, here or among those that dftc list shows');
  return content;
}

export function readFile(path: string): Uint8Array {
  const shipped = shippedAt(path);
  if (shipped !== undefined) return Buffer.from(shipped);
  try {
    const status = statSync(path);
    if (status.isDirectory()) throw new Error('it is a folder');
    if (status.size > MAX_FILE_BYTES)
      throw new Error(`it is larger than ${formatCount(MAX_FILE_BYTES)} bytes`);
    return readFileSync(path);
  } catch (thrown) {
    throw new Error(reasonOf(thrown), { cause: thrown });
  }
}

/** Reads a file that the command line names. */
export function readInput(path: string): Uint8Array {
  try {
    return readFile(path);
  } catch (thrown) {
    return fail('cannot-read', undefined, path, reasonOf(thrown));
  }
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

export function listFolder(path: string): string[] {
  try {
    return readdirSync(path).sort();
  } catch (thrown) {
    return fail('cannot-read', undefined, path, reasonOf(thrown));
  }
}

/** Writes every file beside its place first and then moves them all in, so that a failure leaves earlier output whole. */
export async function writeFiles(folder: string, files: readonly OutputFile[]): Promise<string[]> {
  const paths = files.map((file) => join(folder, file.name));
  const blocked = paths.find(isFolder);
  if (blocked) fail('cannot-write', undefined, blocked, 'it is a folder');
  /** The first folder that this run made, which holds all the others. */
  let made: string | undefined;
  const discard = (): void => void (made && rmSync(made, { recursive: true, force: true }));
  const interrupt = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    made = await mkdir(folder, { recursive: true });
    const staging = await mkdtemp(join(folder, '.dftc-'));
    made ??= staging;
    for (const file of files) await writeFile(join(staging, file.name), file.chunks());
    // Without an await between them, no signal is handled while only some files have moved.
    files.forEach((file, at) => renameSync(join(staging, file.name), paths[at]));
    made = staging;
    return paths;
  } catch (thrown) {
    if (!(thrown as NodeJS.ErrnoException).syscall) throw thrown;
    return fail('cannot-write', undefined, folder, reasonOf(thrown));
  } finally {
    discard();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}
