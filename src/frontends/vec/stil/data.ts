/*
 * The data of a STIL assignment, as one waveform character for each signal. `\r3 01` repeats, and after `\hLHX`, `\dLHX` or a
 * group's `Base`, the bits of a number choose from that list of characters, until `\w`.
 */

import { fail } from '../../../diagnostics/diagnostic.js';
import { range, sum } from '../../../support/collections.js';
import { attributeOf, type Target } from './signals.js';
import type { Token } from './syntax.js';
import type { Warnings } from './warnings.js';

/** A flag, or the data between two. */
const PIECE = /\\(?:[hd]\w*|r\d+|.?)|[^\\]+/g;

/** The characters that one repeat may stand for. */
const MAX_SCAN_DATA = 100_000;

/** Data in one base. */
interface Run {
  readonly base: string;
  readonly list: string;
  readonly digits: Token[];
}

function runsOf(words: readonly Token[], target: Target, isScan: boolean): Run[] {
  const [declared, own = ''] = attributeOf(target, 'Base');
  const runs: Run[] = [{ base: declared?.[0].toLowerCase() ?? 'w', list: own, digits: [] }];
  let times = 1;
  for (const { text: word, span } of words) {
    const pieces = [...word.matchAll(PIECE)];
    const repeats = times;
    times = 1;
    if (repeats * word.length > (isScan ? MAX_SCAN_DATA : 16 * target.signals.length + 1000))
      fail('wrong-data', target.span, target.name, target.signals.length, repeats * word.length);
    for (const { 0: text, index } of range(repeats).flatMap(() => pieces)) {
      const spanAt = (offset: number, length = 1): Token['span'] => ({
        ...span,
        column: span.column + index + offset,
        length,
      });
      if (text[0] !== '\\')
        for (let at = 0; at < text.length; at++)
          runs.at(-1)!.digits.push({ text: text[at], span: spanAt(at) });
      else if (/^\\r\d/.test(text)) times = Number(text.slice(2));
      else if (/^\\[whd]/.test(text)) runs.push({ base: text[1], list: text.slice(2) || own, digits: [] });
      else
        fail(
          'stil-unsupported',
          spanAt(0, text.length),
          `the flag '${text}'`,
          'write one character for each signal',
        );
    }
  }
  return runs.filter(({ digits }) => digits.length > 0);
}

/** A decimal number has no width of its own, so it fills `room` characters. */
function bitsOf({ base, list, digits }: Run, room: number, size: number): Token[] {
  const [{ span }] = digits;
  if (list.length < 2)
    fail(
      'misplaced',
      span,
      'a number with no list of characters',
      'name those that its bits stand for, as in \\h01',
    );
  const wrong = digits.find(({ text }) => !(base === 'h' ? /[\da-f]/i : /\d/).test(text));
  if (wrong)
    fail(
      'syntax',
      wrong.span,
      `'${wrong.text}'`,
      `a ${base === 'h' ? 'hexadecimal' : 'decimal'} digit, or \\w before characters`,
    );
  const spread = (bits: string, place: Token['span']): Token[] =>
    Array.from(bits, (text) => ({ text, span: place }));
  return base === 'h'
    ? digits.flatMap((digit) => spread(parseInt(digit.text, 16).toString(2).padStart(4, '0'), digit.span))
    : spread(
        BigInt(digits.map(({ text }) => text).join(''))
          .toString(2)
          .padStart(room * size, '0'),
        span,
      );
}

/** Scan data may have characters for any number of cycles. */
export function charactersOf(
  words: readonly Token[],
  target: Target,
  warnings: Warnings,
  isScan = false,
): Token[] {
  const { name, signals } = target;
  const runs = runsOf(words, target, isScan);
  const [cycles] = [...attributeOf(target, 'ScanIn'), ...attributeOf(target, 'ScanOut')].map(Number);
  const length = signals.length * (isScan ? cycles || Infinity : 1);
  const isLsb = attributeOf(target, 'Alignment')[0] === 'LSB';
  // The number at the far end from the alignment takes the signals that the others leave, and may have bits to spare.
  const order = isLsb ? runs.toReversed() : runs;
  const parts: Token[][] = [];
  for (const run of order) {
    if (run.base === 'w') {
      parts.push(run.digits);
      continue;
    }
    const size = Math.ceil(Math.log2(run.list.length));
    const room = Math.max(0, length - sum(parts.map((part) => part.length)));
    const bits = bitsOf(run, room < Infinity ? room : 0, size);
    const count =
      run.base === 'd'
        ? Math.ceil(bits.length / size)
        : Math.min(Math.floor(bits.length / size), run === order.at(-1) ? room : Infinity);
    const spare = isLsb ? bits.splice(0, bits.length - count * size) : bits.splice(count * size);
    const lost = spare.find(({ text }) => text === '1');
    if (lost) warnings.once('stil-spare-bits', lost.span, name, isLsb);
    parts.push(
      range(count).map((at) => {
        const own = bits.slice(at * size, (at + 1) * size);
        const [{ span }, code] = [own[0], parseInt(own.map(({ text }) => text).join(''), 2)];
        return {
          text:
            run.list[code] ??
            fail('misplaced', span, `the code ${code}`, `the list '${run.list}' has no character for it`),
          span,
        };
      }),
    );
  }
  const characters = (isLsb ? parts.reverse() : parts).flat();
  return (isScan ? characters.length % signals.length === 0 : characters.length === signals.length)
    ? characters
    : fail('wrong-data', target.span, name, signals.length, characters.length);
}
