import { type Report, titleOf } from '../backends/report/report.js';
import type { FaultCounts } from '../sat/assessment.js';
import { formatCount, formatValues, plural } from '../support/text.js';
import { labelled } from './terminal.js';

function describeFaults({ total, detected, harmless, escaped }: FaultCounts): string {
  const rest = [
    harmless && `${formatCount(harmless)} proved harmless`,
    escaped && `${formatCount(escaped)} ESCAPED`,
  ];
  return [`${formatCount(detected)} of ${formatCount(total)} detected`, ...rest.filter(Boolean)].join(', ');
}

function describeSizes({ simulated }: Report['sizes']): string {
  const names = Object.keys(simulated[0]);
  const values =
    names.length === 1
      ? `${names[0]} = ${simulated.map((size) => size[names[0]]).join(', ')}`
      : simulated.map(formatValues).join('; ');
  return `simulated at ${values || 'its one size'}`;
}

function describeFunction({ inputs, exhaustive, ensured }: Report['functionCheck']): string {
  const tried = exhaustive
    ? `all ${plural(inputs, 'input')}`
    : `${formatCount(inputs)} corner and random inputs`;
  const claims = ensured
    ? `; ensure holds${ensured < inputs ? ` on the ${formatCount(ensured)} assumed` : ''}`
    : '';
  return `equals the source on ${tried}${claims}`;
}

export function summarize(
  report: Report,
  written: readonly string[],
  simulations: readonly string[],
): string {
  const changes = report.changes.flatMap(({ description, reason, location }) => [
    `${description}, ${location}`,
    `  because ${reason}`,
  ]);
  const body = labelled([
    ['Hardware', ...(changes.length > 0 ? changes : ['none added'])],
    ['Test pins', `${report.testInputs} in, ${report.testOutputs} out`],
    [
      'Vectors',
      `${report.vectors} (lower bound ${report.lowerBound}), ${report.cTestable ? 'C-testable' : 'for this size only'}`,
    ],
    ['Sizes', describeSizes(report.sizes)],
    ['Faults', describeFaults(report.faults)],
    ['Function', describeFunction(report.functionCheck)],
    ['Icarus', ...simulations],
    ['Wrote', ...written],
  ]);
  return `${titleOf(report)}\n${body}`;
}
