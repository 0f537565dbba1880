// Unsigned multiplier: a balanced tree, in which ever longer chains of carry-save adders join a
// trunk, and a ripple-carry final adder.

import "dftc/tree_parts.arr";

// Adds M rows to the trunk's two words, in chains of LENGTH, LENGTH + 2, ... rows. A join is two
// adders deep, so each chain ends just as the trunk reaches it. Row r spans N bits from FIRST + r.
array trunk(M, W, N, FIRST, LENGTH) {
  input x[W], y[W], rows[M * W];
  output s[W], c[W];
  let L = min(M, LENGTH);
  let END = FIRST + L - 1 + N;

  chain = row_chain<L, W, N, FIRST>(rows[0..L * W]);
  u = carry_save<W, 0, FIRST + N, 1, FIRST + N, FIRST, END>(x, y, chain.s);
  if L > 1 {
    v = carry_save<W, 0, END, 1, FIRST + N + 1, FIRST + L - 1, END>(u.s, u.c, chain.c);
  }
  if L < M {
    rest = trunk<M - L, W, N, FIRST + L, LENGTH + 2>(v.s, v.c, rows[L * W..M * W]);
  }
  s = L < M ? rest.s : L > 1 ? v.s : u.s;
  c = L < M ? rest.c : L > 1 ? v.c : u.c;
}

array balanced_multiplier(N = 8) {
  input a[N], b[N];
  output p[2 * N];
  let W = 2 * N;

  pp = partial_products<N>(a, b);
  first = row_chain<min(N, 3), W, N, 0>(pp.rows[0..min(N, 3) * W]);
  if N > 3 {
    tree = trunk<N - 3, W, N, FIRST: 3, LENGTH: 3>(first.s, first.c, pp.rows[3 * W..N * W]);
  }
  last = ripple<W, 1>(N > 3 ? tree.s : first.s, N > 3 ? tree.c : first.c);
  p = last.s;

  ensure p == a * b;
}
