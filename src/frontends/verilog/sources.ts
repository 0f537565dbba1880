/*
 * The user's files as Yosys gets them. They go by numbers there, so that no path of the user's is ever part of a script,
 * and its messages and locations are led back to them.
 */

import { posix } from 'node:path';
import { LIMITS } from '../../diagnostics/limits.js';
import { type SourceFile, sourceFile, type Span } from '../../diagnostics/source.js';
import { memoized } from '../../support/collections.js';
import type { ReadFile } from '../arr/program.js';

const INCLUDE = /`include\s*"([^"\n]+)"/g;
const LOCATION = /f(\d+)\.v:(\d+)(?:\.(\d+)(?:-(\d+)\.(\d+))?)?/g;

/** With spaces for its comments, so that every position stays. */
export function withoutComments(text: string): string {
  return text.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, (found) =>
    found[0] === '"' ? found : found.replace(/[^\n]/g, ' '),
  );
}

const linesOf = memoized(({ text }: SourceFile) => text.split('\n'));

export class Sources {
  /** Those that were given, and then those that they include. */
  readonly files: SourceFile[];
  readonly texts: Record<string, string> = {};
  /** The names in `texts` of those that were given. */
  readonly given: readonly string[];

  constructor(
    given: readonly SourceFile[],
    private readonly includeFolders: readonly string[],
    private readonly readFile: ReadFile,
  ) {
    this.files = [...given];
    this.given = given.map((_, at) => `f${at}.v`);
    for (const [at, file] of this.files.entries()) {
      const code = file.text.includes('`include') ? withoutComments(file.text) : '';
      this.texts[`f${at}.v`] = file.text.replace(INCLUDE, (written, path: string, index: number) => {
        const included = code[index] === '`' ? this.include(path, file) : undefined;
        return included === undefined ? written : `\`include "f${included}.v"`;
      });
    }
  }

  get start(): Span {
    return { file: this.files[0], line: 1, column: 1, length: 1 };
  }

  /** The first place that a message or a `src` attribute of Yosys names. */
  spanIn(text = ''): Span | undefined {
    for (const [, number, line, column, lastLine, lastColumn] of text.matchAll(LOCATION)) {
      const file = this.files[Number(number)];
      const content = file && linesOf(file)[Number(line) - 1];
      if (content === undefined) continue;
      const first = Number(column) || Math.max(1, content.search(/\S/) + 1);
      const end = lastLine === line ? Number(lastColumn) : content.trimEnd().length + 1;
      return { file, line: Number(line), column: first, length: Math.max(1, end - first) };
    }
    return undefined;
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
          .slice(Number(column ?? 1) - 1)
      : '';
  }

  /** A message of Yosys with the user's paths. */
  translated(message: string): string {
    return message.replace(
      /\bf(\d+)\.v\b/g,
      (name, number: string) => this.files[Number(number)]?.path ?? name,
    );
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

  /** Where a file is included by that name. */
  includeOf(path: string): Span | undefined {
    const found = this.files.flatMap((file, number) => {
      const line = linesOf(file).findIndex((text) => text.includes('`include') && text.includes(`"${path}"`));
      return line < 0 ? [] : `f${number}.v:${line + 1}`;
    });
    return this.spanIn(found[0]);
  }
}
