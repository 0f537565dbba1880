/* The statements of a STIL file (IEEE 1450), and the definitions in its blocks. */

import { fail } from '../../../diagnostics/diagnostic.js';
import { type SourceFile, type Span, startOf } from '../../../diagnostics/source.js';
import { getOrAdd, groupBy } from '../../../support/collections.js';

const TOKEN = /\/\/.*|\/\*[^]*?\*\/|Ann\s*\{\*[^]*?\*\}|"[^"]*"|'[^']*'|[{};=:]|[^\s{};=:"']+|\s+|./g;

export interface Token {
  readonly text: string;
  readonly span: Span;
}

/** `labels: words;` or `labels: words { body }`. */
export interface Statement {
  readonly labels: readonly Token[];
  readonly words: readonly Token[];
  readonly body: readonly Statement[];
}

/** Statements such as `MacroDefs slow;`, which choose among blocks of one kind. Later ones come first. */
export type Scope = readonly Statement[];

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

export const unquoted = (text: string): string => text.replace(/^["']|["']$/g, '');

export const keywordOf = ({ words }: Statement): string => words[0].text;

/** What follows the keyword, or nothing. */
export const nameOf = ({ words }: Statement): string => unquoted(words[1]?.text ?? '');

/** Where a message about that name points. */
export const nameSpanOf = ({ words }: Statement): Span => (words[1] ?? words[0]).span;

export function withKeyword(statements: readonly Statement[], keyword: string): Statement[] {
  return statements.filter((each) => keywordOf(each) === keyword);
}

export class StilFile {
  readonly top: readonly Statement[];
  /** Of its statements, at any depth. */
  readonly size: number = 0;
  private readonly indices = new Map<string, Map<string, { domain: string; entry: Statement }[]>>();

  constructor(file: SourceFile) {
    const open: { words: Token[]; body: Statement[] }[] = [{ words: [], body: [] }];
    let [labels, words]: Token[][] = [[], []];
    for (const token of tokensOf(file)) {
      if (token.text === ':' && words.length === 1) labels.push(words.pop()!);
      else if (!'{};'.includes(token.text)) words.push(token);
      else {
        if (token.text === '}' && (words.length > 0 || open.length === 1))
          fail('syntax', token.span, "'}'", words.length > 0 ? "';'" : 'a statement');
        // The scan structures of later standards have blocks with no keyword.
        const statement = { labels, words: words.length > 0 ? words : [token], body: [] };
        if (token.text === '}') open.pop();
        else if (token.text === '{' || words.length > 0) {
          open.at(-1)!.body.push(statement);
          this.size++;
        }
        if (token.text === '{') open.push(statement);
        [labels, words] = [[], []];
      }
    }
    const unfinished = words[0] ?? open.at(-1)!.words[0];
    if (unfinished) fail('syntax', unfinished.span, 'end of file inside this statement', "';' or '}'");
    if (open[0].body.length === 0) fail('no-vectors', startOf(file));
    this.top = open[0].body;
  }

  blocks(keyword: string): Statement[] {
    return withKeyword(this.top, keyword);
  }

  /** Of the groups, tables, macros or procedures in the blocks of one kind. */
  names(keyword: string): string[] {
    return [...this.index(keyword).keys()];
  }

  /** From a block that the scope chooses, or else from the one without a name, or else the only one that there is. */
  find(keyword: string, name: string, scope: Scope): Statement | undefined {
    const found = this.index(keyword).get(name) ?? [];
    const [chosen] = [...withKeyword(scope, keyword).map(nameOf).reverse(), ''].flatMap(
      (domain) => found.findLast((each) => each.domain === domain) ?? [],
    );
    if (chosen || found.length < 2) return (chosen ?? found.at(0))?.entry;
    const advice = `choose one with ${keyword} NAME; in the ${keyword === 'Timing' ? 'PatternExec' : 'PatternBurst'}`;
    return fail('misplaced', found[1].entry.words[0].span, `a second '${name}'`, advice);
  }

  private index(keyword: string): Map<string, { domain: string; entry: Statement }[]> {
    return getOrAdd(this.indices, keyword, () => {
      const entries = this.blocks(keyword).flatMap((block) =>
        (keyword === 'Timing' ? withKeyword(block.body, 'WaveformTable') : block.body).map((entry) => ({
          domain: nameOf(block),
          entry,
        })),
      );
      return groupBy(entries, ({ entry }) =>
        keyword === 'Timing' ? nameOf(entry) : unquoted(keywordOf(entry)),
      );
    });
  }
}
