/* The words of a file list, without its comments. */

import { fail } from '../../diagnostics/diagnostic.js';
import type { SourceFile, Span } from '../../diagnostics/source.js';

export interface Word {
  /** With its quotes. */
  readonly text: string;
  readonly span: Span;
}

export type Environment = Readonly<Record<string, string | undefined>>;

/** Two slashes within a path, as in `$ROOT//a.v`, open no comment unless they follow a file's ending or end the word. */
const WORD =
  /(?:(?!(?<=\.(?:s?vh?|f))\/[/*]|\/\/(?:\s|$)|\\\n)(?:\\"[^"\n]*\\"|"(?:[^"\\\n]|\\.)*"|[^\s"]))+/;
const TOKEN = new RegExp(
  String.raw`(\s+|\\\n|(?:\/\/|#).*|\/\*[^]*?\*\/)|(\/\*|"(?![^\n]*"))|${WORD.source}|"`,
  'gy',
);

export function wordsOf(file: SourceFile): Word[] {
  const words: Word[] = [];
  let [line, lineStart] = [1, 0];
  for (const { 0: text, 1: blank, 2: open, index } of file.text.matchAll(TOKEN)) {
    const span = { file, line, column: index - lineStart + 1, length: text.length };
    if (open ?? text === '"')
      fail('file-list', span, `this ${text === '"' ? 'quote' : 'comment'} is never closed`, 'close it');
    if (blank === undefined) words.push({ text, span });
    for (const { index: at } of text.matchAll(/\n/g)) [line, lineStart] = [line + 1, index + at + 1];
  }
  return words;
}

/** What follows the option in `+option+a+b`. A plus sign in quotes is text. */
export function partsOf({ text, span }: Word): Word[] {
  return Array.from(text.matchAll(/(?:"(?:[^"\\]|\\.)*"|[^+])+/g), ({ 0: part, index }) => ({
    text: part,
    span: { ...span, column: span.column + index, length: part.length },
  })).slice(1);
}

/** With the values of `$NAME`, `${NAME}` and `$(NAME)`. In Verilog, a bare name that is not set may be a system function. */
export function expanded({ text, span }: Word, environment: Environment, isVerilog = false): string {
  return text.replace(/\$(?:\{\w+\}|\(\w+\)|[a-z_]\w*)/gi, (found, at: number) => {
    const name = found.replace(/\W/g, '');
    const value = Object.hasOwn(environment, name) ? environment[name] : undefined;
    if (value !== undefined || (isVerilog && found === `$${name}`)) return value ?? found;
    const place = { ...span, column: span.column + at, length: found.length };
    return fail('file-list', place, `the variable ${name} is not set`, 'export it before you run dftc');
  });
}
