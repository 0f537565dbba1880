/* Formats that users have at hand and dftc does not read, so that each gets its name in place of a syntax error. */

import { fail } from '../diagnostics/diagnostic.js';
import type { OtherFormat } from '../diagnostics/format-messages.js';
import { type SourceFile, spanAt } from '../diagnostics/source.js';

/** The first words of each, after any comments. A file that dftc does read may have any name, so endings do not count. */
const OPENINGS: readonly (readonly [OtherFormat, RegExp])[] = [
  ['BLIF', /^\.(model|inputs|outputs|search)\s/],
  ['AIGER', /^a[ai]g( \d+){5}/],
  [
    'VHDL',
    /^(library\s+\w+\s*[;,]|use\s+\w+\.\w+[.;]|(entity|package)\s+\w+\s+is\b|architecture\s+\w+\s+of\s)/i,
  ],
  ['EDIF', /^\(\s*edif\s/i],
  ['VCD', /^\$(date|version|timescale|scope|comment|var)\s/],
  ['zip', /^PK\p{Cc}{2}/u],
];

export function rejectOtherFormat(file: SourceFile, wanted: 'circuits' | 'vectors'): void {
  const comments = /\s+|(#|--|\/\/).*|\/\*[^]*?\*\//y;
  let start = 0;
  while (comments.test(file.text)) start = comments.lastIndex;
  const opening = file.text.slice(start, start + 500);
  const [format] = OPENINGS.find(([, words]) => words.test(opening)) ?? [];
  // A sheet's title may well be "Library test".
  if (format === 'VHDL' && wanted === 'vectors') return;
  if (!format) return;
  fail('other-format', format === 'zip' ? undefined : spanAt(file, start), format, wanted, file.path);
}
