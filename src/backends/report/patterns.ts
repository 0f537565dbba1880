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
