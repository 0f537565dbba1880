import { Command, Option } from 'commander';
import { compile, type CompileOptions } from '../commands/compile.js';
import { badOption, type SourceOptions } from '../commands/input.js';
import { ARCHITECTURES } from '../ir/architecture.js';
import { STRATEGY_NAMES } from '../search/list.js';
import { OBJECTIVES } from '../search/rule/prefer.js';
import { PIN_BUDGET } from '../strategies/strategy.js';
import { EFFORTS } from '../support/work.js';
import { addOutputFlags, deliver, type OutputFlags } from './design-output.js';
import { readInput } from './files.js';
import { requireIcarus } from './icarus.js';
import { addSourceFlags, type SourceFlags, sourceOptions } from './source-options.js';

/** Each other flag is the library's option of the same name. */
type CompileFlags = SourceFlags &
  OutputFlags &
  Omit<CompileOptions, keyof SourceOptions | 'plan' | 'extend'> &
  Partial<Record<'plan' | 'extend', string>>;

function pinLimit(pins: keyof typeof PIN_BUDGET, port: string): Option {
  const flag = `--max-test-${pins}`;
  const help = `the most bits of ${port} (default: ${PIN_BUDGET[pins]} where a test allows)`;
  return new Option(`${flag} <count>`, help).argParser((value) =>
    /^\d{1,9}$/.test(value) ? Number(value) : badOption(flag, value, 'a whole number from 0 up'),
  );
}

async function run(path: string | undefined, more: string[], flags: CompileFlags): Promise<void> {
  const { plan: planPath, extend: extendPath } = flags;
  const source = sourceOptions(path, more, flags);
  const [plan, extend] = [planPath, extendPath].map((each) =>
    each === undefined ? undefined : readInput(each),
  );
  if (flags.simulate) await requireIcarus();
  return deliver(await compile({ ...flags, ...source, plan, planPath, extend, extendPath }), flags);
}

export function compileCommand(): Command {
  return addOutputFlags(addSourceFlags(new Command('compile')), 'out')
    .description('make an array C-testable and write its Verilog, vectors and testbench')
    .option('--name <name>', "the name of the module and the files (default: the array's)")
    .addOption(
      new Option('--dft <mode>', 'none tests the circuit as written')
        .choices(['auto', 'none'])
        .default('auto'),
    )
    .addOption(
      new Option(
        '--optimize <goal>',
        'what to keep smallest (default: vectors, within limits on area and on the delay of operators)',
      ).choices(OBJECTIVES),
    )
    .addOption(new Option('--architecture <name>', 'build every operator in this way').choices(ARCHITECTURES))
    .addOption(
      new Option('--effort <level>', 'how much work the search may take (default: medium)').choices(EFFORTS),
    )
    .addOption(pinLimit('inputs', 'test_in'))
    .addOption(pinLimit('outputs', 'test_out'))
    .option('--scan-chains <count>', 'where scan is added, make so many chains (default: 1)', (value) =>
      /^\d{1,9}$/.test(value) ? Number(value) : badOption('--scan-chains', value, 'a whole number from 1 up'),
    )
    .option('--test-ports <in,out>', 'other names for test_in and test_out', (value) =>
      value.split(',').map((each) => each.trim()),
    )
    .option('--plan <file>', 'rebuild the design in a NAME.plan.json, with no search')
    .option('--extend <file>', 'keep these vectors, add no hardware, and complete the test')
    .option('--locate', 'add vectors that tell cells apart')
    .option('--strict', 'take a constant test at any cost in area, and fail if there is none')
    .addOption(new Option('--strategy <name>', 'run this strategy alone').choices(STRATEGY_NAMES))
    .option('--explain', 'list each candidate design, its cost, its work and why it lost')
    .action(run);
}
