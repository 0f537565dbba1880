// Ferguson and Shen's modified carry-save multiplier with its final adder (MCS/CP), from section 3 of "The Design
// of Two Easily-Testable VLSI Array Multipliers". Even and odd positions along an edge share a pin, which leaves
// seven: c and d for the top row, cl for the left edge, and e for the final adder's carry-in.

import "dftc/published/cells.arr";

array ferguson_shen_multiplier(N = 4) {
  input a[N], b[N];
  test input c[2], d[2], cl[2], e;
  output p[2 * N];

  for r in 0..N, k in 0..N {
    m[r][k] = ferguson_shen_mac(a[k], b[r],
      s: r == 0 ? c[k % 2] : k == N - 1 ? cl[r % 2] : m[r - 1][k + 1].sum,
      c: r == 0 ? d[k % 2] : m[r - 1][k].carry);
  }
  for k in 0..N {
    f[k] = full_adder(
      x: k == N - 1 ? cl[N % 2] : m[N - 1][k + 1].sum,
      y: m[N - 1][k].carry,
      z: k == 0 ? e : f[k - 1].carry);
    p[k] = m[k][0].sum;
    p[N + k] = f[k].sum;
  }

  ensure p == a * b;
}
