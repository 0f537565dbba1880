/* Additions to a module that follow the layout of the text round them. */

import type { ChipFiles, Patch } from './files.js';
import type { Item, ModuleText } from './outline.js';
import { entriesOf, partnerOf } from './tokens.js';

/** A module whose text cannot take what it needs. It is rewritten as a whole, if that can be done. */
export class Unpatchable extends Error {
  constructor(
    readonly module: string,
    why: string,
  ) {
    super(why);
  }
}

export class Patcher {
  readonly patches: Patch[] = [];
  private readonly raw: string;

  constructor(
    files: ChipFiles,
    private readonly module: ModuleText,
  ) {
    this.raw = files.raws.get(module.path)!;
  }

  /** With their comments. An escaped name needs its blank. */
  textOf(first: number, last: number): string {
    const { tokens } = this.module;
    return this.raw.slice(tokens[first].start, tokens[last].end) + (tokens[last].text[0] === '\\' ? ' ' : '');
  }

  between(before: number): string {
    return this.raw.slice(this.module.tokens[before].end, this.module.tokens[before + 1].start);
  }

  replace(first: number, last: number, text: string): void {
    const { tokens, path } = this.module;
    this.patches.push({ path, start: tokens[first].start, end: tokens[last].end, text });
  }

  /** Every later place keeps its line and column. */
  blank(first: number, last: number, left = ''): void {
    const { tokens, path } = this.module;
    const [start, { end }] = [tokens[first].lead, tokens[last]];
    // A directive among them holds for the rest of the file.
    const kept = /`(?:define(?:\\\r?\n|.)*|(?:ifn?def|elsif|undef)\s+\w+|else|endif)|\/\/.*|\/\*[^]*?\*\/|./g;
    const text = this.raw
      .slice(start, end)
      .replace(kept, (found) => (/^`./.test(found) ? found : found.replace(/./g, ' ')));
    this.patches.push({
      path,
      start,
      end,
      text: left + text.replace(new RegExp(`^ {0,${left.length}}`), ''),
    });
  }

  insert(offset: number, text: string): void {
    this.patches.push({ path: this.module.path, start: offset, end: offset, text });
  }

  before(at: number, lines: readonly string[], indent = this.indentOf(at)): void {
    const { lead } = this.module.tokens[at];
    const start = this.startOfLine(lead);
    if (this.raw.slice(start, lead).trim() !== '')
      this.insert(lead, lines.map((line) => `${line} `).join(''));
    else this.insert(start, lines.map((line) => `${indent}${line}\n`).join(''));
  }

  after(at: number, lines: readonly string[], indent = this.indentOf(at)): void {
    const { end } = this.module.tokens[at];
    const [rest] = /^[ \t]*(?:\/\/.*)?(?=[\r\n])/.exec(this.raw.slice(end, end + 1000)) ?? [];
    const lead = rest === undefined ? ' ' : `\n${indent}`;
    this.insert(end + (rest?.length ?? 0), lines.map((line) => lead + line).join(''));
  }

  /** Call it once for an item. */
  around({ first, last, isAlone }: Item, before: readonly string[], after: readonly string[]): void {
    this.before(first, isAlone ? ['begin', ...before] : before);
    this.after(last, isAlone ? [...after, 'end'] : after, this.indentOf(first));
  }

  /** Items for the start and for the end of the module. */
  within(opening: readonly string[], closing: readonly string[]): void {
    const { headEnd, tokens } = this.module;
    const indent = this.indentOf(headEnd + 1);
    this.after(headEnd, opening, indent);
    this.before(tokens.length - 1, closing, indent);
  }

  /** Adds to the list that opens at `open`: on lines of their own, if its last entry has one. */
  append(open: number, entries: readonly string[]): void {
    const { tokens } = this.module;
    const [close, lastEntry] = [partnerOf(tokens, open), entriesOf(tokens, open).at(-1)];
    if (lastEntry === undefined) return this.insert(tokens[close].start, entries.join(', '));
    const [last, indent] = [tokens[close - 1], this.indentOf(Math.min(lastEntry, close - 1))];
    // The last entry may be under an `ifdef`, and the new ones must not.
    if (/`(endif|else)/.test(this.between(close - 1)))
      return this.before(
        close,
        entries.map((entry) => `, ${entry}`),
        indent,
      );
    const comma = last.text[0] === '\\' ? ' ,' : ',';
    if (last.line === tokens[close].line) return this.insert(last.end, `${comma} ${entries.join(', ')}`);
    this.insert(last.end, comma);
    this.after(
      close - 1,
      entries.map((entry, at) => (at + 1 < entries.length ? `${entry},` : entry)),
      indent,
    );
  }

  private startOfLine(offset: number): number {
    while (offset > 0 && !/[\r\n]/.test(this.raw[offset - 1])) offset--;
    return offset;
  }

  private indentOf(at: number): string {
    const { start } = this.module.tokens[at];
    return /^[ \t]*/.exec(this.raw.slice(this.startOfLine(start), start))![0];
  }
}
