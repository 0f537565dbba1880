import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { NETLIST_ENDING } from '../backends/netlist/write.js';
import { fail } from '../diagnostics/diagnostic.js';
import { LIMITS } from '../diagnostics/limits.js';
import { sourceFile } from '../diagnostics/source.js';
import { examples } from '../generated/examples.js';
import { formatCount } from '../support/text.js';

/** The system's words for an error, without Node's code and path. */
export function reasonOf(thrown: unknown): string {
  const { errno, message } = thrown as NodeJS.ErrnoException;
  return (errno && getSystemErrorMap().get(errno)?.[1]) || message;
}

/** What follows the `dftc/` of a path such as `dftc/multiplier.arr`. */
export function shippedName(path: string): string | undefined {
  return /^dftc\/(.+)/.exec(path.replaceAll('\\', '/'))?.[1];
}

/** The example that a path names, unless a file of that name exists. */
function shippedAt(path: string): string | undefined {
  const name = shippedName(path);
  if (name === undefined || existsSync(path)) return undefined;
  const content = examples.get(name);
  if (content === undefined) throw new Error('no such file, here or among those that dftc list shows');
  return content;
}

/** The same for every path that leads to one file. */
function identityOf(path: string): string {
  const status = statSync(path, { bigint: true, throwIfNoEntry: false });
  return status ? `${status.dev} ${status.ino}` : '';
}

const inputs = new Set<string>();

/** Whether this run has read the file at a path. */
export function wasRead(path: string): boolean {
  return existsSync(path) && inputs.has(identityOf(path));
}

export function readFile(path: string): Uint8Array {
  const shipped = shippedAt(path);
  if (shipped !== undefined) return Buffer.from(shipped);
  try {
    const status = statSync(path);
    if (status.isDirectory()) throw new Error('it is a folder');
    if (status.size > LIMITS.fileBytes)
      throw new Error(`it is larger than ${formatCount(LIMITS.fileBytes)} bytes`);
    const content = readFileSync(path);
    inputs.add(identityOf(path));
    return content;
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

/** The start of a file as text, or nothing where it is no plain file that can be read. */
export function readHead(path: string, bytes: number): string {
  try {
    if (!statSync(path).isFile()) return '';
    const [head, handle] = [new Uint8Array(bytes), openSync(path, 'r')];
    const length = readSync(handle, head);
    closeSync(handle);
    return sourceFile(path, head.subarray(0, length)).text;
  } catch {
    return '';
  }
}

/** Whether a path names a compiled design: an output folder, or the netlist in one. */
export function isBuilt(path: string): boolean {
  return path.endsWith(NETLIST_ENDING) || isFolder(path);
}
