/* The files, folders and macros of a design, from the command line and from the lists that it names. */

import { existsSync } from 'node:fs';
import type { SourceOptions } from '../commands/input.js';
import { fail } from '../diagnostics/diagnostic.js';
import { sourceFile } from '../diagnostics/source.js';
import { languageOf } from '../frontends/language.js';
import { FileLists } from '../frontends/verilog/file-list.js';
import { awaitsMacro, macroOf } from '../frontends/verilog/macros.js';
import { codeOf, Sources } from '../frontends/verilog/sources.js';
import { readFile, readInput } from './files.js';

export interface FileFlags {
  readonly lists?: readonly { readonly path: string; readonly isOwn: boolean }[];
  readonly define?: readonly string[];
  readonly include?: readonly string[];
  readonly top?: string;
}

type Files = Pick<SourceOptions, 'source' | 'path' | 'moreSources' | 'includeDirs' | 'defines' | 'top'>;

const SETTING = /^\s*([a-z_]\w*)\s*=\s*[+-]?\d+\s*$/i;

/** `--define N=16` is also the long form of `-D N=16`. It is that where the source has such a parameter, and awaits no such macro. */
function settingsAmong(
  defines: readonly string[],
  files: FileLists['sources'],
  folders: readonly string[],
): string[] {
  if (defines.length === 0) return [];
  if (languageOf(files[0].path, files[0].source) !== 'verilog')
    return defines.filter((define) => define.includes('='));
  const given = files.map(({ path, source }) => sourceFile(path, source));
  const code = new Sources(given, folders, readFile).files.map(codeOf).join('\n');
  return defines.filter((define) => {
    const name = SETTING.exec(define)?.[1];
    return name && !awaitsMacro(code, name) && new RegExp(`\\bparameter\\b[^;]*\\b${name}\\s*=`).test(code);
  });
}

/** The files of the lists come first, and the flags overrule the lists. `settings` has each `--define` that is for a parameter. */
export function sourceFiles(paths: readonly string[], flags: FileFlags): Files & { settings: string[] } {
  const { lists = [], define = [], include = [] } = flags;
  const listed = new FileLists({ readFile, exists: existsSync, environment: process.env });
  for (const { path, isOwn } of lists) listed.addList(path, isOwn);
  for (const path of paths)
    if (lists.length > 0) listed.addSource(path);
    else listed.sources.push({ path, source: readInput(path) });
  listed.addLibraries(flags.top);
  const [first, ...moreSources] = listed.sources;
  if (!first)
    fail('file-list', listed.start, 'no Verilog file is named', 'name one there, or on the command line');
  const includeDirs = [...include, ...listed.includeDirs];
  const settings = settingsAmong(define, listed.sources, includeDirs);
  // No such macro has any effect, and a page that repeated it as --define would set the parameter.
  for (const idle of settingsAmong(
    Array.from(listed.macros, (each) => each.join('=')),
    listed.sources,
    includeDirs,
  ))
    listed.macros.delete(idle.split('=')[0]);
  const macros = define.filter((each) => !settings.includes(each)).map((each) => macroOf(each));
  const defines = Object.fromEntries([...listed.macros, ...macros]);
  return { ...first, moreSources, includeDirs, defines, top: flags.top ?? listed.top, settings };
}
