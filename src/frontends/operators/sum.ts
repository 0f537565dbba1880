/* A whole sum of products as one tree, with one adder behind it. */

import { type Architecture, exactWidthOf, extended } from '../../ir/architecture.js';
import type { Term } from '../../ir/structure.js';
import { ONE } from '../../ir/netlist.js';
import { Polynomial } from '../../verify/proofs/arithmetic/polynomial.js';
import type { SumClaim } from '../../verify/proofs/arithmetic/sum.js';
import { type Adder, blockAdder, rippleAdder } from './adders.js';
import { addBoothRows } from './booth.js';
import type { Cells } from './cells.js';
import { prefixAdder } from './prefix.js';
import { BitHeap } from './tree.js';

/** Recoding saves nothing on fewer bits. */
const MIN_BOOTH_BITS = 4;

export function adderOf(architecture: Architecture): Adder {
  if (architecture.endsWith('prefix')) return prefixAdder;
  return architecture.endsWith('block') ? blockAdder : rippleAdder;
}

/** A constant has digits of its own, and a square has each product of two bits twice. Either leaves fewer rows than recoding. */
function gainsByRecoding({ factors }: Term): boolean {
  const free = factors.map(({ bits }) => bits.filter((node) => node > ONE));
  return (
    free.length === 2 &&
    free.every(({ length }) => length >= MIN_BOOTH_BITS) &&
    new Set(free.flat()).size === free.flat().length
  );
}

export function sumOf(
  cells: Cells,
  terms: readonly Term[],
  bits: number,
  architecture: Architecture,
): SumClaim {
  const exact = exactWidthOf(terms);
  const width = Math.min(bits, exact.width);
  const recoded = architecture.startsWith('booth') ? terms.filter(gainsByRecoding) : [];
  const monomials = new Polynomial(width)
    .addTerms(terms.filter((term) => !recoded.includes(term)))
    .monomials();
  const products = monomials.filter(({ nets }) => nets.length > 1).length;
  const heap = new BitHeap(cells, width, recoded.length === 0 && 2 * products > monomials.length);
  for (const monomial of monomials) heap.addMonomial(monomial);
  for (const term of recoded) addBoothRows(cells, heap, term);
  const { low, addition } = heap.reduced();
  const result = extended(
    { bits: [...low, ...adderOf(architecture)(cells, addition)], isSigned: exact.isSigned },
    bits,
  );
  return { terms, result, adder: { ...addition, from: low.length } };
}
