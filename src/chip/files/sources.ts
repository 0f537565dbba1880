/* The user's own files in the output folder. They keep their places relative to each other, so that every include still works. */

import { dirname, relative, resolve, sep } from 'node:path';
import type { OutputFile } from '../../backends/output.js';
import { fileOfMacros } from '../../frontends/verilog/macros.js';
import type { ChipFiles } from '../text/files.js';

/** What a simulator is to be given, with paths from the output folder. */
export interface FileList {
  readonly includeDirs: readonly string[];
  readonly defines: readonly string[];
  readonly files: readonly string[];
}

/** The deepest folder that holds all of these. */
function rootOf(folders: readonly string[]): string {
  const isOutside = (root: string, folder: string): boolean => relative(root, folder).split(sep)[0] === '..';
  return folders.reduce((root, folder) => {
    while (isOutside(root, folder)) root = dirname(root);
    return root;
  });
}

/** `macros` is the name of a file for those that a list cannot hold. */
export function copiesOf(files: ChipFiles, macros: string): { copies: OutputFile[]; list: FileList } {
  const [paths, folders] = [[...files.raws.keys()], files.foldersOfIncludes()];
  const root = rootOf([...paths.map((path) => dirname(path)), ...folders].map((folder) => resolve(folder)));
  const placeOf = (path: string): string => relative(root, resolve(path)).replaceAll(sep, '/') || '.';
  const defines = Object.entries(files.defines);
  const isListable = defines.every(([, value]) => /^[\w'.-]+$/.test(String(value)));
  const copies = [...new Map(paths.map((path) => [placeOf(path), path]).reverse() as [string, string][])]
    .reverse()
    .map(([name, path]): OutputFile => {
      const bytes = (): Uint8Array => files.bytesOf(path);
      return { name, bytes, chunks: () => [Buffer.from(bytes()).toString()] };
    });
  return {
    copies: isListable
      ? copies
      : [{ name: macros, chunks: () => [fileOfMacros(files.defines)!.text] }, ...copies],
    list: {
      includeDirs: [...new Set(folders.map(placeOf))],
      defines: isListable ? defines.map((each) => each.join('=')) : [],
      files: [...(isListable ? [] : [macros]), ...files.given.map(placeOf)],
    },
  };
}

export function listText({ includeDirs, defines, files }: FileList, title: string): string {
  return [
    `// The files of ${title}`,
    '// Written by dftc. Its paths start at this folder.',
    ...includeDirs.map((folder) => `+incdir+${folder}`),
    ...defines.map((macro) => `+define+${macro}`),
    // A name must not pass for an option.
    ...files.map((path) => path.replace(/^(?=[+#-])/, './')),
    '',
  ].join('\n');
}
