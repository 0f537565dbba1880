import { join } from 'node:path';
import { Command } from 'commander';
import { copyExample } from '../commands/examples.js';
import { fail } from '../diagnostics/diagnostic.js';
import { quoted } from './mistakes.js';
import { DEFINE_OPTION, parseDefines } from './source-options.js';
import { labelled, print } from './terminal.js';
import { isPresent, writeFiles } from './write-folder.js';

interface NewFlags {
  readonly define?: string[];
  readonly output: string;
  readonly force?: boolean;
}

async function run(example: string, { define, output, force }: NewFlags): Promise<void> {
  const files = copyExample(example, parseDefines(define));
  const taken = files.map(({ name }) => join(output, name)).find(isPresent);
  if (taken && !force) fail('file-exists', undefined, taken);
  const written = await writeFiles(output, files);
  const [source, ...vectors] = written.map(quoted);
  print(
    labelled([
      ['Wrote', ...written],
      ['Next', `dftc ${source}`, ...vectors.map((path) => `or dftc grade ${source} --vectors ${path}`)],
    ]),
  );
}

export function newCommand(): Command {
  return new Command('new')
    .description('copy a shipped array, with its vectors; -D sets its default size')
    .argument('<example>', 'a name that dftc list shows')
    .addOption(DEFINE_OPTION)
    .option('-o, --output <dir>', 'the folder to write to', '.')
    .option('--force', 'replace files that exist')
    .action(run);
}
