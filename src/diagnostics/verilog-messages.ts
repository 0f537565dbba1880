import { listSome } from '../support/text.js';
import type { Message } from './message.js';

/** For Verilog, Yosys JSON and `.bench` files. */
export const VERILOG_MESSAGES = {
  verilog: (message: string) => [
    `Yosys cannot read this: ${message}`,
    'dftc reads Verilog-2005, and as much SystemVerilog as Yosys does',
  ],
  'no-top': (names: string[]) =>
    names.length > 0
      ? ['it is not clear which module is the design', `choose one with --top: ${listSome(names)}`]
      : ['this file defines no module', 'give the file that holds the design'],
  'missing-module': (name: string) => [
    `the module '${name}' is not defined`,
    'list its file too, as in: dftc top.v cells.v',
  ],
  unsupported: (what: string, advice: string) => [`dftc cannot test a design with ${what}`, advice],
  floating: (name: string) => [`nothing drives ${name}`, 'connect it, or tie it to 0 or 1'],
  'needs-reset': (forbidden: string) => [
    `the registers have no asynchronous reset, and their test needs one, which ${forbidden} rules out`,
    'allow a test pin for it, or give the registers such a reset',
  ],
} satisfies Record<string, (...details: never[]) => Message>;
