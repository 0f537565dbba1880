import { listSome, plural } from '../support/text.js';
import type { Message } from './message.js';

/** For Verilog, Yosys JSON and `.bench` files. */
export const VERILOG_MESSAGES = {
  verilog: (message: string) => [
    `Yosys cannot read this: ${message}`,
    'dftc reads Verilog-2005, and SystemVerilog in files that end in .sv',
  ],
  slang: (message: string) => [
    `slang cannot read this: ${message}`,
    'dftc reads the synthesizable part of SystemVerilog; give it the file of every package and interface too',
  ],
  'needs-slang': (problem?: string) => [
    problem
      ? `${problem}; slang may read it, but cannot run here`
      : 'Yosys may have misread this SystemVerilog, and slang cannot run here',
    'run dftc on Node 22.19 or later, or put a Yosys that has read_slang on the PATH',
  ],
  'ports-flattened': (names: string[]) => [
    `the design has plain vectors for what the source has as arrays or interfaces: ${listSome(names, 4)}`,
    'change those connections where you put it in the place of your module, or compile a wrapper with packed ports',
  ],
  'file-list': (problem: string, advice: string) => [`in this file list, ${problem}`, advice],
  'bad-macro': (name: string, why: string) => [
    `the macro '${name}' cannot be defined: ${why}`,
    'write NAME or NAME=VALUE; a longer macro, or one with arguments, belongs in a file',
  ],
  endless: (what: string) => [
    `${what} here does not end, or not within the work that Yosys is allowed`,
    'a loop must come to its bound, and a recursion to its last case, by parameters alone',
  ],
  'tests-unknown': () => [
    'this tests a value that is x or z, which a simulator can do and a circuit cannot',
    'compare with 0 and 1 alone, use casez for wildcards, or put it between `ifndef SYNTHESIS and `endif',
  ],
  misread: (what: string, advice: string) => [`simulation and synthesis disagree on ${what}`, advice],
  'logic-dropped': (count: number, names: string[]) => [
    `${plural(count, 'cell leads', 'cells lead')} to no output, and ${count === 1 ? 'is' : 'are'} left out: ${listSome(names, 4)}`,
    'bring a signal out to a port to keep its logic, and have it tested',
  ],
  'module-renamed': (name: string) => [
    `the design is named '${name}', since the name of this module would not be safe in a script`,
    'use letters, digits and any of _ $ . - in it, or choose another with --name',
  ],
  'differs-from-source': (difference: string) => [
    `the design differs from its source in Icarus: ${difference}`,
    'look for what synthesis reads otherwise, such as parallel_case, translate_off, a race, or an if on a select beyond its vector; if there is none, please report this as a bug',
  ],
  'source-not-compared': (why: string) => [
    `the design was not compared with its source: ${why}`,
    'compare the two in a simulator of your own, with the test inputs at 0',
  ],
  'compared-as-read': (why: string) => [
    `the design was compared with its source only as dftc read it: ${why}`,
    'to check that reading too, compare the two in a simulator of your own, with the test inputs at 0',
  ],
  'no-top': (names: string[]) =>
    names.length > 0
      ? ['it is not clear which module is the design', `choose one with --top: ${listSome(names)}`]
      : ['this file defines no module', 'give the file that holds the design'],
  'missing-module': (name: string, library?: string) => [
    `the module '${name}' is not defined${library ? `, and is no cell of ${library}` : ''}`,
    'list its file too, as in: dftc top.v cells.v; for a mapped netlist, give its library with --liberty',
  ],
  'no-library': () => [
    'this is no Liberty file',
    'give the .lib file of the cell library; it starts with library (NAME) {',
  ],
  'library-lacks': (what: string) => [
    `this library has no ${what}, which the design needs`,
    'where a library comes in several files, give --liberty for each',
  ],
  'no-library-adder': (count: number, cell: string, share: string) => [
    `${plural(count, 'changed cell')} of type '${cell}' cannot use the library's adder, and each takes ${share} more area than as written`,
    'compile with --fault-model stuck-at, which changes no cell, or write the AND gates apart from the adders as dftc/textbook_multiplier.arr does',
  ],
  'initial-values-lost': () => [
    'the registers of the source have initial values, which library flip-flops do not',
    'reset or flush the mapped design before you use its results',
  ],
  unsupported: (what: string, advice: string) => [`dftc cannot test a design with ${what}`, advice],
  floating: (name: string) => [`nothing drives ${name}`, 'connect it, or tie it to 0 or 1'],
  'needs-reset': (forbidden: string) => [
    `the registers have no asynchronous reset, and their test needs one, which ${forbidden} rules out`,
    'allow a test pin for it, or give the registers such a reset',
  ],
} satisfies Record<string, (...details: never[]) => Message>;
