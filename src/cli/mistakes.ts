/* The slips that people make on a command line, each answered with the command that they meant. */
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { fail } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/messages.js';
import { examples } from '../generated/examples.js';
import { isBuilt, shippedName } from './files.js';

/** As a POSIX shell must be given it. */
export function quoted(path: string): string {
  const operand = path.startsWith('-') ? `./${path}` : path;
  return /^[\w./\\=-]+$/.test(operand) ? operand : `'${operand.replaceAll("'", "'\\''")}'`;
}

/** The file that a word which names none may stand for. */
function fileMeant(word: string): string | undefined {
  const name = word.endsWith('.arr') ? word : `${word}.arr`;
  if (existsSync(name)) return name;
  return [name, name.replace(/^(dftc|examples)[\\/]/, '')].flatMap((each) =>
    examples.has(each) ? `dftc/${each}` : [],
  )[0];
}

/** Runs before a command's action, on its operands. */
export function rejectMistakes(program: Command, command: Command): void {
  const [first, ...others] = command.args;
  const isNamed = program.args[0] === command.name();
  const usage = isNamed ? `dftc ${command.name()}` : 'dftc';
  const reject = (problem: string, hint: string): never => fail('bad-command', undefined, problem, hint);
  const define = command.args.find((each) => /^\w+=[^./\\]*$/.test(each) && !existsSync(each));
  if (define) reject(`'${define}' is no file`, `set a parameter with -D ${quoted(define)}`);
  const takesFile = command.registeredArguments[0]?.name() === 'file';
  if (takesFile && first === undefined) {
    if (!command.getOptionValue('lists')) command.error("error: missing required argument 'file'");
    return;
  }
  const plus = command.args.find((each) => /^\+(define|incdir)\+/.test(each));
  if (plus)
    reject(`'${plus}' is no file`, `put it in a list for -f, or use ${plus[1] === 'd' ? '--define' : '-I'}`);
  const list = takesFile ? command.args.find((each) => each.endsWith('.f')) : undefined;
  if (list) reject(`'${list}' seems to be a list of files`, `did you mean ${usage} -f ${quoted(list)}?`);
  const isShipped = takesFile && examples.has(shippedName(first) ?? '');
  if (takesFile && !existsSync(first) && !isShipped) {
    const file = fileMeant(first);
    if (file)
      fail(
        'cannot-read',
        undefined,
        first,
        'no such file or directory',
        `did you mean ${usage} ${quoted(file)}?`,
      );
    const meant =
      isNamed || /[./\\]/.test(first)
        ? undefined
        : nearest(first, [...program.commands.map((each) => each.name()), 'help']);
    if (meant)
      reject(
        `'${first}' is no command and no file`,
        `did you mean dftc ${[meant, ...others.map(quoted)].join(' ')}?`,
      );
  }
  const takesMore = takesFile && !isBuilt(first) && !first.endsWith('.arr');
  const [excess] = takesMore ? [] : command.args.slice(Math.min(1, command.registeredArguments.length));
  if (excess === undefined) return;
  const flag = command.options.find((option) => option.mandatory)?.long;
  const noun = flag === '--vectors' || flag === '--responses' ? 'a file of vectors' : 'that';
  reject(
    `too many arguments: ${usage} has no use for '${excess}'`,
    flag ? `give ${noun} with ${flag}` : 'run dftc --help for the commands and options',
  );
}
