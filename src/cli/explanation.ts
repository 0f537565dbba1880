/* The table of `--explain`. */

import type { Candidate } from '../search/rule/candidates.js';
import { range } from '../support/collections.js';
import { formatCount } from '../support/text.js';
import { aligned } from './terminal.js';

const HEADINGS = [
  'Strategy',
  'Vectors',
  'Clocks',
  'Growth',
  'Pins',
  'Area',
  'Delay',
  'SAT calls',
  'Cells simulated',
  'Outcome',
];

function costRow({ cost, isEstimate }: Candidate): string[] {
  if (!cost) return range(6).map(() => '');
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
    const { strategy, work, lost } = candidate;
    const outcome = lost ?? (strategy.includes('/') ? 'handed on' : 'CHOSEN');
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
