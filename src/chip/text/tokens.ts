/* The tokens of a file that Yosys reads too, each at its true place in the bytes. Macros stay as they are written. */

import { KEYWORDS } from '../../backends/verilog/keywords.js';
import { plainName } from '../../backends/verilog/syntax.js';

export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** The start of its attributes, or else its own. */
  readonly lead: number;
  readonly line: number;
  readonly column: number;
}

const SKIPPED = String.raw`(?://|/\*)[ \t]*(?:synopsys|synthesis)[ \t]*translate_off[^]*?translate_on[ \t]*(?:\*/)?|\s+|//.*|/\*[^]*?\*/|\xef\xbb\xbf`;
const ATTRIBUTE = String.raw`\(\*(?!\s*\))[^]*?\*\)`;
const DIRECTIVE = [
  String.raw`(?:define\s+[\w$]+)(?:\\\r?\n|.)*`,
  String.raw`(?:ifn?def|elsif|undef|default_nettype|unconnected_drive)\s+[\w$]+`,
  String.raw`include\s*(?:"[^"]*"|\`\w+)`,
  String.raw`(?:timescale|pragma|line)\b.*`,
  String.raw`(?:else|endif|resetall|(?:end)?celldefine|nounconnected_drive)\b`,
].join('|');
const WORD = [
  String.raw`"(?:[^"\\\n]|\\.)*"|\\\S+|\`?[a-z_$][\w$]*`,
  String.raw`(?:\d[\d_]*\s*)?'s?[bodh]\s*[\w?]+|'[01xz]|\d[\d_]*(?:\.\d+)?(?:e[+-]?\d+)?`,
  String.raw`[=!]==?|<<<?|>>>?|[<>]=|\*\*|&&|\|\||~[&|^]|\^~|[+-]:|::|[^]`,
].join('|');
const TOKEN = new RegExp(`(${SKIPPED})|(${ATTRIBUTE})|\`(${DIRECTIVE})|${WORD}`, 'gi');

/** `macros` has the names that are defined so far, and gains the file's own. `include` is to read a further file in the same way. */
export function tokensOf(raw: string, macros: Set<string>, include: (name: string) => void): Token[] {
  const tokens: Token[] = [];
  /** For each open `ifdef`: whether its present arm is read, and whether any was. */
  const arms: { isRead: boolean; wasRead: boolean }[] = [];
  let [line, lineStart, lead] = [1, 0, -1];
  for (const { 0: text, 1: skipped, 2: attribute, 3: directive, index: start } of raw.matchAll(TOKEN)) {
    const isRead = arms.every((arm) => arm.isRead);
    if (directive) {
      const [, word, name] = /^(\w+)\s*"?([^\s"(]*)/.exec(directive)!;
      if (word === 'ifdef' || word === 'ifndef') arms.push({ isRead: false, wasRead: false });
      const arm = arms.at(-1);
      if (word === 'endif') arms.pop();
      else if (arm && /^(if|els)/.test(word)) {
        arm.isRead = !arm.wasRead && (word === 'else' || macros.has(name) === (word !== 'ifndef'));
        arm.wasRead ||= arm.isRead;
      } else if (isRead && word === 'define') macros.add(name);
      else if (isRead && word === 'undef') macros.delete(name);
      else if (isRead && word === 'include') include(/"(.*)"/.exec(directive)?.[1] ?? '');
    } else if (attribute && isRead && lead < 0) lead = start;
    else if (!skipped && !attribute && isRead) {
      const column = start - lineStart + 1;
      tokens.push({ text, start, end: start + text.length, lead: lead < 0 ? start : lead, line, column });
      lead = -1;
    }
    for (const { 0: end, index } of text.matchAll(/\r\n?|\n/g))
      [line, lineStart] = [line + 1, start + index + end.length];
  }
  return tokens;
}

/** The name that a token spells, unless it is a keyword, a macro or no word at all. */
export function nameIn(token?: Token): string | undefined {
  const text = token?.text ?? '';
  return /^[\\a-z_]/i.test(text) && !RESERVED.has(text) ? plainName(text) : undefined;
}

/** Much Verilog has the other keywords of SystemVerilog as names. */
const RESERVED = new Set(
  [...KEYWORDS].filter((word) =>
    /^(always.*|assign|begin|case[xz]?|default|else|end.*|for|function|generate|genvar|if|initial|in(put|out|teger)|local(param)|logic|module|(neg|pos)edge|or|output|parameter|reg|repeat|return|signed|task|while|wire)$/.test(
      word,
    ),
  ),
);

const PAIRS: Readonly<Record<string, number | undefined>> = {
  '(': 1,
  '[': 1,
  '{': 1,
  ')': -1,
  ']': -1,
  '}': -1,
};

/** The bracket that belongs to the one at `at`, which may open or close. */
export function partnerOf(tokens: readonly Token[], at: number): number {
  const step = PAIRS[tokens[at].text]!;
  for (let depth = 0; tokens[at]; at += step)
    if ((depth += Object.hasOwn(PAIRS, tokens[at].text) ? PAIRS[tokens[at].text]! : 0) === 0) break;
  return at;
}

export const opens = (token?: Token): boolean => /^[([{]$/.test(token?.text ?? '');
export const closes = (token?: Token): boolean => /^[)\]}]$/.test(token?.text ?? '');

/** The first token of each entry of the list that opens at `open`. An empty list has none. */
export function entriesOf(tokens: readonly Token[], open: number): number[] {
  const close = partnerOf(tokens, open);
  const entries = close > open + 1 ? [open + 1] : [];
  for (let at = open + 1; at < close; at = (opens(tokens[at]) ? partnerOf(tokens, at) : at) + 1)
    if (tokens[at].text === ',') entries.push(at + 1);
  return entries;
}
