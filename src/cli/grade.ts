import { Command } from 'commander';
import type { GradeReport, GroupCoverage } from '../backends/report/grade-report.js';
import { formatJson } from '../backends/report/report.js';
import { grade } from '../grade.js';
import { formatCount, formatValues, listSome, plural } from '../support/text.js';
import { readInput } from './files.js';
import { addSourceFlags, type SourceFlags, sourceOptions } from './source-options.js';
import { aligned, finish, firstLines, labelled, print } from './terminal.js';

const MOST_VECTORS_SHOWN = 64;

interface GradeFlags extends SourceFlags {
  readonly vectors: string;
}

function coverageRow({ name, location, cells, faults }: GroupCoverage): string[] {
  const { total, detected, harmless, escaped } = faults;
  return [
    location ? `${location} ${name}` : name,
    `x ${formatCount(cells)}`,
    `${formatCount(detected)} of ${formatCount(total)}`,
    harmless ? `${formatCount(harmless)} harmless` : '',
    escaped ? `${formatCount(escaped)} ESCAPED` : '',
  ];
}

function describeResponses({ comparedBits, mismatches }: GradeReport): string {
  if (comparedBits === 0) return 'none given';
  if (mismatches.length === 0) return `${plural(comparedBits, 'bit')} compared, all right`;
  const lines = [...new Set(mismatches.map(({ line }) => String(line)))];
  return `${formatCount(mismatches.length)} WRONG, on ${lines.length === 1 ? 'line' : 'lines'} ${listSome(lines)}`;
}

function summarize(report: GradeReport): string {
  const { faults, byVector, undetected } = report;
  const idle = byVector.filter(({ adds }) => adds === 0).map(({ vector }) => String(vector));
  const listed = (verdict: 'harmless' | 'escaped'): string[] =>
    firstLines(
      undetected.filter((each) => each.verdict === verdict).map(({ cell, fault }) => `${cell}: ${fault}`),
      faults[verdict],
    );
  const values = formatValues(report.parameters);
  const body = labelled([
    ['Vectors', formatCount(report.vectors)],
    ['Responses', describeResponses(report)],
    [
      'Faults',
      `${formatCount(faults.detected)} of ${formatCount(faults.total)} detected, ${formatCount(faults.harmless)} proved harmless, ${formatCount(faults.escaped)} ESCAPED`,
    ],
    ['By cell', ...firstLines(aligned(report.byCell.map(coverageRow)))],
    ['By line', ...firstLines(aligned(report.byLine.map(coverageRow)))],
    [
      'Each adds',
      listSome(
        byVector.map(({ adds }) => String(adds)),
        MOST_VECTORS_SHOWN,
      ),
    ],
    [
      'Add nothing',
      ...(idle.length > 0 ? [`${idle.length === 1 ? 'vector' : 'vectors'} ${listSome(idle, 16)}`] : []),
    ],
    ['Escaped', ...listed('escaped')],
    ['Harmless', ...listed('harmless')],
  ]);
  return `${report.top}${values && ` (${values})`}, ${report.faultModel} fault model\n${body}`;
}

async function run(path: string, flags: GradeFlags): Promise<void> {
  const result = await grade({
    ...sourceOptions(path, flags),
    vectors: readInput(flags.vectors),
    vectorsPath: flags.vectors,
  });
  if (result.report) print(flags.json ? formatJson(result.report) : summarize(result.report));
  finish(result);
}

export function gradeCommand(): Command {
  return addSourceFlags(new Command('grade'))
    .description(
      'check given vectors and their responses on the circuit as written, and simulate every fault',
    )
    .requiredOption('--vectors <file>', 'the .vec file; dftc/... names one that ships with dftc')
    .action(run);
}
