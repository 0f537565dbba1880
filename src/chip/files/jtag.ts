/* What a JTAG adapter plays to run the self-test. */

import { render } from '../../backends/template.js';
import { clocksOfTest, type Insertion } from '../insertion.js';
import { commentOf } from './comments.js';

/** Of four bits. Every other is BYPASS. */
export const INSTRUCTIONS = { readIdcode: 1, selfTest: 2 };

/** It names no manufacturer. */
export const DEFAULT_IDCODE = 0x0df7c001;

/** The wait is so many times as long as a clock at the rate of `tck` would need. */
const SLOWEST_CLOCK = 16;

const hex = (value: bigint, bits: number): string =>
  value
    .toString(16)
    .toUpperCase()
    .padStart(Math.ceil(bits / 4), '0');

export const digitsOfIdcode = (idcode: number): string => hex(BigInt(idcode), 32);

export function svfText(insertion: Insertion, title: string): string {
  const { blocks, idcode } = insertion;
  const length = blocks.length + 3;
  return render('chip.svf', {
    title,
    ...INSTRUCTIONS,
    idcode: digitsOfIdcode(idcode!),
    blocks: blocks.map(({ path }, at) => ({ path: commentOf(path), bit: at + 3 })),
    length,
    ...Object.fromEntries(
      Object.entries({ idle: 0n, start: 1n, passed: 7n, all: (1n << BigInt(length)) - 1n }).map(
        ([name, value]) => [name, hex(value, length)],
      ),
    ),
    wait: SLOWEST_CLOCK * clocksOfTest(insertion),
    slowest: SLOWEST_CLOCK,
  });
}
