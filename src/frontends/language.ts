import { type Content, sourceFile } from '../diagnostics/source.js';
import { rejectOtherFormat } from './other-formats.js';
import { withoutComments } from './verilog/sources.js';

export type Language = 'arr' | 'verilog' | 'yosys-json' | 'bench';

const ENDINGS: readonly (readonly [RegExp, Language])[] = [
  [/\.arr$/i, 'arr'],
  [/\.(s?vh?|vg|verilog)$/i, 'verilog'],
  [/\.json$/i, 'yosys-json'],
  [/\.bench$/i, 'bench'],
];

const OPENINGS: readonly (readonly [RegExp, Language])[] = [
  [/^\s*((module|package|interface|typedef)\b|import\s+\w+::|`|\(\*)/, 'verilog'],
  [/^\s*\{/, 'yosys-json'],
  [/^(\s*#.*\n)*\s*(INPUT|OUTPUT)\s*\(/i, 'bench'],
];

/** By the ending of its path, or without a known one, by its first words. */
export function languageOf(path: string | undefined, content: Content): Language {
  const named = ENDINGS.find(([ending]) => ending.test(path?.replace(/\.gz$/i, '') ?? ''));
  if (named) return named[1];
  const file = sourceFile(path ?? 'input', content);
  rejectOtherFormat(file, 'circuits');
  const text = withoutComments(file.text);
  return OPENINGS.find(([opening]) => opening.test(text))?.[1] ?? 'arr';
}
