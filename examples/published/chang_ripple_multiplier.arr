// Chang's modified carry-propagate multiplier (MCPM), from section 3.1 of "The Design of C-Testable
// Arithmetic Units". XORs on the leftmost partial products keep the test hardware off the carry path.

import "dftc/published/cells.arr";

array chang_ripple_multiplier(N = 4) {
  input a[N], b[N];
  test input c[N], d[N], test1, test2;
  output p[2 * N];

  for r in 0..N, k in 0..N {
    if r > 0 && k == N - 1 {
      product[r] = and_gate(a[k], b[r]);
      flip[r] = xor_gate(product[r], r % 2 == 1 ? test1 : test2);
      m[r][k] = full_adder(flip[r], m[r - 1][k].carry, m[r][k - 1].carry);
    } else {
      m[r][k] = chang_mac(a[k], b[r],
        s: r == 0 ? c[k] : m[r - 1][k + 1].sum,
        c: k == 0 ? d[r] : m[r][k - 1].carry);
    }
  }
  for k in 0..N {
    p[k] = m[k][0].sum;
    p[N + k] = k == N - 1 ? m[N - 1][k].carry : m[N - 1][k + 1].sum;
  }

  ensure p == a * b;
}
