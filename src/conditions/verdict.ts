import { formatValues, plural } from '../support/text.js';
import { describeResidue } from '../verify/claim.js';
import type { CheckReport } from './report.js';

const THE_REST = {
  constant: 'a constant set tests the rest, but the search found none',
  growing: 'the rest need a set that grows with size',
  unknown: 'whether a constant set tests the rest is unknown',
};

function describeUntestable({ untestable, parameters }: CheckReport): string {
  const size = formatValues(untestable.parameters);
  const where = size === formatValues(parameters) ? '' : ` at ${size}, though none at this size`;
  return `${untestable.undecided > 0 ? 'at least ' : ''}${plural(untestable.count, 'untestable fault')}${where}`;
}

/** The verdict in one line. */
export function describeVerdict(report: CheckReport): string {
  const { verdict, growth, vectors, sizes, untestable } = report;
  if (sizes) {
    const residue = describeResidue(sizes);
    const harmless = verdict === 'untestable' ? `; it has ${describeUntestable(report)}, all harmless` : '';
    return `C-testable, with ${plural(vectors!, 'vector')}${residue && ` where ${residue}`}${harmless}`;
  }
  if (verdict === 'untestable') return `not C-testable: ${describeUntestable(report)}; ${THE_REST[growth]}`;
  if (verdict === 'unknown')
    return growth === 'constant'
      ? 'unknown: a constant test exists, but the search found none'
      : 'unknown: neither a constant test nor a proof against one was found';
  return untestable.undecided > 0
    ? 'not C-testable: no fixed set detects every fault, and some may have no test at all'
    : 'not C-testable: testable only with a set that grows with size';
}
