import { Command } from 'commander';
import { isDesignsPage } from '../backends/html/designs.js';
import { DESIGN_COLUMNS, designRow, type ExploreReport } from '../backends/report/explore-report.js';
import { formatJson, titleOf } from '../backends/report/report.js';
import { explore } from '../commands/explore.js';
import type { OutputFlags } from './design-output.js';
import { writeOwnFiles } from './output-folder.js';
import { addSourceFlags, parseList, type SourceFlags, sourceOptions } from './source-options.js';
import { aligned, finish, print } from './terminal.js';

type ExploreFlags = SourceFlags & Pick<OutputFlags, 'output' | 'emit' | 'force'>;

function summarize(report: ExploreReport, written: readonly string[]): string {
  const lines = [
    ...aligned([DESIGN_COLUMNS, ...report.designs.map(designRow)]),
    ...written.map((path) => `Wrote ${path}`),
  ];
  return [titleOf(report), ...lines.map((line) => `  ${line}`)].join('\n');
}

async function run(path: string | undefined, more: string[], flags: ExploreFlags): Promise<void> {
  const result = await explore({
    ...sourceOptions(path, more, flags),
    emit: flags.emit,
    folder: process.cwd(),
  });
  if (result.report) {
    const { report, files } = result;
    const own = new Map(files.map(({ name }) => [name, isDesignsPage]));
    const written =
      files.length > 0 ? await writeOwnFiles(flags.output, own, files, flags.force ?? false) : [];
    print(flags.json ? formatJson(report) : summarize(report, written));
  }
  finish(result);
}

export function exploreCommand(): Command {
  return addSourceFlags(new Command('explore'))
    .description('list the designs worth considering, with their costs and the flags that build each')
    .option('--emit <formats>', 'html plots them', parseList)
    .option('-o, --output <dir>', 'the folder for that page', 'out')
    .option('--force', 'also replace a file that dftc did not write')
    .action(run);
}
