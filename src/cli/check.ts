import { Command } from 'commander';
import { formatJson } from '../backends/report/report.js';
import { check } from '../commands/check.js';
import { describeConditions } from '../conditions/clocked/conditions.js';
import type { Finding } from '../conditions/findings.js';
import type { CheckReport } from '../conditions/report.js';
import { describeVerdict } from '../conditions/verdict.js';
import { groupBy } from '../support/collections.js';
import { plural } from '../support/text.js';
import { addSourceFlags, type SourceFlags, sourceOptions } from './source-options.js';
import { finish, headed, print } from './terminal.js';

const MAX_OF_A_KIND = 5;

interface CheckFlags extends SourceFlags {
  readonly strict?: boolean;
}

function describeFindings(findings: readonly Finding[]): string[] {
  return [...groupBy(findings, ({ kind }) => kind).values()].flatMap((ofKind) => {
    const rest = ofKind.length - MAX_OF_A_KIND;
    return [
      ...ofKind
        .slice(0, MAX_OF_A_KIND)
        .map(({ location, message }) => (location ? `${location}: ${message}` : message)),
      ...(rest > 0 ? [`and ${plural(rest, 'more finding')} of this kind; --json lists all`] : []),
    ];
  });
}

function summarize(report: CheckReport): string {
  return headed(report, [
    ['Verdict', describeVerdict(report)],
    ['Array', ...(report.structure ? [report.structure] : [])],
    ['Cell', ...(report.conditions ? describeConditions(report.conditions) : [])],
    ['Why', ...describeFindings(report.findings)],
    ['Ground', ...report.grounds.map(({ text }) => text)],
    ['Next', ...(report.cTestable ? [] : ['dftc compile looks for hardware that makes it C-testable'])],
  ]);
}

async function run(path: string | undefined, more: string[], flags: CheckFlags): Promise<void> {
  const result = await check({ ...sourceOptions(path, more, flags), strict: flags.strict });
  if (result.report) print(flags.json ? formatJson(result.report) : summarize(result.report));
  finish(result);
}

export function checkCommand(): Command {
  return addSourceFlags(new Command('check'))
    .description('say whether an array is C-testable as written, and if not, why')
    .option('--strict', 'fail unless it is C-testable')
    .action(run);
}
