// Chang's modified carry-save multiplier (MCSM), from section 3.2 of "The Design of C-Testable Arithmetic
// Units". Every tied input becomes a test pin; cl is the thesis's c'.

import "dftc/published/cells.arr";

array chang_multiplier(N = 4) {
  input a[N], b[N];
  test input cl[N], c[N], d[N], e;
  output p[2 * N];

  for r in 0..N, k in 0..N {
    m[r][k] = chang_mac(a[k], b[r],
      s: r == 0 ? c[k] : k == N - 1 ? cl[r - 1] : m[r - 1][k + 1].sum,
      c: r == 0 ? d[k] : m[r - 1][k].carry);
  }
  for k in 0..N {
    f[k] = full_adder(
      x: k == N - 1 ? cl[N - 1] : m[N - 1][k + 1].sum,
      y: m[N - 1][k].carry,
      z: k == 0 ? e : f[k - 1].carry);
    p[k] = m[k][0].sum;
    p[N + k] = f[k].sum;
  }

  ensure p == a * b;
}
