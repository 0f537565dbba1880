/*
 * The user's files as Yosys gets them. They go by numbers there, so that no path of the user's is ever part of a script,
 * and its messages and locations are led back to them.
 */

import { posix } from 'node:path';
import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { type SourceFile, sourceFile, type Span, spanAt, startOf } from '../../diagnostics/source.js';
import { memoized } from '../../support/collections.js';
import type { ReadFile } from '../arr/program.js';
import { fileOfMacros, type Macros } from './macros.js';

/** An include, or a macro that may stand in one. */
export const INCLUDE = /(`include\s*|`define\s+(\w+)\s+)"([^"\n]+)"/g;
const ALIAS = /`define\s+(\w+)\s+`(\w+)/g;
const LOCATION = /f(\d+)\.v:(\d+)(?:\.(\d+)(?:-(\d+)\.(\d+))?)?/g;

/** With spaces for its comments, so that every position stays. */
export function withoutComments(text: string): string {
  return text.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, (found) =>
    found[0] === '"' ? found : found.replace(/[^\n]/g, ' '),
  );
}

const linesOf = memoized(({ text }: SourceFile) => text.split('\n'));
/** Without its comments. */
export const codeOf = memoized(({ text }: SourceFile) => withoutComments(text));
const lineStartsOf = memoized(({ text }: SourceFile) => [
  0,
  ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1),
]);

/** Other text in the place of some of a file's. It keeps the line breaks, so that only columns move. */
export interface Repair {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

function edited({ text }: SourceFile, repairs: readonly Repair[]): string {
  const pieces = repairs.map(
    (repair, at) => text.slice(repairs[at - 1]?.end ?? 0, repair.start) + repair.text,
  );
  return pieces.join('') + text.slice(repairs.at(-1)?.end ?? 0);
}

export class Sources {
  /** Those that were given, then one for any macros from outside, and then those that they include. */
  readonly files: SourceFile[];
  /** As they were written, but for the names of included files. */
  readonly written: Record<string, string> = {};
  /** With the repairs that Yosys needs to read them rightly. */
  readonly texts: Record<string, string> = {};
  /** The names in `texts` of those that were given. */
  readonly given: readonly string[];
  /** The same, after that of the macros. */
  readonly toRead: readonly string[];
  /** In the order of each file. */
  private readonly repairs = memoized<SourceFile, Repair[]>(() => []);
  private readonly includes = memoized<SourceFile, { start: number; included: SourceFile }[]>(() => []);

  constructor(
    given: readonly SourceFile[],
    private readonly includeFolders: readonly string[],
    private readonly readFile: ReadFile,
    private readonly defines: Macros = {},
  ) {
    const ofMacros = fileOfMacros(defines);
    this.files = ofMacros ? [...given, ofMacros] : [...given];
    this.given = given.map((_, at) => `f${at}.v`);
    this.toRead = ofMacros ? [`f${given.length}.v`, ...this.given] : this.given;
    // An included file may use a macro of an earlier one in an include of its own.
    for (let count = 0; count < (count = this.files.length);) {
      const macros = this.macrosInIncludes();
      for (const file of this.files.slice(0, count)) this.followIncludes(file, macros);
    }
    this.repair([]);
    Object.assign(this.written, this.texts);
    if (!this.files.some((file) => this.includes(file).length > 0 && /`ifn?def/.test(codeOf(file))))
      this.rejectCycles();
  }

  /** By the endings of their names. */
  get hasSystemVerilog(): boolean {
    return this.files.some(({ path }) => /\.svh?$/i.test(path));
  }

  /** For another reader, which needs none of the repairs. */
  unrepaired(): Sources {
    return new Sources(
      this.files.slice(0, this.given.length),
      this.includeFolders,
      this.readFile,
      this.defines,
    );
  }

  repair(repairs: readonly Repair[]): void {
    for (const repair of repairs) this.repairs(repair.file).push(repair);
    this.files.forEach((file, at) => {
      this.texts[`f${at}.v`] = edited(
        file,
        this.repairs(file).sort((x, y) => x.start - y.start || x.end - y.end),
      );
    });
  }

  offsetOf({ file, line, column }: Span): number {
    return lineStartsOf(file)[line - 1] + column - 1;
  }

  codeOnLine(span: Span): string {
    const start = this.offsetOf({ ...span, column: 1 });
    return codeOf(span.file).slice(start, start + linesOf(span.file)[span.line - 1].length);
  }

  /** From a column of the repaired line to the user's. */
  private columnAsWritten(file: SourceFile, line: number, column: number): number {
    if (this.repairs(file).length === 0) return column;
    const first = lineStartsOf(file)[line - 1];
    let offset = first + column - 1;
    for (const { start, end, text } of this.repairs(file))
      if (start >= first && start < offset) offset = Math.max(start, offset - text.length + end - start);
    return offset - first + 1;
  }

  get start(): Span {
    return startOf(this.files[0]);
  }

  /** The first place that a message or a `src` attribute of Yosys names. */
  spanIn(text = ''): Span | undefined {
    for (const [, number, line, column, lastLine, lastColumn] of text.matchAll(LOCATION)) {
      const file = this.files[Number(number)];
      const content = file && linesOf(file)[Number(line) - 1];
      if (content === undefined) continue;
      const own = (repaired: string): number => this.columnAsWritten(file, Number(line), Number(repaired));
      const first = Number(column) ? own(column) : Math.max(1, content.search(/\S/) + 1);
      const end = lastLine === line ? own(lastColumn) : content.trimEnd().length + 1;
      return { file, line: Number(line), column: first, length: Math.max(1, end - first) };
    }
    return undefined;
  }

  /** The same, or else the start of the source. */
  spanOf(text?: string): Span {
    return this.spanIn(text) ?? this.start;
  }

  /** The name of the gate primitive that a span points at, which Yosys does not keep. */
  primitiveAt({ file, line, column }: Span): string | undefined {
    const content = linesOf(file)[line - 1];
    if (
      !/(\b(n?and|n?or|xn?or|not|buf)|\)\s*,)\s*$/.test(content.slice(Math.max(0, column - 40), column - 1))
    )
      return undefined;
    return /^\\?((?<=\\)\S+|[a-z_][\w$]*)\s*\(/i.exec(content.slice(column - 1, column + 200))?.[1];
  }

  /** The text of a module, or of whatever else a `src` attribute covers. */
  textOf(src = ''): string {
    const [[, number, line, column, lastLine] = []] = src.matchAll(LOCATION);
    const file = this.files[Number(number)];
    return file
      ? linesOf(file)
          .slice(Number(line) - 1, Number(lastLine ?? line))
          .join('\n')
          .slice(this.columnAsWritten(file, Number(line), Number(column ?? 1)) - 1)
      : '';
  }

  /** A message of Yosys with the user's paths. */
  translated(message: string): string {
    return message.replace(
      /\bf(\d+)\.v\b/g,
      (name, number: string) => this.files[Number(number)]?.path ?? name,
    );
  }

  private macrosInIncludes(): Set<string> {
    const code = this.files.map((file) => (file.text.includes('`') ? codeOf(file) : '')).join('\n');
    const macros = new Set(Array.from(code.matchAll(/`include\s*`(\w+)/g), ([, name]) => name));
    for (const name of macros)
      for (const [, alias, other] of code.matchAll(ALIAS)) if (alias === name) macros.add(other);
    return macros;
  }

  private followIncludes(file: SourceFile, macros: ReadonlySet<string>): void {
    const found = file.text.includes('`') ? codeOf(file).matchAll(INCLUDE) : [];
    for (const { 1: lead, 2: macro, 3: path, index } of found) {
      const start = index + lead.length + 1;
      if ((macro && !macros.has(macro)) || this.repairs(file).some((each) => each.start === start)) continue;
      const number = this.include(path, file);
      if (number === undefined) continue;
      this.repairs(file).push({ file, start, end: start + path.length, text: `f${number}.v` });
      if (!macro) this.includes(file).push({ start: index, included: this.files[number] });
    }
  }

  /** Only an `ifdef` can end a cycle of includes. */
  rejectCycles(): void {
    const cleared = new Set<SourceFile>();
    const visit = (path: readonly SourceFile[]): void => {
      const file = path.at(-1)!;
      for (const { start, included } of this.includes(file)) {
        const cycle = [...path.slice(path.indexOf(included)), included].map((each) => each.path);
        if (path.includes(included))
          fail('import-cycle', spanAt(file, start, '`include'.length), cycle, 'include');
        if (!cleared.has(included)) visit([...path, included]);
      }
      cleared.add(file);
    };
    for (const file of this.files) visit([file]);
  }

  /** Undefined for a file that is nowhere. That is an error only if no `ifdef` leaves it out, which Yosys finds. */
  private include(path: string, from: SourceFile): number | undefined {
    const [name, own] = [path, from.path].map((each) => each.replaceAll('\\', '/'));
    const isRooted = /^(\/|[a-z]:)/i.test(name);
    for (const folder of isRooted ? [''] : [posix.dirname(own), ...this.includeFolders, '.']) {
      const candidate = posix.join(folder.replaceAll('\\', '/'), name);
      const known = this.files.findIndex((file) => file.path === candidate);
      if (known >= 0) return known;
      try {
        if (this.files.length < LIMITS.includedFiles)
          return this.files.push(sourceFile(candidate, this.readFile(candidate))) - 1;
      } catch {
        continue;
      }
    }
    return undefined;
  }

  /** The macro that is likeliest not to end: one that names itself, or else the last that names any. */
  suspectMacro(): Span | undefined {
    const [found] = [/`define\s+(\w+)\b.*`\1\b/g, /`define\s.*`/g].flatMap((pattern) =>
      this.files
        .flatMap((file) => Array.from(codeOf(file).matchAll(pattern), ({ index }) => ({ file, index })))
        .reverse(),
    );
    return found && spanAt(found.file, found.index, '`define'.length);
  }

  /** For a file that Yosys was to include, and was not given. */
  rejectMissing(path: string): never {
    const find = (text: string): Span | undefined =>
      this.files.flatMap((file) =>
        codeOf(file).includes(text) ? spanAt(file, codeOf(file).indexOf(text), text.length) : [],
      )[0];
    const named = find(`"${path}"`);
    if (named) fail('cannot-read', named, path, 'no such file', 'name its folder with -I');
    const advice = 'write the name in quotes, after the `include or as the whole of one macro';
    return fail(
      'unsupported',
      find('`include') ?? this.start,
      `an include whose name, '${path}', macros put together`,
      advice,
    );
  }
}
