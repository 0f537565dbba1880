import { fail } from '../../diagnostics/diagnostic.js';
import type { SourceFile, Span } from '../../diagnostics/source.js';

export interface Field {
  readonly text: string;
  readonly span: Span;
}

/** A line that holds more than comments and separators. */
export interface Row {
  readonly fields: readonly Field[];
  /** How many fields stand before the colon, if there is one. */
  readonly colon?: number;
  /** Just past the last field or colon. */
  readonly end: Span;
}

/** Spaces, commas, semicolons, bars and a spreadsheet's quotes only separate. */
const TOKEN = /:|[^\s,;|":]+/g;
const COMMENT = /(#|\/\/).*/s;
/** What a spreadsheet or a Markdown table adds around the data. */
const DECORATION = /^\s*"?sep=.?"?\s*$|^[\s|:=+-]*$/;

function splitLine(file: SourceFile, text: string, line: number): Row | undefined {
  const content = text.replace(COMMENT, '');
  if (DECORATION.test(content)) return undefined;
  const fields: Field[] = [];
  let colon: number | undefined;
  let end = 0;
  for (const { 0: token, index } of content.matchAll(TOKEN)) {
    const span = { file, line, column: index + 1, length: token.length };
    // Skipping an empty field would move the later values to other ports.
    if (
      end > 0 &&
      /[,;|][\s"]*[,;|]/.test(content.slice(end, index)) &&
      token !== ':' &&
      colon !== fields.length
    )
      fail('syntax', span, 'empty field before this one', 'a value in every column');
    if (token !== ':') fields.push({ text: token, span });
    else if (colon === undefined) colon = fields.length;
    else fail('syntax', span, "second ':'", 'one colon a line, between the inputs and the responses');
    end = index + token.length;
  }
  return fields.length > 0 ? { fields, colon, end: { file, line, column: end + 1, length: 1 } } : undefined;
}

export function splitRows(file: SourceFile): Row[] {
  return file.text.split('\n').flatMap((text, at) => splitLine(file, text, at + 1) ?? []);
}
