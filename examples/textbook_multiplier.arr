// Carry-save multiplier as textbooks draw it: separate AND gates, and half adders in the first row.

import "dftc/cells.arr";

array textbook_multiplier(N = 8) {
  input a[N], b[N];
  output p[2 * N];
  wire s[N][N];

  for r in 0..N, k in 0..N {
    if r == 0 || k == N - 1 {
      s[r][k] = a[k] & b[r];
    } else {
      if r == 1 {
        m[r][k] = half_adder(a[k] & b[r], s[r - 1][k + 1]);
      } else {
        m[r][k] = full_adder(a[k] & b[r], s[r - 1][k + 1], m[r - 1][k].carry);
      }
      s[r][k] = m[r][k].sum;
    }
  }
  for k in 0..N - 1 {
    if k == 0 {
      f[k] = half_adder(s[N - 1][k + 1], m[N - 1][k].carry);
    } else {
      f[k] = full_adder(s[N - 1][k + 1], m[N - 1][k].carry, f[k - 1].carry);
    }
    p[N + k] = f[k].sum;
  }
  for r in 0..N {
    p[r] = s[r][0];
  }
  p[2 * N - 1] = f[N - 2].carry;

  ensure p == a * b;
}
