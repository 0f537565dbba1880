/* The flags and the last steps that every command shares which writes a design. */

import type { Command } from 'commander';
import { ARRAY_FORMATS } from '../backends/formats.js';
import { ownFiles } from '../backends/own-files.js';
import { formatJson } from '../backends/report/report.js';
import type { CompileOptions, CompileResult } from '../commands/compile.js';
import { badOption, statusOf } from '../commands/input.js';
import { runSimulations } from './icarus.js';
import { writeOwnFiles } from './output-folder.js';
import { parseList } from './source-options.js';
import { summarize } from './summary.js';
import { finish, print, showProgress } from './terminal.js';

export interface OutputFlags extends Pick<CompileOptions, 'period' | 'testReset' | 'bist' | 'emit'> {
  readonly output: string;
  readonly force?: boolean;
  readonly simulate?: boolean;
  readonly json?: boolean;
}

function parsePeriod(value: string): number {
  const [, number] = /^(\d*\.?\d+)\s*(ns)?$/.exec(value) ?? [];
  return number ? Number(number) : badOption('--period', value, 'a time in nanoseconds, such as 250');
}

export function addOutputFlags(command: Command, folder: string): Command {
  return command
    .option('-o, --output <dir>', 'the folder to write to', folder)
    .option('--force', 'also replace files that dftc did not write')
    .option(
      '--period <ns>',
      'the test cycle of the testbenches, STIL and SDC (default: from the depth)',
      parsePeriod,
    )
    .option('--test-reset', 'also test that each flip-flop obeys the reset')
    .option('--bist', 'also write a self-test wrapper that hides the test pins')
    .option('--emit <formats>', `further outputs: ${Object.keys(ARRAY_FORMATS.extra).join(',')}`, parseList)
    .option('--simulate', 'run the testbenches in Icarus Verilog, and a Verilog source beside the design');
}

/** Writes the files of a result, runs its testbenches if asked to, and prints its summary. */
export async function deliver(result: CompileResult, flags: OutputFlags): Promise<void> {
  if (!result.report) return finish(result);
  const { report, files } = result;
  showProgress('writing');
  const written = await writeOwnFiles(flags.output, ownFiles(report.module), files, flags.force ?? false);
  if (flags.simulate) showProgress('running the testbench');
  const names = files.map(({ name }) => name);
  const runs = flags.simulate
    ? await runSimulations(flags.output, report.module, names, result.comparison?.())
    : [];
  const lines = runs.map(({ line }) => line);
  print(flags.json ? formatJson(report) : summarize(report, written, lines));
  const found = runs.flatMap(({ diagnostic }) => diagnostic ?? []);
  finish({
    status: statusOf(found) === 'failed' ? 'failed' : result.status,
    diagnostics: [...result.diagnostics, ...found],
  });
}
