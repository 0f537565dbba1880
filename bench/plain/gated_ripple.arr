// The carry-propagate multiplier with each AND gate a cell of its own, as Chatterjee and Abraham have it.

import "dftc/cells.arr";

array gated_ripple(N = 4) {
  input a[N], b[N];
  output p[2 * N];
  wire row[N + 1][N + 1];

  for k in 0..N + 1 {
    row[0][k] = 0;
  }
  for r in 0..N {
    for k in 0..N {
      m[r][k] = full_adder(a[k] & b[r], row[r][k + 1], k == 0 ? 0 : m[r][k - 1].carry);
      row[r + 1][k] = m[r][k].sum;
    }
    row[r + 1][N] = m[r][N - 1].carry;
    p[r] = m[r][0].sum;
    p[N + r] = row[N][r + 1];
  }

  ensure p == a * b;
}
