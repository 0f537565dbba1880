/* Reads the syntax of a Liberty file: nested groups of attributes. Those on power are skipped. */

import { posix, win32 } from 'node:path';
import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { type SourceFile, type Span, spanAt, startOf } from '../../diagnostics/source.js';
import { type ReadFile, readSource } from '../arr/program.js';

/** An attribute's value without its quotes, or a group's name. */
export interface Text {
  readonly text: string;
  /** Worked out only for a message, since a library may have a million lines. */
  readonly span: () => Span;
}

export interface Group {
  readonly kind: string;
  readonly names: readonly Text[];
  readonly attributes: Map<string, Text>;
  /** The attributes with several values in brackets. */
  readonly lists: Map<string, readonly Text[]>;
  readonly groups: Group[];
}

/** Those that say what a cell is, and how fast. */
const KEPT =
  /^(library|cell|test_cell|pin|pg_pin|bus|bundle|ff|ff_bank|latch|latch_bank|statetable|timing|lu_table_template|cell_(rise|fall)|(rise|fall)_transition)$/;

const BLANK = /(?:\s+|\\[ \t]*\n|\/\*[^]*?\*\/|\/\/.*)/y;
const QUOTED = /"[^"\\]*(?:\\[^][^"\\]*)*"/.source;
const WORD = new RegExp(`${QUOTED}|[^\\s(){}:;,"]+`, 'y');
/** A value may be an expression with no quotes, as in `clear : !RN`. */
const VALUE = new RegExp(`${QUOTED}|(?:[^;\\n}/]|/(?![/*]))+`, 'y');

/** Reads a file into a group. `above` has the paths of the files that lead to it. */
type Include = (name: Text, into: Group, above: readonly string[]) => void;

class Parser {
  private at = 0;

  constructor(
    private readonly file: SourceFile,
    private readonly above: readonly string[],
    private readonly include: Include,
  ) {}

  fill(top: Group): void {
    const open = [top];
    while (this.next() !== undefined || open.length > 1) {
      if (this.skips(';')) continue;
      if (open.length > 1 && this.skips('}')) {
        open.pop();
        continue;
      }
      const inner = this.statement(
        open.at(-1)!,
        open.at(-1)!.kind ? "an attribute, a group or '}'" : "'library'",
      );
      if (inner) open.push(inner);
    }
  }

  /** Returns the group that it opens, if any. */
  private statement(within: Group, expected: string): Group | undefined {
    const { text: kind } = this.take(WORD, expected);
    if (within.kind === '' && kind !== 'library')
      fail('no-library', spanAt(this.file, this.at - kind.length, kind.length));
    if (this.skips(':')) return void within.attributes.set(kind, this.take(VALUE, 'a value'));
    if (!this.skips('(')) this.reject("':' or '('");
    const names = [];
    while (!this.skips(')'))
      if (!this.skips(',') && !this.skips(':')) names.push(this.take(WORD, "a value or ')'"));
    if (kind === 'include_file' && names.length > 0)
      return void this.include(names[0], within, [...this.above, this.file.path]);
    if (!this.skips('{')) return void within.lists.set(kind, names);
    const group: Group = { kind, names, attributes: new Map(), lists: new Map(), groups: [] };
    if (KEPT.test(kind)) within.groups.push(group);
    return group;
  }

  private next(): string | undefined {
    for (BLANK.lastIndex = this.at; BLANK.test(this.file.text);) this.at = BLANK.lastIndex;
    return this.file.text[this.at];
  }

  private skips(character: string): boolean {
    return this.next() === character && ++this.at > 0;
  }

  private take(pattern: RegExp, expected: string): Text {
    this.next();
    const start = (pattern.lastIndex = this.at);
    const [found] = pattern.exec(this.file.text) ?? this.reject(expected);
    this.at += found.length;
    const text = (found[0] === '"' ? found.slice(1, -1) : found).trim();
    return { text, span: () => spanAt(this.file, start, found.length) };
  }

  private reject(expected: string): never {
    const found = this.next();
    return fail(
      'syntax',
      spanAt(this.file, this.at),
      found === undefined ? 'end of file' : `'${found}'`,
      expected,
    );
  }
}

/** The `library` group of a file, with what it includes. */
export function parseLiberty(file: SourceFile, readFile: ReadFile): Group {
  let count = 0;
  const follow: Include = ({ text, span }, into, above) => {
    const [name, own] = [text, above.at(-1)!].map((path) => path.replaceAll('\\', '/'));
    const path = win32.isAbsolute(name) ? name : posix.join(posix.dirname(own), name);
    if (above.includes(path)) fail('import-cycle', span(), [...above.slice(above.indexOf(path)), path]);
    if (above.length > LIMITS.arrayDepth) fail('too-deep', span(), 'files are included', LIMITS.arrayDepth);
    if (++count > LIMITS.includedFiles) fail('over-limit', span(), 'included files', LIMITS.includedFiles);
    new Parser(readSource(path, readFile, span()), above, follow).fill(into);
  };
  const top: Group = { kind: '', names: [], attributes: new Map(), lists: new Map(), groups: [] };
  new Parser(file, [], follow).fill(top);
  return top.groups[0] ?? fail('no-library', startOf(file));
}
