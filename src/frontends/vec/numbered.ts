/*
 * The pattern files of HOPE and Atalanta: `*` starts a comment, and `3: 0101 10` is a vector's inputs and responses.
 * Atalanta lists the names of the bits first. Without them, the bits are in the order of dftc's `.bench` file.
 */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { type SourceFile, type Span, startOf } from '../../diagnostics/source.js';
import { appliedPorts, outputPorts, type Port } from '../../ir/netlist.js';
import { sum } from '../../support/collections.js';
import type { PortNames } from './columns.js';
import type { Field } from './fields.js';
import { bitsOfPort, type Column, type Table } from './table.js';
import { readValue } from './values.js';

const NUMBERED = /^\s*\d+\s*:/;
const NAME_LIST = /^\s*\* *Primary (in|out)puts/i;

export function isNumbered({ text }: SourceFile): boolean {
  const lines = text.split('\n').filter((line) => line.trim());
  return (
    lines.some((line) => NAME_LIST.test(line)) ||
    NUMBERED.test(lines.find((line) => !/^\s*\*/.test(line)) ?? '')
  );
}

type Word = Pick<Field, 'text' | 'span'>;

function wordsOf(file: SourceFile, text: string, line: number): Word[] {
  return Array.from(text.matchAll(/\S+/g), ({ 0: word, index }) => ({
    text: word,
    span: { file, line, column: index + 1, length: word.length },
  }));
}

function columnOf(
  direction: Port['direction'],
  listed: readonly Word[],
  names: PortNames,
  span: Span,
): Column[] {
  const bits =
    listed.length === 0
      ? (direction === 'input' ? appliedPorts : outputPorts)(names.netlist).flatMap(bitsOfPort)
      : mapAll(listed, ({ text, span: at }) => {
          const {
            bits: [bit, ...others],
          } = names.column(names.has(text) ? text : text.replace(/^net\./, ''), at);
          return others.length === 0 && bit.port.direction === direction
            ? bit
            : fail('misplaced', at, `'${text}'`, `this list names one ${direction} bit after another`);
        }).flat();
  return bits.length > 0 ? [{ name: `${direction}s`, span: listed[0]?.span ?? span, bits }] : [];
}

export function readNumbered(file: SourceFile, names: PortNames): Table {
  const listed = { in: [] as Word[], out: [] as Word[] };
  const vectors: { span: Span; words: Word[] }[] = [];
  let list: Word[] | undefined;
  file.text.split('\n').forEach((text, at) => {
    const content = text.replace(/\*.*/, '');
    const number = NUMBERED.exec(content)?.[0];
    const words = wordsOf(file, ' '.repeat(number?.length ?? 0) + content.slice(number?.length), at + 1);
    const opens = NAME_LIST.exec(text)?.[1].toLowerCase() as keyof typeof listed | undefined;
    if (opens || number || /^\s*\*/.test(text)) list = opens && listed[opens];
    if (number) vectors.push({ span: wordsOf(file, number, at + 1)[0].span, words });
    // A long vector runs on over several lines. A line such as `n7 /0` names the fault that the next ones are for.
    else if (!/\/[01]\s*$/.test(content)) (list ?? vectors.at(-1)?.words)?.push(...words);
  });
  const end = vectors[0]?.span ?? startOf(file);
  const columns = [
    ...columnOf('input', listed.in, names, end),
    ...columnOf('output', listed.out, names, end),
  ];
  const widths = columns.map(({ bits }) => bits.length);
  const rows = vectors.map(({ span, words }) => () => {
    const digits = words.map(({ text }) => text).join('');
    const spanOf = (offset: number): Span =>
      words.find(({ text }) => (offset -= text.length) < 0)?.span ?? span;
    const isInputsOnly = columns.length === 2 && digits.length === widths[0];
    // Responses stand apart, so a vector of another circuit is not taken for inputs and responses of this one.
    const isParted = columns.length < 2 || spanOf(widths[0]) !== spanOf(widths[0] - 1);
    if (!isInputsOnly && (digits.length !== sum(widths) || !isParted)) {
      const at = columns.length === 2 && isParted && digits.length > widths[0] ? 1 : 0;
      fail(
        'wrong-width',
        spanOf(at * widths[0]),
        columns[at].name,
        widths[at],
        at ? digits.length - widths[0] : (words[0]?.text.length ?? 0),
      );
    }
    const values = columns.map((column, at) => {
      const text = digits.slice(at * widths[0], at * widths[0] + widths[at]);
      const place = spanOf(at * widths[0]);
      // A test generator leaves open the inputs that do not matter.
      if (/^[01x-]+$/i.test(text)) return { digits: text.replace(/[X-]/g, 'x'), span: place };
      return text ? readValue({ text, span: place }, column) : undefined;
    });
    return { span, values };
  });
  return { columns, end, rows };
}
