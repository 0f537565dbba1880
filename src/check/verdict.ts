import { formatValues, plural } from '../support/text.js';
import type { CheckReport } from './report.js';

const THE_REST = {
  constant: 'a constant set tests the rest',
  growing: 'the rest need a set that grows with size',
  unknown: 'whether a constant set tests the rest is unknown',
};

/** The verdict in one line. */
export function describeVerdict({ verdict, growth, vectors, untestable, parameters }: CheckReport): string {
  const count = vectors === null ? '' : `, with ${plural(vectors, 'vector')}`;
  switch (verdict) {
    case 'c-testable':
      return `C-testable${count}`;
    case 'growing':
      return untestable.undecided > 0
        ? 'not C-testable: no fixed set detects every fault, and some may have no test at all'
        : 'not C-testable: testable only with a set that grows with size';
    case 'unknown':
      return 'unknown: neither a constant test nor a proof against one was found';
    case 'untestable': {
      const size = formatValues(untestable.parameters);
      const where = size === formatValues(parameters) ? '' : ` at ${size}, though none at this size`;
      const least = untestable.undecided > 0 ? 'at least ' : '';
      return `not C-testable: ${least}${plural(untestable.count, 'untestable fault')}${where}; ${THE_REST[growth]}${count}`;
    }
  }
}
