/* The loops of a testbench: the shifts of a scan test, and the lines that repeat. */

import { FIRST_INPUT, indexOfBit, type Port, portOfInput } from '../../ir/netlist.js';
import { allOnesFrom, runsOf } from '../../ir/runs.js';
import type { Vectors } from '../../ir/vectors.js';
import { range } from '../../support/collections.js';
import { comparedOf } from '../expected.js';
import type { Build } from '../output.js';
import { literal } from './syntax.js';

/** For one call of the loop. */
const MOST = { clocks: 64, responseBits: 4096 };
const DIGIT_BITS = 4;
const DIGITS = new TextEncoder().encode('0123456789abcdef');
/** Simulators limit the length of one token. */
const TOKENS = /.{1,256}/g;
const DECODER = new TextDecoder();

/** The inputs of a line are set. It is then checked alone, or starts these calls of the loop. */
export interface Step {
  readonly line: number;
  readonly loops?: readonly string[];
  /** The same line repeats up to, and without, this one. */
  readonly until?: number;
}

/** An array of elements waits on one line for as many clocks as it has rows. */
export function runsOfLines(build: Build): Step[] {
  const [all, steps] = [[build.design.vectors, build.responses, comparedOf(build)!], [] as Step[]];
  const changes = build.design.vectors.blocks.map((_, at) => {
    let lanes = 0;
    for (const { blocks } of all)
      blocks[at].forEach(
        (word, bit) => (lanes |= word ^ ((word << 1) | (at > 0 ? blocks[at - 1][bit] >>> 31 : 0))),
      );
    return lanes;
  });
  for (let line = 0; line < all[0].count; line++)
    if (line === 0 || (changes[line >> 5] >>> (line & 31)) & 1) steps.push({ line });
    else steps[steps.length - 1] = { line: steps.at(-1)!.line, until: line + 1 };
  return steps;
}

interface Shifts {
  /** Each bit that is shifted in, the last first. */
  readonly serials: readonly { readonly port: Port; readonly select: string }[];
  /** The most clocks in a call, the bits of a response, and how far apart those stand. */
  readonly sizes: { readonly clocks: number; readonly width: number; readonly stride: number };
  readonly steps: readonly Step[];
}

/** In hexadecimal, with the last line first. Lines past `count` are 0. */
function responseDigits({ blocks, width }: Vectors, first: number, count: number, clocks: number): string {
  const each = Math.ceil(width / DIGIT_BITS);
  const text = new Uint8Array(clocks * each).fill(DIGITS[0]);
  for (let line = first, at = text.length; line < first + count; line++) {
    const block = blocks[line >> 5];
    for (let bit = 0; bit < width;) {
      let digit = 0;
      for (let place = 0; place < DIGIT_BITS && bit < width; place++)
        digit |= ((block[bit++] >>> (line & 31)) & 1) << place;
      text[--at] = DIGITS[digit];
    }
  }
  return DECODER.decode(text);
}

function hexadecimal(digits: string): string {
  const pieces = digits.match(TOKENS)!.map((piece) => `${DIGIT_BITS * piece.length}'h${piece}`);
  return pieces.length === 1 ? pieces[0] : `{${pieces.join(', ')}}`;
}

/** Undefined where the test has no shifts with its other inputs held. */
export function shiftsOf(build: Build): Shifts | undefined {
  const { responses, design } = build;
  const { scanIn } = design.test;
  const nets = (scanIn ?? []).map((bit) => FIRST_INPUT + bit).reverse();
  const ports = nets.map((net) => portOfInput(design.netlist, net));
  if (scanIn === undefined || ports.some(({ reset }) => reset)) return undefined;
  const [runs, known] = [runsOf(design.vectors, scanIn), allOnesFrom(comparedOf(build)!)];
  const stride = DIGIT_BITS * Math.ceil(responses.width / DIGIT_BITS);
  const longest = runs.reduce((most, { bits }) => Math.max(most, bits[0].length), 1);
  const clocks = Math.min(longest, MOST.clocks, Math.ceil(MOST.responseBits / stride));
  let end = 0;
  const steps = runs.flatMap(({ bits }): Step[] => {
    const start = end;
    end += bits[0].length;
    // The loop compares every bit.
    const from = end - start === 1 ? end : Math.min(end, Math.max(start, known));
    const loops = range(Math.ceil((end - from) / clocks)).map((call) => {
      const line = from + call * clocks;
      const count = Math.min(clocks, end - line);
      const digits = range(count).flatMap((clock) => bits.map((own) => own[line - start + clock]));
      const results = hexadecimal(responseDigits(responses, line, count, clocks));
      return `${line + 1}, ${count}, ${literal(
        digits
          .reverse()
          .join('')
          .padStart(clocks * bits.length, '0'),
      )}, ${results}`;
    });
    const alone = range(from - start).map((at) => ({ line: start + at }));
    return from < end ? [...alone, { line: from, loops }] : alone;
  });
  const serials = ports.map((port, at) => ({
    port,
    select: port.scalar ? '' : `[${indexOfBit(port, nets[at] - port.nets[0])}]`,
  }));
  return { serials, sizes: { clocks, width: responses.width, stride }, steps };
}
