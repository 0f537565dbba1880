// Unsigned multiplier: a first-order overturned-stairs tree of carry-save adders, and a ripple-carry
// final adder.

import "dftc/tree_parts.arr";

// Adds M rows to three words, in branches of LENGTH, LENGTH + 1, ... rows. The word `early` is ready
// one adder before x and y, so each branch makes the tree only one adder deeper.
// Row r spans N bits from FIRST + r, and `early` starts at bit EARLY.
array stairs(M, W, N, FIRST, LENGTH, EARLY) {
  input x[W], y[W], early[W], rows[M * W];
  output s[W], c[W];
  let L = min(M, LENGTH);
  let END = FIRST + L - 1 + N;

  branch = row_chain<L, W, N, FIRST>(rows[0..L * W]);
  u = carry_save<W, EARLY, FIRST + N, FIRST, END, FIRST + L - 1, L > 1 ? END : 0>(early, branch.s, branch.c);
  v = carry_save<W, 0, FIRST + N, LENGTH, FIRST + N, EARLY, END>(x, y, u.s);
  if L < M {
    rest = stairs<M - L, W, N, FIRST + L, LENGTH + 1, FIRST + 1>(v.s, v.c, u.c, rows[L * W..M * W]);
  } else {
    root = carry_save<W, 0, W, LENGTH + 1, W, FIRST + 1, W>(v.s, v.c, u.c);
  }
  s = L < M ? rest.s : root.s;
  c = L < M ? rest.c : root.c;
}

array stairs_multiplier(N = 8) {
  input a[N], b[N];
  output p[2 * N];
  let W = 2 * N;

  pp = partial_products<N>(a, b);
  let TOP = N > 4 ? 3 : N;
  first = row_chain<TOP, W, N, 0>(pp.rows[0..TOP * W]);
  if N > 4 {
    tree = stairs<N - 4, W, N, FIRST: 4, LENGTH: 2, EARLY: 3>(
      first.s, first.c, pp.rows[3 * W..4 * W], pp.rows[4 * W..N * W]);
  }
  last = ripple<W, 1>(N > 4 ? tree.s : first.s, N > 4 ? tree.c : first.c);
  p = last.s;

  ensure p == a * b;
}
