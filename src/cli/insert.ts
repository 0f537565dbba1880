import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { Command, Option } from 'commander';
import { formatJson } from '../backends/report/report.js';
import { reportNameOf } from '../chip/files/folder.js';
import { insert, type InsertOptions } from '../commands/insert.js';
import { badOption, type SourceOptions, statusOf } from '../commands/input.js';
import { InputError, orInputError, warning } from '../diagnostics/diagnostic.js';
import { Json } from '../diagnostics/json.js';
import { sourceFile } from '../diagnostics/source.js';
import { ARCHITECTURES } from '../ir/architecture.js';
import { OBJECTIVES } from '../search/rule/prefer.js';
import { EFFORTS } from '../support/work.js';
import { summarizeChip } from './chip-summary.js';
import type { OutputFlags } from './design-output.js';
import { readHead, readInput } from './files.js';
import { requireIcarus, runChip } from './icarus.js';
import { writeOwnFiles } from './output-folder.js';
import {
  addFileFlags,
  appended,
  faultModelOption,
  jsonOption,
  type SourceFlags,
  sourceOptions,
} from './source-options.js';
import { finish, print, showProgress } from './terminal.js';
import { LIMITS } from '../diagnostics/limits.js';

/** Each other flag is the library's option of the same name. */
type InsertFlags = SourceFlags &
  Pick<OutputFlags, 'output' | 'force' | 'simulate'> &
  Omit<InsertOptions, keyof SourceOptions | 'plan'> & { readonly plan?: string; readonly list?: boolean };

/** Copies of the user's files have no mark, so the report of an earlier run says which ones it wrote. */
function earlierFiles(folder: string, top: string): Map<string, () => boolean> {
  const path = join(folder, reportNameOf(top));
  const listed = orInputError(() =>
    Json.parse(sourceFile(path, readHead(path, LIMITS.fileBytes)))
      .field('files')
      .items()
      .map((name) => name.text()),
  );
  const isInside = (name: string): boolean => !isAbsolute(name) && !name.split(/[\\/]/).includes('..');
  const names = listed instanceof InputError ? [] : listed.filter(isInside);
  return new Map(names.map((name) => [name, () => existsSync(join(folder, name))]));
}

async function run(path: string | undefined, more: string[], flags: InsertFlags): Promise<void> {
  const { plan: planPath, output, list, simulate, force = false } = flags;
  if (list && simulate) badOption('--simulate', 'on', 'left out, since --list writes nothing');
  const source = sourceOptions(path, more, flags);
  if (simulate) await requireIcarus();
  const result = await insert({
    ...flags,
    ...source,
    plan: planPath === undefined ? undefined : readInput(planPath),
    planPath,
  });
  if (!result.report) return finish(result);
  const { report, files } = result;
  showProgress('writing');
  const written = list ? [] : await writeOwnFiles(output, earlierFiles(output, report.top), files, force);
  if (simulate) showProgress('running the testbench');
  const simulation = simulate ? result.simulation() : undefined;
  const runs = simulation ? await runChip(output, simulation) : [];
  print(
    flags.json
      ? formatJson(report)
      : summarizeChip(
          report,
          written,
          runs.map(({ line }) => line),
        ),
  );
  const diagnostics = [
    ...result.diagnostics,
    ...(simulation?.undefinedModules.length
      ? [warning('black-boxes-float', undefined, [...simulation.undefinedModules])]
      : []),
    ...runs.flatMap(({ diagnostic }) => diagnostic ?? []),
  ];
  finish({ status: statusOf(diagnostics), diagnostics });
}

export function insertCommand(): Command {
  return addFileFlags(
    new Command('insert'),
    'a Verilog file of the chip',
    'its top module (default: the one that no other uses)',
  )
    .description("give a chip's multipliers, dividers and arrays a self-test, and route it to the top")
    .option('-o, --output <dir>', 'the folder to write to', 'out')
    .option('--force', 'also replace files that dftc did not write')
    .option('--list', 'show the blocks and their costs, and write nothing')
    .option('--block <path>', 'take only what is at or within this path; repeatable', appended)
    .option('--skip <path>', 'pass over what is at or within this path; repeatable', appended)
    .option('--jtag', 'add a test access port, and write an SVF file')
    .option('--idcode <hex>', "that port's IDCODE")
    .addOption(faultModelOption('(default: stuck-at)'))
    .addOption(new Option('--optimize <goal>', 'what to keep smallest in each block').choices(OBJECTIVES))
    .addOption(new Option('--architecture <name>', 'build every operator in this way').choices(ARCHITECTURES))
    .addOption(
      new Option('--effort <level>', 'how much work each search may take (default: medium)').choices(EFFORTS),
    )
    .option('--settle <clocks>', 'further clocks for each vector (default: from the delays)', (value) =>
      /^\d{1,9}$/.test(value) ? Number(value) : badOption('--settle', value, 'a whole number from 0 up'),
    )
    .option('--liberty <file>', 'map the blocks to this cell library; repeatable', appended)
    .option('--plan <file>', 'rebuild the chip in a TOP.plan.json, with no search')
    .option('--simulate', 'run the self-test in Icarus Verilog, and the chip beside its source')
    .addOption(jsonOption())
    .action(run);
}
