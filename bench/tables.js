// What the sections of docs/results.md share.
import { renderDiagnostic } from '../dist/index.js';

const line = (cells) => `| ${cells.join(' | ')} |`;

/** The lines of a section's table, as they are measured. `isChosen` picks among its cases. */
export async function* linesOf({ header, cases, rows, lines }, isChosen = () => true) {
  if (lines) return yield* lines();
  yield line(header);
  yield line(header.map(() => '---'));
  for (const each of cases.filter(isChosen)) for await (const row of rows(each)) yield line(row);
}

export const vectorsOf = ({ vectors, cTestable }) => (cTestable ? vectors : `${vectors}, grows`);

export function reportOf({ report, diagnostics }) {
  if (!report) throw new Error(diagnostics.map((each) => renderDiagnostic(each)).join('\n'));
  return report;
}
