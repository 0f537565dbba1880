import { posix } from 'node:path';
import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { type SourceFile, sourceFile, type Span, startOf } from '../../diagnostics/source.js';
import { examples } from '../../generated/examples.js';
import type { CellType } from '../../ir/cell-type.js';
import type { ArrayDecl, FileDecl, Name } from './ast.js';
import { compileCell } from './cells.js';
import { rejectDuplicates } from './names.js';
import { parseFile } from './parse.js';

/** Returns a file's content, or throws an error that says why it cannot. */
export type ReadFile = (path: string) => string | Uint8Array;

/** A file with all that it imports. */
export interface Program {
  readonly main: FileDecl;
  readonly cells: ReadonlyMap<string, CellType>;
  readonly arrays: ReadonlyMap<string, ArrayDecl>;
}

const SHIPPED = 'dftc/';

export function readSource(path: string, readFile: ReadFile, span?: Span): SourceFile {
  try {
    return sourceFile(path, readFile(path));
  } catch (thrown) {
    return fail('cannot-read', span, path, thrown instanceof Error ? thrown.message : String(thrown));
  }
}

function normalized(path: string): string {
  return posix.normalize(path.replaceAll('\\', '/'));
}

function loadFiles(main: SourceFile, readFile: ReadFile): FileDecl[] {
  const loaded = new Map<string, FileDecl>();
  const shipped = new Set<SourceFile>();

  function readImport({ text, span }: Name): SourceFile {
    const name = normalized(text);
    const isRooted = name.startsWith(SHIPPED) || /^(\/|[a-z]:)/i.test(name);
    const path = isRooted ? name : posix.join(posix.dirname(normalized(span.file.path)), name);
    if (!name.startsWith(SHIPPED) && !shipped.has(span.file)) return readSource(path, readFile, span);
    const known = [...examples.keys()].map((each) => SHIPPED + each);
    const content =
      examples.get(path.slice(SHIPPED.length)) ?? fail('unknown-name', span, 'shipped file', text, known);
    const file = sourceFile(path, content);
    shipped.add(file);
    return file;
  }

  function load(source: SourceFile, importers: string[], span?: Span): void {
    const path = normalized(source.path);
    if (importers.includes(path))
      fail('import-cycle', span, [...importers.slice(importers.indexOf(path)), path]);
    if (importers.length > LIMITS.arrayDepth) fail('too-deep', span, 'imports are nested', LIMITS.arrayDepth);
    if (loaded.has(path)) return;
    const file = parseFile(source);
    for (const each of file.imports) load(readImport(each), [...importers, path], each.span);
    loaded.set(path, file);
  }

  load(main, []);
  return [...loaded.values()];
}

export function loadProgram(main: SourceFile, readFile: ReadFile): Program {
  const files = loadFiles(main, readFile);
  rejectDuplicates(
    files.flatMap((file) => [...file.cells, ...file.arrays, ...file.fabrics]).map((each) => each.name),
  );
  const cells = mapAll(
    files.flatMap((file) => file.cells),
    compileCell,
  );
  return {
    main: files.at(-1)!,
    cells: new Map(cells.map((cell) => [cell.name, cell])),
    arrays: new Map(files.flatMap((file) => file.arrays).map((array) => [array.name.text, array])),
  };
}

export function topArray({ main, arrays }: Program, name?: string): ArrayDecl {
  const start = startOf(main.source);
  if (name === undefined) return main.arrays.at(-1) ?? fail('no-array', start);
  return (
    arrays.get(name) ??
    fail('unknown-name', main.arrays.at(-1)?.name.span ?? start, 'array', name, [...arrays.keys()])
  );
}
