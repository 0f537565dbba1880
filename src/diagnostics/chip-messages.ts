import { listSome } from '../support/text.js';
import type { Message } from './message.js';

/** The messages of `dftc insert`. */
export const CHIP_MESSAGES = {
  'no-block': (flag: string, path: string, hint: string) => [
    `${flag} names '${path}', and the chip has no instance or operator of that path`,
    hint,
  ],
  'nothing-to-test': (top: string, reasons: string[]) => [
    reasons.length > 0
      ? `no block of '${top}' is left for a self-test: ${listSome(reasons, 3)}`
      : `'${top}' has no multiplier, divider or array that is worth a self-test`,
    'name a smaller operator or any instance with --block, or compile the module itself with --bist',
  ],
  'cannot-patch': (module: string, why: string) => [
    `dftc cannot add its ports to the module '${module}': ${why}`,
    'leave out the blocks in it with --skip',
  ],
  'needs-plain-verilog': (problem: string) => [
    problem,
    "dftc insert reads only the SystemVerilog that Yosys's own reader does; convert the chip with sv2v, or compile a block of it with --bist",
  ],
  'module-rewritten': (module: string, why: string) => [
    `the module '${module}' is rewritten, without its comments and layout, since ${why}`,
    'to keep its text, give each operator and instance a plain statement of its own, or leave out its blocks with --skip',
  ],
  'block-left-out': (path: string, why: string) => [
    `${path} gets no self-test, since ${why}`,
    'mend that, or pass over it with --skip',
  ],
  'black-boxes-float': (names: string[]) => [
    `no file defines ${listSome(names)}, so the simulation leaves each output of those floating`,
    'give dftc a model of each, if a clock or a compared output depends on one',
  ],
} satisfies Record<string, (...details: never[]) => Message>;
