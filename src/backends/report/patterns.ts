import { range } from '../../support/collections.js';

const LONGEST_PERIOD = 12;
const LONGEST_EDGE = 6;

function repeatingForm(bits: string): string | undefined {
  for (let length = 1; length <= LONGEST_PERIOD + 2 * LONGEST_EDGE; length++) {
    for (const period of range(Math.min(length, LONGEST_PERIOD)).map((at) => at + 1)) {
      for (let head = 0; head <= length - period; head++) {
        const middle = bits.slice(head, bits.length - (length - period - head));
        if (middle.length < 2 * period || !middle.startsWith(middle.slice(period))) continue;
        return `${bits.slice(0, head)}(${middle.slice(-period)})${bits.slice(head + middle.length)}`;
      }
    }
  }
  return undefined;
}

/**
 * The shortest way to write binary digits as `head(group)tail`, where the group repeats leftwards from the tail
 * to fill the width. Digits that do not repeat are returned as they are.
 */
export function asPattern(bits: string): string {
  return repeatingForm(bits) ?? bits;
}

export interface Pattern {
  readonly head: string;
  /** Empty for digits that do not repeat. */
  readonly group: string;
  readonly tail: string;
  /** `head[group]tail`: the group starts at the head, not at the tail. */
  readonly rightwards: boolean;
}

/** Takes `head(group)tail`, `head[group]tail` or plain digits apart. Undefined where the brackets are amiss. */
export function parsePattern(text: string): Pattern | undefined {
  const match = /^(\w*)(?:(?:\((\w+)\)|\[(\w+)\])(\w*))?$/.exec(text);
  if (!match) return undefined;
  const [, head, leftwards, rightwards, tail = ''] = match;
  return { head, group: leftwards ?? rightwards ?? '', tail, rightwards: rightwards !== undefined };
}

/** The digits of a pattern at one width. Undefined where it cannot have that width: no written digit is dropped. */
export function expandPattern({ head, group, tail, rightwards }: Pattern, width: number): string | undefined {
  const room = width - head.length - tail.length;
  if (room < 0 || !group) return room === 0 ? head : undefined;
  const repeated = group.repeat(Math.ceil(room / group.length));
  return head + (rightwards ? repeated.slice(0, room) : repeated.slice(repeated.length - room)) + tail;
}
