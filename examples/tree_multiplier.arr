// Unsigned multiplier: a tree of 4-2 adders and a ripple-carry final adder.

import "dftc/tree_parts.arr";

array tree_multiplier(N = 8) {
  input a[N], b[N];
  output p[2 * N];

  pp = partial_products<N>(a, b);
  tree = four_two_tree<M: N, W: 2 * N, N: N, FIRST: 0, STEP: 1>(pp.rows);
  last = ripple<2 * N, max(1, 2 * clog2(N + 1) - 3)>(tree.s, tree.c);
  p = last.s;

  ensure p == a * b;
}
