/* Finds the line of port names below any title, and says what each of its fields stands for. */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import { type SourceFile, startOf } from '../../diagnostics/source.js';
import { groupBy, maxBy } from '../../support/collections.js';
import type { PortNames } from './columns.js';
import { type Field, joined, type Row, separatorOf, splitLine, withoutComment } from './fields.js';
import { recordsOf } from './records.js';
import type { Column } from './table.js';

/** No title is longer than this many lines. */
const MAX_TITLE_LINES = 40;
const INDEX_NAME =
  /^(#|n[or]?\.?|num(ber)?|i|id|idx|index|unnamed ?0|(test ?_?)?(vec(tor)?|pat(tern)?|cycle|clock|step|test|case|row|line|time)([ _]?(#|n[or]\.?|num(ber)?|id|index))?)$/i;
/** These are as likely to be misspelt ports, so they number the vectors only in the first column. */
const PORT_LIKE = /^(.|clock|test)$/i;
const NOTE_NAME = /^(comments?|notes?|remarks?|description|purpose|label)$/i;

/** A field of the header. It has no column where it numbers the vectors, or holds notes. */
export interface Heading extends Field {
  readonly column?: Column;
}

export interface Header {
  readonly row: Row;
  readonly separator?: string;
  readonly headings: readonly Heading[];
  /** How many headings stand before the colon, if there is one. */
  readonly colon?: number;
}

const isValue = ({ text }: Field): boolean => /^([\d([']|[hlxz]+$)/i.test(text);

/** A name and its range may have a space between them, and in a cell of its own a name may have several words. */
function namesIn({ fields, cells }: Row, names: PortNames): Field[] {
  const merged = fields.reduce<Field[]>((all, field) => {
    const isRange = /^[[(<]/.test(field.text) && !names.has(field.text) && all.at(-1)?.cell === field.cell;
    return [...(isRange ? all.slice(0, -1) : all), isRange ? joined([all.at(-1)!, field], '') : field];
  }, []);
  if (cells.length === 1) return merged;
  return [...groupBy(merged, ({ cell }) => cell).values()].flatMap((inCell) =>
    inCell.some(({ text }) => names.has(text)) ? inCell : joined(inCell, ' '),
  );
}

interface Candidate extends Pick<Header, 'row' | 'separator'> {
  readonly fields: readonly Field[];
  readonly score: number;
}

function candidateAt(
  file: SourceFile,
  content: string,
  line: number,
  names: PortNames,
): Candidate | undefined {
  const separator = separatorOf(content);
  // A comment, or the end of a title's first line, may have cut a quoted cell short.
  const [record] = recordsOf(content.split('"').length % 2 ? content : `${content}"`, line, separator);
  const row = record && splitLine(file, record);
  if (!row) return undefined;
  const fields = namesIn(row, names);
  const known = fields.filter(({ text }) => names.has(text)).length;
  return { row, separator, fields, score: known - (fields.length - known) / (fields.length + 1) };
}

/** A header that `#` opens: as the name of an index, or as the comment that NumPy writes. */
function commentedHeader(
  file: SourceFile,
  lines: readonly string[],
  names: PortNames,
): Candidate | undefined {
  const found = lines.flatMap((text, at) => {
    const content = text.replace(/^(\W*)#(?="? *[\t,;|])/, '$1№').replace(/^(\s*)#/, '$1 ');
    return candidateAt(file, withoutComment(content), at + 1, names) ?? [];
  });
  const isKnown = ({ text }: Field): boolean => text === '№' || names.has(text) || NOTE_NAME.test(text);
  return found.findLast(({ fields, score }) => score > 0 && fields.every(isKnown));
}

function headingsOf({ row, fields }: Candidate, names: PortNames): Heading[] {
  const isIgnored = ({ text }: Field, at: number): boolean =>
    !names.has(text) &&
    (text === '№' ||
      (INDEX_NAME.test(text) && (at === 0 || !PORT_LIKE.test(text))) ||
      (row.cells.length > 1 && NOTE_NAME.test(text)));
  return mapAll(fields.entries(), ([at, field]) =>
    isIgnored(field, at) ? field : { ...field, column: names.column(field.text, field.span) },
  );
}

export function findHeader(file: SourceFile, lines: readonly string[], names: PortNames): Header {
  const candidates: Candidate[] = [];
  let firstVector: Row | undefined;
  for (let at = 0; at < lines.length && candidates.length < MAX_TITLE_LINES && !firstVector; at++) {
    const candidate = candidateAt(file, withoutComment(lines[at]), at + 1, names);
    if (!candidate) continue;
    const { row, score } = candidate;
    const isVector =
      score <= 0 &&
      row.fields.every(isValue) &&
      (row.fields.length > 1 || /^[01]+$/.test(row.fields[0].text));
    if (isVector) firstVector = row;
    else candidates.push(candidate);
  }
  const best = maxBy(candidates, ({ score }) => score);
  const above = lines.slice(0, (firstVector?.end.line ?? lines.length + 1) - 1);
  const chosen =
    best && best.score > 0
      ? best
      : (commentedHeader(file, above, names) ?? candidates.at(firstVector ? -1 : 0));
  if (!chosen) fail('no-header', firstVector?.fields[0].span ?? startOf(file), names.header());
  const { row, separator } = chosen;
  const headings = headingsOf(chosen, names);
  // A colon inside a name, as in pandas's `Unnamed: 0`, parts nothing.
  const after = row.colons.map((count) => row.fields[count]?.span.column ?? Infinity);
  const colon = after.find(
    (column) => column === Infinity || headings.some(({ span }) => span.column === column),
  );
  return {
    row,
    separator,
    headings,
    colon: colon === undefined ? undefined : headings.filter(({ span }) => span.column < colon).length,
  };
}
