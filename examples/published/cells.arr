// Cells that the published designs share. Each changed cell multiplies and adds as usual, but gives a carry
// in rows that multiplication never produces, so that a test can make those rows repeat.

import "dftc/cells.arr";

cell and_gate(x, y) -> (z) { z = x & y; }

cell xor_gate(x, y) -> (z) { z = x ^ y; }

// Chang: a carry in the row a=0, b=0, s=0, c=1.
cell chang_mac(a, b, s, c) -> (sum, carry) {
  let pp = a & b;
  sum = pp ^ s ^ c;
  carry = maj(pp, s, c) | c & ~(a | b);
}

// Ferguson and Shen: a carry in both rows with a=0, s=0, c=1.
cell ferguson_shen_mac(a, b, s, c) -> (sum, carry) {
  let pp = a & b;
  sum = pp ^ s ^ c;
  carry = maj(pp, s, c) | c & ~a;
}

// Chang's cells X and Y, above the top row of his second carry-save form.
cell chang_top(flip, a, b) -> (z) { z = a & b ^ flip; }

// His cells Z, along its left edge.
cell chang_left(a, b, flip) -> (z) { z = a & (b ^ flip); }

// The corner of a Baugh-Wooley array: adds ~a, ~b and a & b for the two sign bits.
cell sign_adder(a, b) -> (sum, carry) {
  let pp = a & b;
  let na = ~a;
  let nb = ~b;
  sum = na ^ nb ^ pp;
  carry = maj(na, nb, pp);
}
