// Kogge-Stone parallel-prefix adder, without a carry input. After level l, position k knows
// whether the 2 ** l positions that end at it generate or propagate a carry.

import "dftc/adder_parts.arr";

array kogge_stone_adder(N = 16) {
  input a[N], b[N];
  output s[N + 1];
  let LEVELS = clog2(N);
  wire g[LEVELS + 1][N], p[LEVELS + 1][N];

  bits = generate_propagate<N>(a, b);
  for k in 0..N {
    g[0][k] = bits.g[k];
    p[0][k] = bits.p[k];
    s[k] = k == 0 ? p[0][k] : p[0][k] ^ g[LEVELS][k - 1];
  }
  s[N] = g[LEVELS][N - 1];

  for l in 0..LEVELS, k in 0..N {
    let D = 2 ** l;
    if k < D {
      g[l + 1][k] = g[l][k];
    } else if k < 2 * D {
      // The group reaches bit 0, so nothing asks whether it propagates.
      grey[l][k] = carry_step(g[l][k], p[l][k], g[l][k - D]);
      g[l + 1][k] = grey[l][k];
    } else {
      black[l][k] = join_groups(g[l][k], p[l][k], g[l][k - D], p[l][k - D]);
      g[l + 1][k] = black[l][k].g;
      p[l + 1][k] = black[l][k].p;
    }
  }

  ensure s == a + b;
}
