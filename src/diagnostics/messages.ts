import { closest, distance } from 'fastest-levenshtein';
import { formatCount, listSome, plural } from '../support/text.js';
import { CHIP_MESSAGES } from './chip-messages.js';
import { CLOCK_MESSAGES } from './clock-messages.js';
import { FABRIC_MESSAGES } from './fabric-messages.js';
import { FORMAT_MESSAGES } from './format-messages.js';
import type { Message } from './message.js';
import { MULTIPLE_FAULT_MESSAGES } from './multiple-fault-messages.js';
import { VERILOG_MESSAGES } from './verilog-messages.js';

/** The known name that a misspelt one stands for, if any is close. */
export function nearest(name: string, known: readonly string[]): string | undefined {
  const candidate = known.find((each) => each.toLowerCase() === name.toLowerCase());
  if (candidate !== undefined || known.length === 0) return candidate;
  const near = closest(name, known);
  return distance(name, near) <= Math.floor(name.length / 2) ? near : undefined;
}

export function suggest(name: string, known: readonly string[], otherwise = 'declare it first'): string {
  const meant = nearest(name, known);
  if (meant !== undefined) return `did you mean '${meant}'?`;
  return known.length > 0 ? `choose from ${listSome(known, 12)}` : otherwise;
}

const AS_TEXT = 'format the column as text before you fill it, and export it again';

/** Every message that dftc can give, by code. `when` is the loop values at the time, or empty. */
export const MESSAGES = {
  // Files and options
  'cannot-read': (path: string, why: string, hint: string = 'check the path and its permissions') => [
    `cannot read '${path}': ${why}`,
    hint,
  ],
  'cannot-write': (path: string, why: string, keptIn?: string) => [
    `cannot write to '${path}': ${why}`,
    keptIn
      ? `the folder now mixes new files with earlier ones; those that were replaced are kept in ${keptIn}`
      : 'close any program that has it open, or choose another folder with -o; earlier output is unchanged',
  ],
  'file-exists': (path: string, more: string = '') => [
    `'${path}' exists already${more}, so nothing was written`,
    'choose another folder with -o, or replace it with --force',
  ],
  'bad-command': (problem: string, hint: string) => [problem, hint],
  'over-limit': (what: string, most: number) => [
    `too many ${what}`,
    `the limit is ${formatCount(most)}; use a smaller size or split the design`,
  ],
  'import-cycle': (paths: string[], verb: string = 'import') => [
    `these files ${verb} each other: ${paths.join(' -> ')}`,
    'move what they share into a third file',
  ],
  'bad-option': (option: string, value: string, expected: string) => [
    `'${value}' is not a valid value for ${option}`,
    `expected ${expected}`,
  ],
  'missing-tool': (tool: string) => [
    `'${tool}' was not found, and --simulate needs it`,
    'install Icarus Verilog (apt install iverilog, brew install icarus-verilog), or leave out --simulate',
  ],

  // Syntax and names
  syntax: (found: string, expected: string, hint?: string) => [
    `unexpected ${found}`,
    hint ?? `expected ${expected}`,
  ],
  'too-deep': (what: string, most: number) => [
    `${what} more than ${most} levels deep`,
    'name the inner parts, or end the recursion with an if',
  ],
  'unknown-name': (kind: string, name: string, known: string[]) => [
    `unknown ${kind} '${name}'`,
    suggest(name, known),
  ],
  'unknown-member': (owner: string, kind: string, name: string, known: string[]) => [
    `'${owner}' has no ${kind} '${name}'`,
    suggest(name, known, `it has no ${kind}s at all`),
  ],
  'duplicate-name': (name: string, first: string) => [
    `'${name}' is declared twice`,
    `it is first declared at ${first}`,
  ],
  'no-array': () => ['this file defines no array', 'add one, such as: array top(N = 8) { input a[N]; ... }'],
  'no-output': (name: string) => [`array '${name}' has no output`, 'declare one, such as: output y[N];'],
  misplaced: (what: string, advice: string) => [`${what} is not allowed here`, advice],
  'circular-definition': (name: string) => [`'${name}' is defined in terms of itself`, 'break the cycle'],
  'wrong-count': (what: string, noun: string, expected: number, got: number) => [
    `${what} takes ${plural(expected, noun, noun === 'index' ? 'indices' : undefined)}, not ${got}`,
    got < expected ? `add ${expected - got}` : `remove ${got - expected}`,
  ],
  'missing-value': (owner: string, kind: string, name: string, advice: string) => [
    `${kind} '${name}' of '${owner}' has no value`,
    advice,
  ],
  'given-twice': (name: string) => [`'${name}' is given twice`, 'remove one of the two'],

  // Cells
  'incomplete-table': (cell: string, rows: string[]) => [
    `the table of '${cell}' has no row for ${listSome(rows)}`,
    "add the missing rows; '-' stands for either value",
  ],
  'conflicting-rows': (row: string, other: string) => [
    `input ${row} is given two different outputs`,
    `it also matches the row at ${other}`,
  ],
  'bad-pattern': (pattern: string, width: number, digits: string) => [
    `'${pattern}' does not fit this side of the table`,
    `write ${plural(width, 'character')} from ${digits}, one for each pin`,
  ],

  // Elaboration
  arithmetic: (what: string, when: string) => [
    `${what}${when}`,
    'guard it with a condition, or change the parameters',
  ],
  'bad-size': (name: string, size: number, least: number, when: string) => [
    `'${name}' would have size ${size}${when}`,
    `it must be at least ${least}; check the parameters`,
  ],
  'out-of-range': (
    name: string,
    index: number,
    size: number,
    when: string,
    [left, right]: readonly number[] = [size - 1, 0],
  ) => [
    `index ${index} is outside '${name}'${when}`,
    size > 0 ? `it runs from ${right} to ${left}` : 'it is empty',
  ],
  'reversed-slice': (name: string, from: number | string, to: number | string, end: number | string) => [
    `'${name}[${from}..${to}]' is empty`,
    `a slice runs upwards and leaves out its end: bits ${from} to ${to} are ${name}[${to}..${end}]`,
  ],
  'no-instance': (name: string, when: string) => [
    `index out of range: there is no instance ${name}${when}`,
    'at the edge of the array, choose another signal with cond ? x : y',
  ],
  'width-mismatch': (target: string, expected: number, got: number, when: string) => [
    `'${target}' is ${plural(expected, 'bit')} wide but is given ${got}${when}`,
    'select one bit with x[i], or several with x[from..to]',
  ],
  undriven: (name: string) => [`nothing drives ${name}`, `assign it once: ${name} = ...;`],
  'driven-twice': (name: string, first: string, when: string) => [
    `${name} is driven twice${when}`,
    `it is first driven at ${first}; each signal has one driver`,
  ],
  loop: (names: string[]) => [
    `a combinational loop runs through ${listSome(names)}`,
    'no signal may depend on itself; check the indices',
  ],

  // Vector files
  'no-header': (header: string) => [
    'this file does not start with a line of port names',
    `add one, such as: ${header}`,
  ],
  'no-vectors': () => ['no vector follows the port names', 'write one vector a line, each port in binary'],
  'added-port': (array: string, port: string) => [
    `'${array}' as written has no port '${port}', which dftc adds when it compiles`,
    'these vectors belong to the compiled design: give its output folder in place of the .arr file',
  ],
  'missing-column': (port: string) => [
    `input '${port}' has no column`,
    'name it on this line, and give it a value in every vector',
  ],
  'test-input-low': (port: string) => [
    `test input '${port}' has no column, and is held at 0`,
    'name it on this line to drive it',
  ],
  'bad-value': (text: string, port: string, isOutput: boolean) => [
    `'${text}' is not a value for '${port}'`,
    /^\d*[2-9]\d*$/.test(text)
      ? `digits without a radix are binary: write 'd${text} for a decimal number, or 0x${text} for a hexadecimal one`
      : /^[\da-f]+$/i.test(text)
        ? `digits without a radix are binary: write 0x${text} for a hexadecimal number`
        : `write ${isOutput ? '0, 1 or x' : '0 or 1'} for each bit, a number such as 0x1f, or a pattern such as 1(01)`,
  ],
  'wrong-width': (port: string, width: number, digits: number, lacksZeros: boolean = false) => [
    `'${port}' is ${plural(width, 'bit')} wide, but this value has ${plural(digits, 'binary digit')}`,
    lacksZeros
      ? `a spreadsheet may have dropped leading zeros: ${AS_TEXT}, or write 0b before the digits; -D sets the size of the array`
      : 'write every bit, leading zeros too, or a pattern such as (0)101; -D sets the size of the array',
  ],
  'rewritten-number': (text: string, port: string) => [
    `'${text}' is no value for '${port}': a spreadsheet has taken its bits for a decimal number, and may have rounded it`,
    AS_TEXT,
  ],
  'spreadsheet-error': (text: string) => [
    `'${text}' is a spreadsheet's error, not a value`,
    'mend the formula or widen the column, and export it again; DEC2BIN gives #NUM! beyond 10 bits',
  ],
  'empty-cell': (port: string) => [
    `this vector has no value for '${port}'`,
    'give every input a value in every vector',
  ],
  'stray-value': (text: string) => [
    `'${text}' stands under no port's name`,
    'name its column in the header, remove it, or start a comment with #',
  ],
  'pattern-too-wide': (port: string, width: number, digits: number) => [
    `'${port}' is ${plural(width, 'bit')} wide, but this pattern has ${plural(digits, 'digit')} outside its group`,
    'the pattern needs a larger array; -D sets the size',
  ],
  'no-responses': () => [
    'this file gives no observed response',
    'add the output ports after a colon; the testbench writes such a file with +responses=FILE',
  ],
  'responses-alone': (lines: number, vectors: number | undefined) => [
    `this file has ${plural(lines, 'response')} and no inputs, but the design's ${vectors === undefined ? 'own .vec file is missing' : `test has ${plural(vectors, 'vector')}`}`,
    'add a column for each input, or give one line for every vector of the test, in order',
  ],

  // Output folders
  'no-design': (path: string, ending: string, source?: string) =>
    source
      ? [
          `'${path}' is no compiled design`,
          `give the folder that it was compiled into: dftc ${source} -o out, and then dftc diagnose out`,
        ]
      : [
          `'${path}' holds no NAME${ending}`,
          ending === '.layout.json'
            ? 'give the output folder of dftc place'
            : 'give the output folder of a compile; if an older dftc wrote it, compile again',
        ],
  'several-designs': (folder: string, paths: string[]) => [
    `'${folder}' holds ${plural(paths.length, 'design')}`,
    `name one in place of the folder: ${listSome(paths)}`,
  ],
  'damaged-file': (path: string, why: string) => [
    `'${path}' is not as dftc wrote it: ${why}`,
    'compile the design again',
  ],
  'other-version': (path: string, found: number, known: number) => [
    `'${path}' has format version ${found}, and this dftc reads version ${known}`,
    'use the dftc that wrote it, or compile the design again',
  ],
  'plan-misfit': (path: string, why: string) => [
    `the plan '${path}' does not fit: ${why}`,
    'compile without --plan to search for a new one',
  ],

  'plan-searched': (path: string) => [
    `the plan '${path}' is from dftc 0.1 and only names its design, so a new search was made, which may find another`,
    'keep the plan written now; to keep the old design, compile with this plan in dftc 0.2 first, and use the plan that it writes',
  ],

  // Results
  'strategy-declines': (name: string, why: string) => [
    `the ${name} strategy has no complete test for this circuit: ${why}`,
    'leave out --strategy; --explain then lists those that have one',
  ],
  'option-ignored': (option: string, why: string) => [`${option} has no effect: ${why}`, 'leave it out'],
  'wrong-response': (vector: number, port: string, got: string) => [
    `in vector ${vector}, the circuit gives ${port} = ${got}`,
    'correct the expected response or the circuit; x marks a bit that is not compared',
  ],
  'ensure-failed': (values: string) => [
    `this does not hold for ${values}`,
    'correct the circuit or the claim, or exclude such inputs with assume',
  ],
  'ensure-unchecked': (tried: number) => [
    `none of ${plural(tried, 'input')} tried meets this, so no ensure was checked`,
    'check that the assumption can hold',
  ],
  'not-c-testable': (why: string) => [
    `the vector count may grow with size: ${why}`,
    'dftc check explains what stands in the way; --strict makes this an error',
  ],
  'over-pin-budget': (pins: string) => [
    `the design has ${pins}, since no complete test was found with fewer`,
    '--max-test-inputs and --max-test-outputs set limits of your own; dftc explore shows the other designs',
  ],
  'much-area': (share: string) => [
    `the test hardware adds ${share} to the area`,
    'the share is often smaller at a larger size; dftc explore shows the other designs',
  ],
  'slower-than-synthesis': (delay: number, reference: number) => [
    `the design may be slower than synthesis would make it: about ${delay} ns against ${reference}`,
    'both are estimates; dftc map measures the design, and dftc explore shows the others',
  ],
  'faults-escape': (count: number, first: string) => [
    `${plural(count, 'fault escapes', 'faults escape')} the test, such as ${first}`,
    'do not rely on these vectors alone; the report lists the faults',
  ],
  'cells-look-alike': (count: number) => [
    `${plural(count, 'fault')} could not be told apart from those of another cell within the limits of the search`,
    'dftc diagnose still lists every cell that fits',
  ],
  'simulation-failed': (output: string) => [
    `the testbench fails in Icarus: ${output}`,
    'please report this as a bug',
  ],

  ...VERILOG_MESSAGES,
  ...FORMAT_MESSAGES,
  ...CLOCK_MESSAGES,
  ...CHIP_MESSAGES,
  ...FABRIC_MESSAGES,
  ...MULTIPLE_FAULT_MESSAGES,
} satisfies Record<string, (...details: never[]) => Message>;

export type MessageCode = keyof typeof MESSAGES;
