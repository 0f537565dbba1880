// Chang's second carry-save form without its test hardware.

import "dftc/cells.arr";

array braun(N = 5) {
  input a[N], b[N];
  output p[2 * N];
  let L = N - 1;

  for r in 1..N, k in 0..L {
    m[r][k] = multiply_add(a[k], b[r],
      s: r == 1 || k == L - 1 ? a[k + 1] & b[r - 1] : m[r - 1][k + 1].sum,
      c: r == 1 ? 0 : m[r - 1][k].carry);
  }
  p[0] = a[0] & b[0];
  for k in 0..L {
    f[k] = full_adder(k == L - 1 ? a[L] & b[L] : m[L][k + 1].sum, m[L][k].carry, k == 0 ? 0 : f[k - 1].carry);
    p[k + 1] = m[k + 1][0].sum;
    p[N + k] = f[k].sum;
  }
  p[2 * N - 1] = f[L - 1].carry;

  ensure p == a * b;
}
