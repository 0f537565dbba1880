import type { Message } from './message.js';

/** The messages about registers and clocked tests. */
export const CLOCK_MESSAGES = {
  'implicit-port': (name: string) => [
    `an array with registers gets its '${name}' from dftc, and cannot declare a port of that name`,
    'remove the port, since reg needs no clock or reset in the source, or rename it',
  ],
  'not-for-clocked': (what: string, advice: string) => [
    `${what} does not work on an array with registers`,
    advice,
  ],
  'no-signature': () => [
    'some response of this array stays unknown for too long, so a signature would miss faults',
    'give its registers a reset, or leave out --bist',
  ],
  'no-pipeline': (model: string, instead: string, hasFeedback: boolean) => [
    `the ${model} fault model needs a combinational circuit, or a pipeline in some mode, and here ${hasFeedback ? 'registers lie on a loop' : 'a wire is read in several stages'}`,
    `use --fault-model ${instead}, or give dftc the logic between the registers`,
  ],
  'not-for-delay': (what: string, instead: string) => [
    `${what} does not work with delay faults`,
    `leave it out, or use it with --fault-model ${instead}`,
  ],
  'power-up-response': () => [
    'this response depends on how the registers power up, so it is not compared',
    'write it as x, or start with a line in which rst_n is 0',
  ],
  'ensure-unsettled': (clocks: number) => [
    `the registers still change after some inputs are held for ${clocks} clocks, so this ensure has no meaning`,
    'an ensure speaks of the values that the array settles to; remove it, or assume inputs under which it settles',
  ],
} satisfies Record<string, (...details: never[]) => Message>;
