// Chatterjee and Abraham's carry-propagate multiplier, as section 2.2.2 of Chang's "The Design of C-Testable
// Arithmetic Units" describes it. No cell is changed: an XOR lies on each row's last carry, and `flip` is their TEST.

import "dftc/published/cells.arr";

array chatterjee_abraham_multiplier(N = 4) {
  input a[N], b[N];
  test input c[N], d[N], flip;
  output p[2 * N];

  for r in 0..N, k in 0..N {
    product[r][k] = and_gate(a[k], b[r]);
    m[r][k] = full_adder(product[r][k],
      y: r == 0 ? c[k] : k == N - 1 ? last[r - 1] : m[r - 1][k + 1].sum,
      z: k == 0 ? d[r] : m[r][k - 1].carry);
  }
  for r in 0..N - 1 {
    last[r] = xor_gate(m[r][N - 1].carry, flip);
  }
  for k in 0..N {
    p[k] = m[k][0].sum;
    p[N + k] = k == N - 1 ? m[N - 1][k].carry : m[N - 1][k + 1].sum;
  }

  ensure p == a * b;
}
