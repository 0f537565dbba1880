/* Reads the syntax of a Liberty file: nested groups of attributes. Tables of numbers are skipped. */

import { gunzipSync } from 'node:zlib';
import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { type Content, type SourceFile, sourceFile, type Span } from '../../diagnostics/source.js';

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
  readonly groups: Group[];
}

/** Those that say what a cell is. The others hold its timing and power. */
const KEPT = /^(library|cell|pin|pg_pin|bus|bundle|ff|ff_bank|latch|latch_bank|statetable)$/;

const BLANK = /(?:\s+|\\[ \t]*\n|\/\*[^]*?\*\/|\/\/.*)/y;
const WORD = /"[^"]*"|[^\s(){}:;,"]+/y;
/** A value may be an expression with no quotes, as in `clear : !RN`. */
const VALUE = /"[^"]*"|(?:[^;\n}/]|\/(?![/*]))+/y;

class Parser {
  private at = 0;

  constructor(private readonly file: SourceFile) {}

  library(): Group {
    const top: Group = { kind: '', names: [], attributes: new Map(), groups: [] };
    const open = [top];
    while (this.next() !== undefined || open.length > 1) {
      if (this.skips(';')) continue;
      if (open.length > 1 && this.skips('}')) {
        open.pop();
        continue;
      }
      const inner = this.statement(
        open.at(-1)!,
        open.length > 1 ? "an attribute, a group or '}'" : "'library'",
      );
      if (inner) open.push(inner);
    }
    return top.groups.find(({ kind }) => kind === 'library') ?? fail('no-library', this.spanAt(0, 1));
  }

  /** Returns the group that it opens, if any. */
  private statement(within: Group, expected: string): Group | undefined {
    const { text: kind } = this.take(WORD, expected);
    if (within.kind === '' && kind !== 'library')
      fail('no-library', this.spanAt(this.at - kind.length, kind.length));
    if (this.skips(':')) return void within.attributes.set(kind, this.take(VALUE, 'a value'));
    if (!this.skips('(')) this.reject("':' or '('");
    const names = [];
    while (!this.skips(')'))
      if (!this.skips(',') && !this.skips(':')) names.push(this.take(WORD, "a value or ')'"));
    if (!this.skips('{')) return undefined;
    const group = { kind, names, attributes: new Map<string, Text>(), groups: [] };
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
    return { text, span: () => this.spanAt(start, found.length) };
  }

  private reject(expected: string): never {
    const found = this.next();
    return fail(
      'syntax',
      this.spanAt(this.at, 1),
      found === undefined ? 'end of file' : `'${found}'`,
      expected,
    );
  }

  private spanAt(offset: number, length: number): Span {
    const lines = this.file.text.slice(0, offset).split('\n');
    return { file: this.file, line: lines.length, column: lines.at(-1)!.length + 1, length };
  }
}

function unpacked(path: string, content: Content): Content {
  if (typeof content === 'string' || content[0] !== 0x1f || content[1] !== 0x8b) return content;
  try {
    return gunzipSync(content, { maxOutputLength: LIMITS.fileBytes });
  } catch (thrown) {
    return fail(
      'cannot-read',
      undefined,
      path,
      (thrown as Error).message,
      'unpack it, and give the .lib file',
    );
  }
}

/** The `library` group of a file, which may be packed with gzip. */
export function parseLiberty(path: string, content: Content): Group {
  return new Parser(sourceFile(path, unpacked(path, content))).library();
}
