/*
 * A value change dump of the user's own simulation. With a clock, a vector is what the ports hold just before it rises.
 * Without one, it is what they hold just before an input changes.
 */

import { fail } from '../../diagnostics/diagnostic.js';
import { type SourceFile, type Span, startOf } from '../../diagnostics/source.js';
import { inputPorts } from '../../ir/netlist.js';
import { clockingOf } from '../../ir/register.js';
import { groupBy, maxBy, sum } from '../../support/collections.js';
import type { PortNames } from './columns.js';
import { type Column, isInput, requireFullReset, type Table } from './table.js';

interface Variable {
  readonly scope: string;
  readonly code: string;
  readonly name: string;
  /** Such as `[3]`, where a dump has a variable for each bit. */
  readonly select: string;
  readonly width: number;
  readonly span: Span;
}

type Word = readonly [text: string, span: Span];

export const isVcd = ({ text }: SourceFile): boolean =>
  /^\s*\$(date|version|timescale|scope|comment|var)\s/.test(text);

function* wordsOf(file: SourceFile): Generator<Word, undefined> {
  let [line, start] = [1, 0];
  for (const { 0: text, index } of file.text.matchAll(/\n|\S+/g))
    if (text === '\n') [line, start] = [line + 1, index + 1];
    else yield [text, { file, line, column: index - start + 1, length: text.length }];
}

/** The words up to the next `$end`. */
function sectionOf(words: Generator<Word, undefined>, [keyword, span]: Word): string[] {
  const found: string[] = [];
  for (let word; (word = words.next().value); found.push(word[0])) if (word[0] === '$end') return found;
  return fail('syntax', span, `end of file inside ${keyword}`, '$end');
}

function variablesOf(words: Generator<Word, undefined>): Variable[] {
  const [scopes, variables] = [[] as string[], [] as Variable[]];
  for (let word; (word = words.next().value);) {
    const [[keyword, span], [, second, code, given = '', ...rest]] = [word, sectionOf(words, word)];
    if (keyword === '$enddefinitions') break;
    if (keyword === '$scope') scopes.push(second);
    if (keyword === '$upscope') scopes.pop();
    if (keyword !== '$var') continue;
    const [, name, select] = /^\\?(.*?)((?:\[[-\d:]+\])?)$/.exec(given + rest.join(''))!;
    variables.push({
      scope: scopes.join('.'),
      code,
      name,
      select: select.includes(':') ? '' : select,
      width: Number(second),
      span,
    });
  }
  return variables;
}

/** Those of the scope that has most of the ports. The design lies deeper than a testbench with the same names. */
function portsAmong(variables: readonly Variable[], names: PortNames, clock?: string): Variable[] {
  const isPort = ({ name, select, width }: Variable): boolean =>
    name === clock ||
    (names.has(name + select) &&
      (select !== '' || names.column(name, variables[0].span).bits.length === width));
  const scopes = [...groupBy(variables.filter(isPort), ({ scope }) => scope).values()];
  const depth = ([{ scope }]: Variable[]): number => scope.split('.').length;
  return maxBy(scopes, (own) => sum(own.map(({ width }) => width)) + 1 - 1 / (1 + depth(own))) ?? [];
}

/** A shorter value is filled with zeros, unless it starts with an unknown bit. */
function widened(value: string, width: number): string {
  const digits = value.replace(/[^01]/g, 'x');
  return digits.padStart(width, digits[0] === 'x' ? 'x' : '0').slice(-width);
}

export function readVcd(file: SourceFile, names: PortNames): Table {
  const [words, clocking] = [wordsOf(file), clockingOf(names.netlist)];
  const variables = portsAmong(variablesOf(words), names, clocking?.clock);
  const [own, end] = [
    variables.filter(({ name }) => name !== clocking?.clock),
    variables.at(-1)?.span ?? startOf(file),
  ];
  const clock =
    clocking &&
    (variables.find(({ name }) => name === clocking.clock) ?? fail('missing-column', end, clocking.clock));
  const columns = own.map(({ name, select, span }): Column => names.column(name + select, span));
  const inputs = own.filter((_, at) => isInput(columns[at]));
  const reset = own[columns.findIndex(({ bits }) => bits[0].port.reset)] as Variable | undefined;
  const active = inputPorts(names.netlist).some((port) => port.clocking?.activeHigh) ? '1' : '0';

  const values = new Map(variables.map(({ code }) => [code, 'x']));
  const rows: Table['rows'][number][] = [];
  let [before, moment, hasReset] = [new Map(values), end, false];
  const sample = (): void => {
    const [span, digits] = [moment, own.map(({ code, width }) => widened(before.get(code)!, width))];
    rows.push(() => ({ span, values: digits.map((each) => ({ digits: each, span })) }));
  };
  const isDriven = (): boolean => inputs.some(({ code }) => /[01]/.test(before.get(code)!));
  /** All the changes of one time have been read. */
  const advance = (): void => {
    const changes = ({ code }: Variable): boolean => before.get(code) !== values.get(code);
    const wasReset = reset !== undefined && before.get(reset.code) === active;
    if (!clock) {
      if (inputs.some(changes) && isDriven()) sample();
    } else if (before.get(clock.code) === '0' && values.get(clock.code) === '1') {
      sample();
      hasReset = wasReset;
    } else if (wasReset && changes(reset) && !hasReset) {
      requireFullReset(names.netlist, moment);
      sample();
    }
    if (reset && changes(reset)) hasReset = false;
    before = new Map(values);
  };
  for (let word; (word = words.next().value);) {
    const [text, span] = word;
    if (text === '$comment') sectionOf(words, word);
    else if (text[0] === '#') {
      advance();
      moment = span;
    } else if (text[0] !== '$') {
      const [value, code] = /^[brs]/i.test(text)
        ? [text.slice(1), words.next().value?.[0]]
        : [text[0], text.slice(1)];
      if (!code) fail('syntax', span, `'${text}'`, 'a value and then the code of a variable');
      if (values.has(code)) values.set(code, value);
    }
  }
  const isLastSettled = inputs.every(({ code }) => before.get(code) === values.get(code));
  advance();
  // Where the dump ends with a change of the inputs, the outputs may not have followed.
  if (!clock && isLastSettled && isDriven()) sample();
  return { columns, end, rows };
}
