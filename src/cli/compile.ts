import { Command, Option } from 'commander';
import { EXTRA_FORMATS } from '../backends/formats.js';
import { ownFiles } from '../backends/own-files.js';
import { formatJson } from '../backends/report/report.js';
import { compile } from '../compile.js';
import { error, fail } from '../diagnostics/diagnostic.js';
import { type Objective, OBJECTIVES, PIN_BUDGET } from '../strategies/strategy.js';
import { readInput } from './files.js';
import { requireIcarus, runTestbenches } from './icarus.js';
import { writeOwnFiles } from './output-folder.js';
import { addSourceFlags, parseList, type SourceFlags, sourceOptions } from './source-options.js';
import { summarize } from './summary.js';
import { finish, print, showProgress } from './terminal.js';

interface CompileFlags extends SourceFlags {
  readonly output: string;
  readonly name?: string;
  readonly dft: 'auto' | 'none';
  readonly optimize?: Objective;
  readonly maxTestInputs?: number;
  readonly maxTestOutputs?: number;
  readonly plan?: string;
  readonly locate?: boolean;
  readonly bist?: boolean;
  readonly emit?: string[];
  readonly simulate?: boolean;
  readonly strict?: boolean;
  readonly testReset?: boolean;
  readonly testPorts?: string[];
  readonly period?: number;
  readonly force?: boolean;
}

function countFor(flag: string): (value: string) => number {
  return (value) =>
    /^\d{1,9}$/.test(value)
      ? Number(value)
      : fail('bad-option', undefined, flag, value, 'a whole number from 0 up');
}

function parsePeriod(value: string): number {
  const [, number] = /^(\d*\.?\d+)\s*(ns)?$/.exec(value) ?? [];
  return number
    ? Number(number)
    : fail('bad-option', undefined, '--period', value, 'a time in nanoseconds, such as 250');
}

async function run(path: string, more: string[], flags: CompileFlags): Promise<void> {
  const { output, name, dft, optimize, maxTestInputs, strict, locate, bist, emit, plan: planPath } = flags;
  const source = sourceOptions(path, more, flags);
  const plan = planPath === undefined ? undefined : readInput(planPath);
  if (flags.simulate) await requireIcarus();
  const choices = { name, dft, optimize, maxTestInputs, strict, locate, bist, emit, plan, planPath };
  const { maxTestOutputs, testReset, testPorts, period } = flags;
  const result = await compile({ ...source, ...choices, maxTestOutputs, testReset, testPorts, period });
  if (!result.report) return finish(result);

  const { report, files } = result;
  showProgress('writing');
  const written = await writeOwnFiles(output, ownFiles(report.module), files, flags.force ?? false);
  if (flags.simulate) showProgress('running the testbench');
  const runs = flags.simulate ? await runTestbenches(output, report.module, bist ?? false) : [];
  print(
    flags.json
      ? formatJson(report)
      : summarize(
          report,
          written,
          runs.map(({ line }) => line),
        ),
  );
  const failures = runs
    .filter(({ passed }) => !passed)
    .map(({ line }) => error('simulation-failed', undefined, line));
  finish({
    status: failures.length > 0 ? 'failed' : result.status,
    diagnostics: [...result.diagnostics, ...failures],
  });
}

export function compileCommand(): Command {
  return addSourceFlags(new Command('compile'))
    .description('make an array C-testable and write its Verilog, vectors and testbench')
    .option('-o, --output <dir>', 'the folder to write to', 'out')
    .option('--force', 'also replace files that dftc did not write')
    .option('--name <name>', "the name of the module and the files (default: the array's)")
    .addOption(
      new Option('--dft <mode>', 'none tests the circuit as written')
        .choices(['auto', 'none'])
        .default('auto'),
    )
    .addOption(
      new Option(
        '--optimize <goal>',
        'what to keep smallest (default: vectors, within a limit on area)',
      ).choices(OBJECTIVES),
    )
    .option(
      '--max-test-inputs <count>',
      `the most bits of test_in (default: ${PIN_BUDGET.inputs} where a test allows)`,
      countFor('--max-test-inputs'),
    )
    .option(
      '--max-test-outputs <count>',
      `the most bits of test_out (default: ${PIN_BUDGET.outputs} where a test allows)`,
      countFor('--max-test-outputs'),
    )
    .option('--test-ports <in,out>', 'other names for test_in and test_out', (value) =>
      value.split(',').map((each) => each.trim()),
    )
    .option(
      '--period <ns>',
      'the test cycle of the testbenches and of STIL (default: from the depth)',
      parsePeriod,
    )
    .option('--plan <file>', 'rebuild the design in a NAME.plan.json, with no search')
    .option('--locate', 'add vectors that tell cells apart')
    .option('--test-reset', 'also test that each flip-flop obeys the reset')
    .option('--bist', 'also write a self-test wrapper that hides the test pins')
    .option('--emit <formats>', `further outputs: ${Object.keys(EXTRA_FORMATS).join(',')}`, parseList)
    .option('--simulate', 'run the testbenches in Icarus Verilog afterwards')
    .option('--strict', 'take a constant test at any cost in area, and fail if there is none')
    .action(run);
}
