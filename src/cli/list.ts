import { Command } from 'commander';
import { formatJson } from '../backends/report/report.js';
import { listExamples } from '../commands/examples.js';
import { jsonOption } from './source-options.js';
import { aligned, print } from './terminal.js';

function run({ json }: { json?: boolean }): void {
  const all = listExamples();
  if (json) return print(formatJson(all));
  const rows = all.map(({ name, parameters, description, vectors }) => [
    name,
    parameters.join(', '),
    description + (vectors.length > 0 ? ' (with vectors)' : ''),
  ]);
  print([...aligned(rows), '', 'Copy one with: dftc new multiplier -D N=16'].join('\n'));
}

export function listCommand(): Command {
  return new Command('list')
    .description('list the arrays that ship with dftc')
    .addOption(jsonOption())
    .action(run);
}
