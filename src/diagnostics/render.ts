import type { Diagnostic } from './diagnostic.js';

const WIDEST_EXCERPT = 120;

/** Keeps control characters in a user's file from acting on the terminal. */
function printable(text: string): string {
  return text.replace(/(?!\t)\p{Cc}/gu, '\uFFFD');
}

export function renderDiagnostic({ severity, code, message, hint, location }: Diagnostic): string {
  const place = location ? `${location.file}:${location.line}:${location.column}` : 'dftc';
  const lines = [`${place}: ${severity}: ${message} [${code}]`];
  if (location) {
    const skipped = location.column > WIDEST_EXCERPT ? location.column - WIDEST_EXCERPT / 2 : 0;
    const excerpt = [...location.sourceLine].slice(skipped, skipped + WIDEST_EXCERPT);
    const before = excerpt.slice(0, location.column - 1 - skipped);
    const indent = before.map((character) => (character === '\t' ? '\t' : ' ')).join('');
    const carets = '^'.repeat(Math.max(1, Math.min(location.length, excerpt.length - before.length)));
    const gutter = `  ${location.line}`;
    lines.push(`${gutter} | ${excerpt.join('')}`, `${' '.repeat(gutter.length)} | ${indent}${carets}`);
  }
  lines.push(`  hint: ${hint}`);
  return lines.map(printable).join('\n');
}
