import { dirname } from 'node:path';
import { Command } from 'commander';
import { isPage } from '../backends/own-files.js';
import type { DiagnosisReport, SuspectCell } from '../backends/report/diagnosis-report.js';
import { formatJson } from '../backends/report/report.js';
import { diagnose } from '../commands/diagnose.js';
import type { FaultModelName } from '../faults/models.js';
import { formatCount, listSome, plural } from '../support/text.js';
import { readInput } from './files.js';
import { builtOptions, vectorsBeside, writeOwnFiles } from './output-folder.js';
import { faultModelOption, jsonOption, parseList } from './source-options.js';
import { aligned, finish, firstLines, headed, print } from './terminal.js';

const MAX_CAUSES_SHOWN = 3;

interface DiagnoseFlags {
  readonly responses: string;
  readonly faultModel?: FaultModelName;
  readonly json?: boolean;
  readonly emit?: string[];
  readonly force?: boolean;
}

function describeVerdict({ verdict, candidates, otherCells, clocks }: DiagnosisReport): string {
  const among = ({ length }: readonly SuspectCell[]): string =>
    length === 1 ? 'this cell' : `any one of ${formatCount(length)} cells`;
  return {
    pass: 'every response is right',
    'unknown-bits':
      'no bit is wrong, but some are unknown: unless they were not observed, suspect an open pin or wire',
    'single-fault': `a single fault in ${among(candidates)} explains every response`,
    'single-cell': `no single fault explains the responses, but a wrong table in ${among(otherCells)} does`,
    unexplained:
      clocks !== undefined
        ? 'no single fault explains the responses: suspect several rows or cells, a wire or the setup'
        : 'no single fault explains the responses, nor does any one cell: suspect several cells, a wire or the setup',
  }[verdict];
}

function describeCells(cells: readonly SuspectCell[]): string[] {
  const rows = cells.map(({ cell, location = '', added, faults, wrongRows }) => [
    added ? `${cell} (test hardware)` : cell,
    location,
    (faults.length > 0 || wrongRows.length === 0 ? '' : 'wrong in rows ') +
      listSome(faults.length > 0 ? faults : wrongRows, MAX_CAUSES_SHOWN),
  ]);
  return firstLines(aligned(rows));
}

function describeUnknown({ unknownBits, clocks }: DiagnosisReport): string[] {
  if (unknownBits.length === 0) return [];
  const names = new Set(unknownBits.flatMap(({ port, bits }) => bits.map((bit) => `${port}[${bit}]`)));
  const { size } = new Set(unknownBits.map(({ vector }) => vector));
  return [`${listSome([...names])}, in ${plural(size, clocks === undefined ? 'vector' : 'clock')}`];
}

function summarize(report: DiagnosisReport, written: readonly string[]): string {
  const failing = [...new Set(report.mismatches.map(({ vector }) => String(vector)))];
  const which = failing.length > 0 ? ` (${listSome(failing, 16)})` : '';
  return headed(report, [
    [
      'Failing',
      `${formatCount(failing.length)} of ${plural(report.vectors, report.clocks === undefined ? 'vector' : 'clock')}${which}`,
    ],
    ['Verdict', describeVerdict(report)],
    ['Elements', ...(report.elements?.length ? [listSome(report.elements)] : [])],
    ['Candidates', ...describeCells(report.candidates)],
    ['Beyond the model', ...describeCells(report.otherCells)],
    ['Unknown bits', ...describeUnknown(report)],
    ['May come from', ...describeCells(report.unknownSources)],
    ['Wrote', ...written],
  ]);
}

async function run(
  path: string,
  { responses, faultModel, json, emit, force = false }: DiagnoseFlags,
): Promise<void> {
  const built = builtOptions(path);
  const result = await diagnose({
    ...built,
    ...vectorsBeside(built.netlistPath),
    responses: readInput(responses),
    responsesPath: responses,
    faultModel,
    emit,
  });
  const { report, files = [] } = result;
  const own = new Map(files.map(({ name }) => [name, isPage]));
  const written = files.length > 0 ? await writeOwnFiles(dirname(built.netlistPath), own, files, force) : [];
  if (report) print(json ? formatJson(report) : summarize(report, written));
  finish(result);
}

export function diagnoseCommand(): Command {
  return new Command('diagnose')
    .description('list the cells and faults that explain observed responses')
    .argument('<dir>', 'the output folder of a compile, or the NAME.netlist.json in it')
    .requiredOption(
      '--responses <file>',
      'the observed responses, as the testbench writes them with +responses=FILE',
    )
    .addOption(faultModelOption('(default: the one it was compiled for)'))
    .option(
      '--emit <formats>',
      'for a fabric or an array of elements, html draws it with the faults, in the same folder',
      parseList,
    )
    .option('--force', 'also replace a file that dftc did not write')
    .addOption(jsonOption())
    .action(run);
}
