// Adds M words of N bits with Wallace's tree and a ripple-carry final adder. Word r is x[r * N..(r + 1) * N].

import "dftc/tree_parts.arr";

array multi_operand_adder(N = 8, M = N) {
  input x[M * N];
  output s[N + clog2(M)];
  let W = N + clog2(M);
  wire rows[M * W];

  for r in 0..M, k in 0..W {
    rows[r * W + k] = k < N ? x[r * N + k] : 0;
  }
  tree = wallace_tree<M, W, N, STEP: 0>(rows);
  last = ripple<W, M == 2 ? 0 : 1>(tree.s, tree.c);
  s = last.s;

  // The mask keeps every other word, and the remainder by 4 ** N - 1 adds those up.
  ensure M > 2 ** N || s == (x & (4 ** (M * N) - 1) / (2 ** N + 1)) % (4 ** N - 1)
    + (x / 2 ** N & (4 ** (M * N) - 1) / (2 ** N + 1)) % (4 ** N - 1);
}
