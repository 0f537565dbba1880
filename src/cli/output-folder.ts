import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { NETLIST_ENDING } from '../backends/netlist/write.js';
import type { OutputFile } from '../backends/output.js';
import { HEAD_BYTES, type ownFiles } from '../backends/own-files.js';
import type { BuiltOptions } from '../commands/input.js';
import { fail, mapAll } from '../diagnostics/diagnostic.js';
import { isFolder, listFolder, readHead, readInput, wasRead } from './files.js';
import { quoted } from './mistakes.js';
import { showProgress } from './terminal.js';
import { isPresent, writeFiles } from './write-folder.js';

/** The one file with that ending in a folder, unless the path is such a file itself. */
export function findInFolder(path: string, ending: string): string {
  if (path.endsWith(ending)) return path;
  if (!isFolder(path) && (existsSync(path) || path.endsWith('.arr')))
    fail('no-design', undefined, path, ending, quoted(path));
  const found = listFolder(path).filter((name) => name.endsWith(ending));
  if (found.length === 0) fail('no-design', undefined, path, ending);
  const paths = found.map((name) => join(path, name));
  return paths.length === 1 ? paths[0] : fail('several-designs', undefined, path, paths);
}

export function builtOptions(path: string): BuiltOptions & { netlistPath: string } {
  const netlistPath = findInFolder(path, NETLIST_ENDING);
  return { netlist: readInput(netlistPath), netlistPath, onProgress: showProgress };
}

/** The vectors that were written with a netlist, if they are still there. */
export function vectorsBeside(netlistPath: string): { vectors?: Uint8Array; vectorsPath: string } {
  const vectorsPath = `${netlistPath.slice(0, -NETLIST_ENDING.length)}.vec`;
  return { vectors: existsSync(vectorsPath) ? readInput(vectorsPath) : undefined, vectorsPath };
}

/** Puts files in the place of the earlier ones that `marks` knows. Only `force` replaces a file that dftc did not write. */
export async function writeOwnFiles(
  folder: string,
  marks: ReturnType<typeof ownFiles>,
  files: readonly OutputFile[],
  force: boolean,
): Promise<string[]> {
  const isOwn = ([name, hasMark]: [string, (head: string) => boolean]): boolean =>
    hasMark(readHead(join(folder, name), HEAD_BYTES));
  const own = [...marks].filter(isOwn).map(([name]) => name);
  const names = files.map(({ name }) => name);
  // A plan is written again as it was read.
  const isSource = (name: string): boolean => !name.endsWith('.plan.json') && wasRead(join(folder, name));
  const source = names.find(isSource);
  if (source) fail('cannot-write', undefined, join(folder, source), 'it is the input');
  const foreign = names.filter((name) => !own.includes(name)).map((name) => join(folder, name));
  mapAll(force ? [] : foreign, (path) => {
    if (isPresent(path) && !isFolder(path))
      fail('file-exists', undefined, path, ' and dftc did not write it');
  });
  return writeFiles(
    folder,
    files,
    own.filter((name) => !names.includes(name) && !isSource(name)),
  );
}
