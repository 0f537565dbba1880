import { Command } from 'commander';
import { InputError } from '../diagnostics/diagnostic.js';
import { checkCommand } from './check.js';
import { compileCommand } from './compile.js';
import { crashReport } from './crash.js';
import { diagnoseCommand } from './diagnose.js';
import { exploreCommand } from './explore.js';
import { gradeCommand } from './grade.js';
import { insertCommand } from './insert.js';
import { listCommand } from './list.js';
import { mapCommand } from './map.js';
import { rejectMistakes } from './mistakes.js';
import { newCommand } from './new.js';
import { placeCommand, repairCommand } from './place.js';
import { EXIT_STATUS, finish, printError } from './terminal.js';

function programOf(version: string): Command {
  const compile = compileCommand();
  const program = new Command('dftc')
    .description('Design for test of regular arrays. Without a command, dftc compiles.')
    .usage('[command] <file> [options]')
    .version(version)
    .addCommand(compile, { isDefault: true })
    .addCommand(insertCommand())
    .addCommand(checkCommand())
    .addCommand(exploreCommand())
    .addCommand(mapCommand())
    .addCommand(gradeCommand())
    .addCommand(diagnoseCommand())
    .addCommand(placeCommand())
    .addCommand(repairCommand())
    .addCommand(listCommand())
    .addCommand(newCommand())
    .hook('preAction', rejectMistakes)
    .addHelpText('after', () => `\n${compile.helpInformation()}`);
  for (const command of program.commands)
    command.allowExcessArguments().showHelpAfterError('Run dftc --help for the commands and options.');

  return program;
}

export async function runProgram(argv: readonly string[], version: string): Promise<void> {
  // A reader that stops early, as head does, is no error.
  process.stdout.on('error', (problem: NodeJS.ErrnoException) => {
    if (problem.code !== 'EPIPE') throw problem;
  });

  try {
    const program = programOf(version);
    if (argv.length <= 2) program.help({ error: true });
    await program.parseAsync(argv);
  } catch (thrown) {
    if (thrown instanceof InputError) {
      finish({ status: 'invalid', diagnostics: thrown.diagnostics });
    } else {
      printError(crashReport(thrown));
      process.exitCode = EXIT_STATUS.bug;
    }
  }
}
