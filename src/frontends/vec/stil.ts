/* The part of STIL (IEEE 1450) that dftc writes: signals, groups of them, and one `V` statement for each cycle. */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import type { SourceFile } from '../../diagnostics/source.js';
import { clockingOf } from '../../ir/register.js';
import type { PortNames } from './columns.js';
import type { Field } from './fields.js';
import { isInput, type Table } from './table.js';
import { readValue } from './values.js';

const TOKEN = /\/\/.*|\/\*[^]*?\*\/|Ann\s*\{\*[^]*?\*\}|"[^"]*"|'[^']*'|[{};=:]|[^\s{};=:"']+|\s+|./g;

type Token = Pick<Field, 'text' | 'span'>;

/** `words;` or `words { body }`. */
interface Statement {
  readonly words: readonly Token[];
  readonly body: readonly Statement[];
}

export function isStil({ text }: SourceFile): boolean {
  return /^STIL\s+\d+\.\d+\s*[;{]/m.test(text);
}

function* tokensOf(file: SourceFile): Generator<Token> {
  let [line, lineStart] = [1, 0];
  for (const { 0: text, index } of file.text.matchAll(TOKEN)) {
    if (!/^(\s|\/[/*]|Ann\s*\{\*)/.test(text))
      yield { text, span: { file, line, column: index - lineStart + 1, length: text.length } };
    const breaks = text.split('\n').length - 1;
    if (breaks > 0) [line, lineStart] = [line + breaks, index + text.lastIndexOf('\n') + 1];
  }
}

function parseStatements(file: SourceFile): Statement[] {
  const open: { words: Token[]; body: Statement[] }[] = [{ words: [], body: [] }];
  let words: Token[] = [];
  for (const token of tokensOf(file)) {
    if (!'{};'.includes(token.text)) {
      words.push(token);
      continue;
    }
    if (token.text === '}' ? words.length > 0 || open.length === 1 : words.length === 0)
      fail('syntax', token.span, `'${token.text}'`, words.length > 0 ? "';'" : 'a statement');
    const statement = { words, body: [] };
    if (token.text === '}') open.pop();
    else open.at(-1)!.body.push(statement);
    if (token.text === '{') open.push(statement);
    words = [];
  }
  const unfinished = words[0] ?? open.at(-1)!.words[0];
  if (unfinished) fail('syntax', unfinished.span, 'end of file inside this statement', "';' or '}'");
  return open[0].body;
}

const unquoted = (text: string): string => text.replace(/^["']|["']$/g, '');

/** The signals of an expression such as `'"a[1]" + "a[0]"'`, with its groups spelled out. */
function signalsIn({ text }: Token, groups: ReadonlyMap<string, string[]>): string[] {
  return text
    .replace(/^'|'$/g, '')
    .split('+')
    .map((term) => unquoted(term.trim()))
    .flatMap((name) => groups.get(name) ?? name);
}

/** One waveform character for each signal, where `\r3 01` stands for `010101`. */
function charactersOf(words: readonly Token[]): Token[] {
  return words.flatMap(({ text, span }, at) => {
    if (/^\\r\d+$/.test(text)) return [];
    const times = Number(/^\\r(\d{1,7})$/.exec(words[at - 1]?.text ?? '')?.[1] ?? 1);
    return [...text.repeat(times)].map((character, offset) => ({
      text: character,
      span: { ...span, column: span.column + (offset % text.length), length: 1 },
    }));
  });
}

export function readStil(file: SourceFile, names: PortNames): Table {
  const statements = parseStatements(file);
  const inBlocks = (keyword: string): Statement[] =>
    statements.flatMap(({ words, body }) => (words[0].text === keyword ? body : []));
  const declared = inBlocks('Signals').map(({ words: [{ text, span }] }) => ({ text: unquoted(text), span }));
  const clockName = clockingOf(names.netlist)?.clock;
  const signals = declared.filter(({ text }) => text !== clockName);
  const columns = mapAll(signals, ({ text, span }) => names.column(text, span));
  const groups = new Map<string, string[]>();
  for (const { words } of inBlocks('SignalGroups'))
    groups.set(unquoted(words[0].text), signalsIn(words.at(-1)!, groups));
  const known = new Set(declared.map(({ text }) => text));

  // A signal keeps its character until a later cycle gives it another.
  const held = new Map<string, Token>();
  const rows = inBlocks('Pattern').flatMap(({ words, body }) => {
    const keyword = words[words[1]?.text === ':' ? 2 : 0] ?? words[0];
    if (/^(W|WaveformTable)$/.test(keyword.text)) return [];
    if (!/^(V|Vector|C|Condition)$/.test(keyword.text))
      fail(
        'misplaced',
        keyword.span,
        `'${keyword.text}'`,
        'dftc reads STIL as it writes it, with one V statement a cycle',
      );
    for (const {
      words: [target, , ...data],
    } of body) {
      const [named, characters] = [signalsIn(target, groups), charactersOf(data)];
      const unknown = named.find((name) => !known.has(name));
      if (unknown !== undefined)
        fail('unknown-name', target.span, 'signal', unknown, [...groups.keys(), ...known]);
      if (named.length !== characters.length)
        fail('wrong-width', target.span, unquoted(target.text), named.length, characters.length);
      named.forEach((name, at) => held.set(name, characters[at]));
    }
    if (keyword.text.startsWith('C')) return [];
    const [clock, given] = [held.get(clockName ?? ''), signals.map(({ text }) => held.get(text))];
    return () => {
      const { span } = words[0];
      if (clock && clock.text !== 'P')
        fail(
          'misplaced',
          clock.span,
          'a cycle without a clock pulse',
          'each cycle of a test ends with one, written P',
        );
      const values = columns.map((column, at) =>
        given[at]
          ? readValue(given[at], column)
          : isInput(column)
            ? fail('empty-cell', span, column.name)
            : undefined,
      );
      return { span, values };
    };
  });
  return { columns, end: (declared.at(-1) ?? statements[0].words[0]).span, rows };
}
