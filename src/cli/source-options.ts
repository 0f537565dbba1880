import { type Command, Option } from 'commander';
import { badOption, type LibertyOptions, type SourceOptions } from '../commands/input.js';
import { FAULT_MODELS } from '../faults/models.js';
import { readFile, readInput } from './files.js';
import { runInstalledYosys } from './installed-yosys.js';
import { type FileFlags, sourceFiles } from './source-files.js';
import { showProgress } from './terminal.js';

export interface SourceFlags
  extends
    FileFlags,
    Pick<SourceOptions, 'ensure' | 'assume' | 'faultModel' | 'scanEnable' | 'scanIn' | 'scanOut'> {
  readonly D?: string[];
  readonly liberty?: string[];
  readonly json?: boolean;
}

/** Collects the values of a flag that may be repeated. */
export function appended(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** The same, where each value is a list with commas. */
export function parseList(value: string, earlier: string[] = []): string[] {
  return [...earlier, ...value.split(',').map((each) => each.trim().toLowerCase())];
}

export const DEFINE_OPTION = new Option('-D, --define <NAME=VALUE>', 'set a parameter; repeatable').argParser(
  appended,
);

export function faultModelOption(whenAbsent: string): Option {
  return new Option('--fault-model <model>', `what counts as a fault ${whenAbsent}`).choices(
    Object.keys(FAULT_MODELS),
  );
}

export function libertyOption(): Option {
  return new Option('--liberty <file>', 'the cell library of a mapped netlist; repeatable').argParser(
    appended,
  );
}

export function libertyOptions({ liberty }: SourceFlags): LibertyOptions {
  return { liberty: liberty?.map(readInput), libertyPath: liberty };
}

export function jsonOption(): Option {
  return new Option('--json', 'print the report, and nothing else, on standard output');
}

/** The argument and flags of every command that reads source files. */
export function addFileFlags(command: Command, file: string, top: string): Command {
  // Both flags add to one list, so that the files keep their order.
  const addList = (isOwn: boolean) => (path: string) =>
    command.setOptionValue('lists', [...(command.opts<FileFlags>().lists ?? []), { path, isOwn }]);
  return command
    .argument('[file]', file)
    .argument('[more...]', 'further Verilog files')
    .option('-f <list>', 'a list of Verilog files, +incdir+ and +define+, as for a simulator; repeatable')
    .option('-F <list>', "the same, with paths that always start at the list's folder")
    .on('option:f', addList(false))
    .on('option:F', addList(true))
    .option('-D <NAME=VALUE>', 'set a parameter; repeatable', appended)
    .option('--define <NAME[=VALUE]>', 'set a macro of Verilog; repeatable', appended)
    .option('--top <name>', top)
    .option('-I, --include <dir>', 'a folder of files that Verilog includes; repeatable', appended);
}

/** Those of every command that reads an array. */
export function addSourceFlags(
  command: Command,
  file = 'an .arr, Verilog, Yosys JSON or .bench file',
): Command {
  return addFileFlags(
    command,
    file,
    'the array or module to use (default: the last array, or the module that no other uses)',
  )
    .addOption(libertyOption())
    .option(
      '--scan-enable <pin[=0]>',
      "an input that makes the source's own chains shift, or none; repeatable",
      appended,
    )
    .option('--scan-in <pin>', 'the input of such a chain; repeatable', appended)
    .option('--scan-out <pin>', 'the output of such a chain; repeatable', appended)
    .option('--ensure <claim>', "a claim on the ports to check, such as 'p == a * b'; repeatable", appended)
    .option('--assume <claim>', 'the inputs for which those claims are made; repeatable', appended)
    .addOption(faultModelOption('(default: cell)'))
    .addOption(jsonOption());
}

export function parseDefines(defines: readonly string[] = []): Record<string, number> {
  return Object.fromEntries(
    defines.map((define) => {
      const [, name, value] = /^\s*([a-z_]\w*)\s*=\s*([+-]?\d{1,15})\s*$/i.exec(define) ?? [];
      return name
        ? [name, Number(value)]
        : badOption('-D', define, 'a name and a whole number, such as N=16');
    }),
  );
}

export function sourceOptions(
  path: string | undefined,
  more: readonly string[],
  flags: SourceFlags,
): SourceOptions {
  const { D: parameters = [], faultModel, ensure, assume, scanEnable, scanIn, scanOut } = flags;
  const { settings, ...files } = sourceFiles(path === undefined ? [] : [path, ...more], flags);
  return {
    ...files,
    ...libertyOptions(flags),
    ensure,
    assume,
    scanEnable,
    scanIn,
    scanOut,
    parameters: parseDefines([...settings, ...parameters]),
    readFile,
    runYosys: runInstalledYosys,
    faultModel,
    onProgress: showProgress,
  };
}
