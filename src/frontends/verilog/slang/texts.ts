/* What only the text of a module tells, since slang keeps neither the places of wires nor the expressions in types. */

import { type Span, spanAt } from '../../../diagnostics/source.js';
import type { Parameters } from '../../../ir/family.js';
import { getOrAdd } from '../../../support/collections.js';
import { leastCommonMultiple } from '../../../support/numbers.js';
import { wordsIn } from '../parameters.js';
import { codeOf, type Sources } from '../sources.js';
import type { Ast } from './ast.js';

/** The parts of a list, between the commas that no bracket holds. It ends at a semicolon or at a bracket that it did not open. */
function itemsAt(code: string, start: number): string[] {
  const items: string[] = [];
  for (let [at, depth] = [start, 0]; at <= code.length; at++) {
    depth += Number('([{'.includes(code[at])) - Number(')]}'.includes(code[at]));
    const isEnd = at === code.length || depth < 0 || (depth === 0 && code[at] === ';');
    if (!isEnd && (depth > 0 || code[at] !== ',')) continue;
    items.push(code.slice(start, at));
    if (isEnd) break;
    start = at + 1;
  }
  return items;
}

const itemsAfter = (code: string, lead: RegExp): string[] =>
  [...code.matchAll(lead)].flatMap(({ 0: { length }, index }) => itemsAt(code, index + length));

const lastName = (text: string): string => /(\w+)\s*(\[[^=]*\]\s*)?$/.exec(text)?.[1] ?? '';

/**
 * The parameters that the types of a module's ports read, through any types and parameters that follow from others.
 * Where it misses one, the design merely has no other size.
 */
export function sizeParametersIn(text: string, given: Parameters): string[] {
  const code = text.replace(/\b(function|task)\b[^]*?\bend\1\b/g, '');
  const definitions = new Map<string, string[]>();
  for (const item of itemsAfter(code, /^[^;(]*(?:import[^;]*;\s*)*#\s*\(|\b(?=parameter|localparam)/g)) {
    const [, head, value] = /^([^=]*)=([^]*)/.exec(item) ?? [];
    if (head) definitions.set(lastName(head), wordsIn(value));
  }
  for (const item of itemsAfter(code, /\btypedef\b/g)) {
    const name = lastName(item.replace(/\{[^]*\}/, ' '));
    definitions.set(
      name,
      wordsIn(item).filter((word) => word !== name),
    );
  }
  const follows = (name: string): string[] =>
    Object.hasOwn(given, name) ? [] : (definitions.get(name) ?? []).filter((each) => definitions.has(each));
  const read = new Set(itemsAfter(code, /\b(?:input|output)\b/g).flatMap(wordsIn));
  for (const name of read) for (const each of follows(name)) read.add(each);
  return [...read].filter((name) => definitions.has(name) && follows(name).length === 0);
}

/** An operand, an operator that divides, and a number or a name. */
const DIVISION = /(\w+|\((?:[^()]|\([^()]*\))*\))\s*(\/|%|>>>?)\s*\(?\s*(?:\w+::)?(?:\d*'s?d)?(\w+)/g;

/** The least common multiple of the constants by which the code divides anything but a signal. One too large only weakens a claim. */
export function divisorIn({ files }: Sources, { nodes }: Ast, sizes: readonly string[]): number {
  const [values, signals] = [new Map<string, Set<number>>(), new Set<string>()];
  for (const { kind, name = '', type = '', value } of nodes)
    if (kind === 'Parameter')
      getOrAdd(values, name, () => new Set()).add(
        Number(
          String(value)
            .replace(/^\d+'s?d/, '')
            .replace(/^\d+'s?b/, '0b'),
        ),
      );
    else if (kind === 'Net' || (kind === 'Variable' && !type.startsWith('int'))) signals.add(name);
  // Of a package, only the functions can be given the size.
  const code = files
    .map(codeOf)
    .join('\n')
    .replace(
      /\bpackage\b[^]*?\bendpackage\b/g,
      (all) => all.match(/\bfunction\b[^]*?\bendfunction\b/g)?.join() ?? '',
    );
  let divisor = 1;
  for (const [, left, operator, right] of code.matchAll(DIVISION)) {
    const words = wordsIn(left);
    if (words.length === 0 || words.some((word) => signals.has(word)) || sizes.includes(right)) continue;
    for (const value of values.get(right) ?? [Number(right)]) {
      const by = operator.startsWith('>>') ? 2 ** value : value;
      if (Number.isSafeInteger(by) && by > 1) divisor = Math.min(leastCommonMultiple(divisor, by), 2 ** 31);
    }
  }
  return divisor;
}

function firstMatch(pattern: RegExp, { files }: Sources): Span | undefined {
  return files.flatMap((file) => {
    const found = pattern.exec(codeOf(file));
    return found ? spanAt(file, found.index, found[0].length) : [];
  })[0];
}

export function firstUseOf(name: string, sources: Sources): Span {
  return firstMatch(new RegExp(`\\b${name.replace(/\W/g, '\\$&')}\\b`), sources) ?? sources.start;
}

/** What is likeliest not to end: a function or a module that names itself, or else a loop. */
export function suspectIn(sources: Sources): Span {
  const patterns = [
    /\bfunction(?=\s[^;(]*?(\w+)\s*[(;](?:(?!endfunction)[^])*?\b\1\s*\()/,
    /\bmodule(?=\s+(\w+)\b(?:(?!endmodule)[^])*?\b\1\s*#)/,
    /\b(while|forever|repeat)\b/,
    /\bfor\b/,
  ];
  return patterns.flatMap((pattern) => firstMatch(pattern, sources) ?? [])[0] ?? sources.start;
}

export interface ModuleText {
  /** From its name to its end, without comments. */
  readonly code: string;
  readonly src: string;
  readonly hasSizedPorts: boolean;
  /** The names in the statements that hold an `x`. */
  readonly unknowns: ReadonlySet<string>;
  /** Of the first use of a name, as a `src` attribute. */
  readonly placeOf: (name: string) => string;
}

export class ModuleTexts {
  private readonly known = new Map<string, ModuleText>();

  constructor(private readonly sources: Sources) {}

  /** `src` is the place of a module's name. */
  at(src = ''): ModuleText {
    return getOrAdd(this.known, src, () => {
      const span = this.sources.spanIn(src);
      const rest = span ? codeOf(span.file).slice(this.sources.offsetOf(span)) : '';
      const [code] = rest.split(/\bendmodule\b/, 1);
      const places = new Map<string, string>();
      for (const [at, line] of code.split('\n').entries())
        for (const { 0: word, index } of span ? line.matchAll(/[\w$]+/g) : []) {
          const [row, column] = [span!.line + at, index + (at === 0 ? span!.column : 1)];
          if (!places.has(word))
            places.set(word, `${src.split(':')[0]}:${row}.${column}-${row}.${column + word.length}`);
        }
      const hasSizedPorts = sizeParametersIn(code, {}).length > 0;
      const unknowns = new Set(
        code.split(';').flatMap((each) => (/'(s?[bodh]\s*)?x/i.test(each) ? wordsIn(each) : [])),
      );
      return { code, src, hasSizedPorts, unknowns, placeOf: (name) => places.get(name.split('.')[0]) ?? src };
    });
  }
}
