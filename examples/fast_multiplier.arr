// Unsigned multiplier: a tree of 4-2 adders and Sklansky's parallel-prefix adder.

import "dftc/tree_parts.arr";

// Whether the positions up to each one generate a carry, and whether they transmit one.
array prefixes(W) {
  input g[W], t[W];
  output generates[W], transmits[W];

  if W == 1 {
    generates = g;
    transmits = t;
  } else {
    let L = (W + 1) / 2;
    lo = prefixes<L>(g[0..L], t[0..L]);
    hi = prefixes<W - L>(g[L..W], t[L..W]);
    generates[0..L] = lo.generates;
    transmits[0..L] = lo.transmits;
    wire passed[W - L];
    for k in 0..W - L {
      passed[k] = hi.transmits[k] & lo.generates[L - 1];
      generates[L + k] = hi.generates[k] | passed[k];
      transmits[L + k] = hi.transmits[k] & lo.transmits[L - 1];
    }
  }
}

// Each gate is a cell, a position transmits when either bit is 1, and the sum is made from g and t.
// So every row of every cell can be applied and seen, which is not so in kogge_stone_adder.arr.
array prefix_adder(W) {
  input x[W], y[W];
  output s[W];
  wire g[W], t[W], half[W];

  for k in 0..W {
    g[k] = x[k] & y[k];
    t[k] = x[k] | y[k];
    if k == 0 {
      s[k] = x[k] ^ y[k];
    } else {
      half[k] = g[k] ^ ahead.generates[k - 1];
      s[k] = half[k] ^ t[k];
    }
  }
  ahead = prefixes<W>(g, t);
}

array fast_multiplier(N = 8) {
  input a[N], b[N];
  output p[2 * N];
  let FROM = max(1, 2 * clog2(N + 1) - 3);

  pp = partial_products<N>(a, b);
  tree = four_two_tree<M: N, W: 2 * N, N: N, FIRST: 0, STEP: 1>(pp.rows);
  last = prefix_adder<2 * N - FROM>(tree.s[FROM..2 * N], tree.c[FROM..2 * N]);
  p[0..FROM] = tree.s[0..FROM];
  p[FROM..2 * N] = last.s;

  ensure p == a * b;
}
