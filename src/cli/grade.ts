import { Command } from 'commander';
import type { GradeReport, GroupCoverage } from '../backends/report/grade-report.js';
import { formatJson } from '../backends/report/report.js';
import { grade } from '../commands/grade.js';
import type { BuiltOptions } from '../commands/input.js';
import { fail } from '../diagnostics/diagnostic.js';
import { formatCount, listSome, plural } from '../support/text.js';
import { isBuilt, readInput } from './files.js';
import { builtOptions } from './output-folder.js';
import { addSourceFlags, appended, type SourceFlags, sourceOptions } from './source-options.js';
import { aligned, finish, firstLines, headed, print } from './terminal.js';

const MAX_VECTORS_SHOWN = 64;

interface GradeFlags extends SourceFlags {
  readonly vectors: string;
  readonly testReset?: boolean;
  readonly fault?: string[];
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

function describeDetecting({ detecting = [], clocks }: GradeReport): string[] {
  const noun = clocks === undefined ? 'vector' : 'clock';
  const rows = detecting.map(({ cell, fault, vectors }) => [
    `${cell}: ${fault}`,
    vectors.length > 0
      ? `${noun}${vectors.length > 1 ? 's' : ''} ${listSome(vectors.map(String), MAX_VECTORS_SHOWN)}`
      : `no ${noun}`,
  ]);
  return aligned(rows);
}

function summarize(report: GradeReport): string {
  const { faults, byVector, undetected } = report;
  const idle = byVector.filter(({ adds }) => adds === 0).map(({ vector }) => String(vector));
  const listed = (verdict: 'harmless' | 'escaped'): string[] =>
    firstLines(
      undetected.filter((each) => each.verdict === verdict).map(({ cell, fault }) => `${cell}: ${fault}`),
      faults[verdict],
    );
  return headed(report, [
    [report.clocks === undefined ? 'Vectors' : 'Clocks', formatCount(report.vectors)],
    ['Responses', describeResponses(report)],
    [
      'Faults',
      `${formatCount(faults.detected)} of ${formatCount(faults.total)} detected, ${formatCount(faults.harmless)} proved harmless, ${faults.escaped > 0 ? `${formatCount(faults.escaped)} ESCAPED` : 'none escaped'}`,
    ],
    ['By cell', ...firstLines(aligned(report.byCell.map(coverageRow)))],
    ['By line', ...firstLines(aligned(report.byLine.map(coverageRow)))],
    [
      'Each adds',
      listSome(
        byVector.map(({ adds }) => String(adds)),
        MAX_VECTORS_SHOWN,
      ),
    ],
    [
      'Add nothing',
      ...(idle.length > 0 ? [`${idle.length === 1 ? 'vector' : 'vectors'} ${listSome(idle, 16)}`] : []),
    ],
    ['Escaped', ...listed('escaped')],
    ['Harmless', ...listed('harmless')],
    ['Detected by', ...describeDetecting(report)],
  ]);
}

function compiledOptions(path: string, flags: GradeFlags): BuiltOptions {
  const { D: parameters, define, lists, top, include, liberty, ensure, assume, faultModel } = flags;
  const forSource = {
    '-D': parameters,
    '--define': define,
    '-f': lists,
    '--top': top,
    '-I': include,
    '--liberty': liberty,
    '--ensure': ensure,
    '--assume': assume,
    '--scan-enable': flags.scanEnable,
    '--scan-in': flags.scanIn,
    '--scan-out': flags.scanOut,
  };
  for (const [flag, value] of Object.entries(forSource))
    if (value) fail('misplaced', undefined, flag, 'a compiled design is fixed; give its source instead');
  return { ...builtOptions(path), faultModel };
}

async function run(path: string | undefined, more: string[], flags: GradeFlags): Promise<void> {
  const result = await grade({
    ...(path !== undefined && isBuilt(path)
      ? compiledOptions(path, flags)
      : sourceOptions(path, more, flags)),
    vectors: readInput(flags.vectors),
    vectorsPath: flags.vectors,
    testReset: flags.testReset,
    faults: flags.fault,
  });
  if (result.report) print(flags.json ? formatJson(result.report) : summarize(result.report));
  finish(result);
}

export function gradeCommand(): Command {
  return addSourceFlags(new Command('grade'), 'the source, or the output folder of a compile')
    .description('check given vectors and their responses, and simulate every fault')
    .requiredOption(
      '--vectors <file>',
      'a .vec, CSV, TSV, STIL, VCD or pattern file; dftc/... names a shipped one',
    )
    .option(
      '--fault <fault>',
      "list the vectors that detect 'CELL: FAULT', or each fault of CELL; repeatable",
      appended,
    )
    .option('--test-reset', 'also count flip-flops that ignore the reset')
    .action(run);
}
