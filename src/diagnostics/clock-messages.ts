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
  'broken-chain': (cell: string, why: string) => [
    `a scan chain breaks at ${cell}: ${why}`,
    'mend it there, name any further pin that a shift needs with --scan-enable, or pass over the chains with --scan-enable none',
  ],
  'partial-scan': (cell: string) => [
    `the flip-flop ${cell} is in no scan chain, so the chains are not used`,
    'give every flip-flop scan, or the test may be long or add a chain of its own',
  ],
  'no-scan-enable': () => [
    'no input is known to make the scan chains shift',
    'name each pin that a shift needs with --scan-enable PIN or PIN=0, or say --scan-enable none',
  ],
  'clock-tree-dropped': () => [
    'this netlist gets test hardware, so the design is written with behavioural flip-flops, and without its clock tree, clock gates, lock-up latches and taps',
    'place and route it again, or keep the netlist as it is with --dft none',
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
