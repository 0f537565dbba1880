/*
 * A stand-in for what Yosys and ABC make of a sum, from which its area and delay are estimated. It is never written. They extend
 * the sign in every row, and end with an adder that ripples unless it is very wide.
 */

import { extended, weightsOf } from '../../ir/architecture.js';
import { ONE } from '../../ir/netlist.js';
import type { Term, Word } from '../../ir/structure.js';
import { blockAdder, rippleAdder } from './adders.js';
import { AND, type Cells, NAND } from './cells.js';
import { prefixAdder } from './prefix.js';
import { BitHeap } from './tree.js';

/** The widest adders whose delay is that of each kind. */
const WIDEST = { ripple: 66, block: 130 };

export function synthesizedSum(cells: Cells, terms: readonly Term[], width: number): Word {
  const heap = new BitHeap(cells, width, false);
  for (const { factors, scale } of terms) {
    const [word, rows] = factors.toSorted((x, y) => y.bits.length - x.bits.length);
    for (const [factor, weight] of rows ? weightsOf(rows) : [[ONE, 1n] as const])
      extended(word, width).forEach((node, bit) =>
        heap.add(
          (isInverted, column) => cells.gate(isInverted ? NAND : AND, [node, factor], 'and', column),
          (scale * weight) << BigInt(bit),
        ),
      );
  }
  const { low, addition } = heap.reduced();
  const { length } = addition.x.filter((node) => node > ONE);
  const adder = length <= WIDEST.ripple ? rippleAdder : length <= WIDEST.block ? blockAdder : prefixAdder;
  return [...low, ...adder(cells, addition)];
}
