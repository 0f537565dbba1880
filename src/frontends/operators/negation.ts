/* Negates a word without an adder: each bit turns over if a lower one is 1. */

import { ZERO } from '../../ir/netlist.js';
import type { Word } from '../../ir/structure.js';
import type { NegationClaim } from '../../verify/proofs/arithmetic/negation.js';
import { type Cells, NAND, NOR, XNOR, XOR } from './cells.js';

/** Whether any of some bits is 1. Inverting gates are the quicker, so it may come inverted. */
type Any = readonly [node: number, isInverted: boolean];

/** For each bit, whether it or an earlier one is 1. The later half leans on the earlier, as in Sklansky's adder. */
function prefixes(cells: Cells, bits: Word): Any[] {
  if (bits.length < 2) return bits.map((node) => [node, false]);
  const half = Math.ceil(bits.length / 2);
  const early = prefixes(cells, bits.slice(0, half));
  const [last, isInverted] = early.at(-1)!;
  const late = prefixes(cells, bits.slice(half)).map(([node, own], at): Any => [
    cells.gate(isInverted ? NAND : NOR, [last, cells.not(node, at, own !== isInverted)], 'any', half + at),
    !isInverted,
  ]);
  return [...early, ...late];
}

export function anyUpTo(cells: Cells, bits: Word): number[] {
  return prefixes(cells, bits).map(([node, isInverted], at) => cells.not(node, at, isInverted));
}

/** `word` as it is where `sign` is 0. */
export function negate(cells: Cells, sign: number, word: Word): NegationClaim {
  const any: Any[] = [[ZERO, false], ...prefixes(cells, word.slice(0, -1))];
  const result = word.map((node, bit) => {
    const [before, isInverted] = any[bit];
    // The top bit of a magnitude is 1 for the least number alone.
    if (node === sign)
      return cells.gate(NOR, [cells.not(sign, bit), cells.not(before, bit, isInverted)], 'negate', bit);
    return isInverted
      ? cells.gate(XOR, [node, cells.gate(NOR, [cells.not(sign, 0), before], 'turns', bit)], 'negate', bit)
      : cells.gate(XNOR, [node, cells.gate(NAND, [sign, before], 'turns', bit)], 'negate', bit);
  });
  return { sign, word, result };
}
