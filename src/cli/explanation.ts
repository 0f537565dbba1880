/* The table of `--explain`. */

import type { Candidate } from '../search/rule/candidates.js';
import { formatCount, plural } from '../support/text.js';
import { aligned } from './terminal.js';

const COSTS = ['Vectors', 'Clocks', 'Growth', 'Pins', 'Area when large', 'Delay'];
const HEADINGS = ['Strategy', ...COSTS, 'SAT calls', 'Cells simulated', 'Outcome'];

function costRow({ cost, isEstimate }: Candidate): string[] {
  if (!cost) return COSTS.map(() => '');
  const known = (figure: number, text: string): string => (Number.isFinite(figure) ? text : '?');
  const share = (figure: number): string => known(figure, `${Math.round(100 * figure)}%`);
  const { vectors, clocks, growth, pins, area, delay } = cost;
  const [ownVectors, ownClocks] = [vectors, clocks].map((count) => known(count, formatCount(count)));
  return isEstimate
    ? [`~${ownVectors}`, '', growth, '', `~${share(area)}`, '']
    : [ownVectors, ownClocks, growth, String(pins), share(area), share(delay)];
}

export function explanation(candidates: readonly Candidate[] = []): string[] {
  const rows = candidates.map((candidate) => {
    const { strategy, cost, work, lost } = candidate;
    const [asker, inner] = strategy.split('/');
    const escapes = cost?.escaped ? `; ${plural(cost.escaped, 'fault')} missed` : '';
    const outcome = (lost ?? (inner ? `used by ${asker}` : 'CHOSEN')) + escapes;
    return [
      strategy,
      ...costRow(candidate),
      formatCount(work.solverCalls),
      formatCount(work.cellsSimulated),
      outcome,
    ];
  });
  return rows.length > 0 ? aligned([HEADINGS, ...rows]) : [];
}
