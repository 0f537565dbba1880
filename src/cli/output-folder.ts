import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { NETLIST_ENDING } from '../backends/netlist/write.js';
import { fail } from '../diagnostics/diagnostic.js';
import type { BuiltOptions } from '../input.js';
import { isFolder, listFolder, readInput } from './files.js';
import { showProgress } from './terminal.js';

/** Whether a path names a compiled design: an output folder, or the netlist in one. */
export function isBuilt(path: string): boolean {
  return path.endsWith(NETLIST_ENDING) || isFolder(path);
}

function findNetlist(path: string): string {
  if (path.endsWith(NETLIST_ENDING)) return path;
  const found = listFolder(path).filter((name) => name.endsWith(NETLIST_ENDING));
  if (found.length === 0) fail('no-design', undefined, path);
  const paths = found.map((name) => join(path, name));
  return paths.length === 1 ? paths[0] : fail('several-designs', undefined, path, paths);
}

export function builtOptions(path: string): BuiltOptions & { netlistPath: string } {
  const netlistPath = findNetlist(path);
  return { netlist: readInput(netlistPath), netlistPath, onProgress: showProgress };
}

/** The vectors that were written with a netlist, if they are still there. */
export function vectorsBeside(netlistPath: string): { vectors?: Uint8Array; vectorsPath: string } {
  const vectorsPath = `${netlistPath.slice(0, -NETLIST_ENDING.length)}.vec`;
  return { vectors: existsSync(vectorsPath) ? readInput(vectorsPath) : undefined, vectorsPath };
}
