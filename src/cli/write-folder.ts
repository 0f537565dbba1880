/* Changes a folder as a whole or not at all. */

import { copyFileSync, existsSync, linkSync, lstatSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { batched, type OutputFile } from '../backends/output.js';
import { fail } from '../diagnostics/diagnostic.js';
import { isFolder, reasonOf } from './files.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A link that leads nowhere is there too. */
export function isPresent(path: string): boolean {
  return (
    existsSync(path) ||
    (isFolder(join(path, '..')) && lstatSync(path, { throwIfNoEntry: false }) !== undefined)
  );
}

/** The file stays in its place meanwhile, so a step that fails has nothing of its own to undo. */
function keepCopy(path: string, copy: string): void {
  try {
    linkSync(path, copy);
  } catch {
    copyFileSync(path, copy);
  }
}

/** A step failed, and not all of those before it could be undone. */
class Stranded extends Error {}

/** Moves each staged file in, and each stale one out. If one step fails, it undoes the others. */
function commit(folder: string, staging: string, fresh: readonly string[], stale: readonly string[]): void {
  const undo: (() => void)[] = [];
  let path = folder;
  try {
    for (const [at, name] of [...fresh, ...stale].entries()) {
      const [target, earlier] = [
        (path = join(folder, name)),
        join(staging, `${basename(name)}.${at}.earlier`),
      ];
      const [isFresh, existed] = [fresh.includes(name), isPresent(target)];
      const made = mkdirSync(dirname(target), { recursive: true });
      if (made) undo.unshift(() => rmSync(made, { recursive: true }));
      if (isFresh && existed) keepCopy(target, earlier);
      if (isFresh) renameSync(join(staging, name), target);
      else renameSync(target, earlier);
      undo.unshift(() => (existed ? renameSync(earlier, target) : rmSync(target)));
    }
  } catch (thrown) {
    const left = undo.filter((step) => {
      try {
        return (step(), false);
      } catch {
        return true;
      }
    });
    if (left.length > 0) throw new Stranded(reasonOf(thrown));
    fail('cannot-write', undefined, path, reasonOf(thrown));
  }
}

/** Writes every file beside its place first, then moves them all in and removes the files named in `stale`. */
export async function writeFiles(
  folder: string,
  files: readonly OutputFile[],
  stale: readonly string[] = [],
): Promise<string[]> {
  const paths = files.map((file) => join(folder, file.name));
  const blocked = paths.find(isFolder);
  if (blocked) fail('cannot-write', undefined, blocked, 'it is a folder');
  /** The first folder that this run made, which holds all the others. */
  let made: string | undefined;
  let staging = folder;
  const discard = (): void => void (made && rmSync(made, { recursive: true, force: true }));
  const interrupt = (signal: NodeJS.Signals): void => {
    discard();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    made = await mkdir(folder, { recursive: true });
    staging = await mkdtemp(join(folder, '.dftc-'));
    made ??= staging;
    for (const { name, bytes, chunks } of files) {
      await mkdir(dirname(join(staging, name)), { recursive: true });
      await writeFile(join(staging, name), bytes?.() ?? batched(chunks()));
    }
    // This has no await, so no signal is handled while only some files have moved.
    commit(
      folder,
      staging,
      files.map(({ name }) => name),
      stale,
    );
    made = staging;
    return paths;
  } catch (thrown) {
    if (thrown instanceof Stranded) {
      made = undefined;
      fail('cannot-write', undefined, folder, thrown.message, staging);
    }
    if (!(thrown as NodeJS.ErrnoException).syscall) throw thrown;
    return fail('cannot-write', undefined, folder, reasonOf(thrown));
  } finally {
    discard();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}
