import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { fail } from '../diagnostics/diagnostic.js';
import { sourceFile } from '../diagnostics/source.js';
import { examples } from '../generated/examples.js';
import { formatCount } from '../support/text.js';

const MAX_FILE_BYTES = 256 << 20;

/** The system's words for an error, without Node's code and path. */
export function reasonOf(thrown: unknown): string {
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
