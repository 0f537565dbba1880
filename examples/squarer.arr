// Squarer: each product a[r] * a[k] is formed once and counted twice, which leaves half a multiplier.

import "dftc/cells.arr";

array squarer(N = 8) {
  input a[N];
  output p[2 * N];

  // Row r adds a[r] at weight 2r, and a[r] * a[k] at weight r + k + 1 for each k above r.
  for r in 0..N {
    low[r] = half_adder(a[r], r == 0 ? 0 : m[r - 1][r].sum);
    next[r] = half_adder(low[r].carry, r == 0 ? 0 : r == N - 1 ? m[r - 1][r].carry : m[r - 1][r + 1].sum);
    for k in r + 1..N {
      m[r][k] = full_adder(a[k] & a[r],
        r == 0 ? 0 : k == N - 1 ? m[r - 1][k].carry : m[r - 1][k + 1].sum,
        k == r + 1 ? next[r].carry : m[r][k - 1].carry);
    }
    p[2 * r] = low[r].sum;
    p[2 * r + 1] = next[r].sum;
  }

  ensure p == a * a;
}
