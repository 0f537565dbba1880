// Chang's MCSM_C, from section 3.3.1 of "The Design of C-Testable Arithmetic Units": chang_multiplier_b.arr
// with s4 to invert a in the last row, a step towards Baugh-Wooley. The thesis's vectors are for odd N.

import "dftc/published/cells.arr";

array chang_multiplier_c(N = 5) {
  input a[N], b[N];
  test input d[N - 1], e, s1, s2, s3, s4;
  output p[2 * N];
  let L = N - 1;

  for k in 0..L - 1 {
    x[k] = chang_top(k % 2 == 0 ? s1 : s2, a[k + 1], b[0]);
  }
  for r in 0..N {
    z[r] = chang_left(a[L], b[r], s3);
  }
  for r in 1..N, k in 0..L {
    if r == L {
      w[k] = xor_gate(a[k], s4);
    }
    m[r][k] = chang_mac(r == L ? w[k] : a[k], b[r],
      s: k == L - 1 ? z[r - 1] : r == 1 ? x[k] : m[r - 1][k + 1].sum,
      c: r == 1 ? d[k] : m[r - 1][k].carry);
  }
  for k in 0..L {
    f[k] = full_adder(
      x: k == L - 1 ? z[L] : m[L][k + 1].sum,
      y: m[L][k].carry,
      z: k == 0 ? e : f[k - 1].carry);
    p[k + 1] = m[k + 1][0].sum;
    p[N + k] = f[k].sum;
  }
  p[0] = a[0] & b[0];
  p[2 * N - 1] = f[L - 1].carry;

  ensure p == a * b;
}
