// Sheikh Shoaei, Nahvy and Navabi's multiplier, from "Testable Array Multipliers for a Better Utilization of
// C-Testability and Bijectivity", for the stuck-at model. In test mode each row's leftmost cell takes the rightmost
// sum of the row above, and the rows' carries are read at cout. a is their Y and b their X. Their vectors are for even N.

import "dftc/published/cells.arr";

cell multiplexer(select, when0, when1) -> (z) { z = select ? when1 : when0; }

array sheikh_shoaei_multiplier(N = 4) {
  input a[N], b[N];
  test input cin[2], pin[2], mode;
  output p[2 * N];
  test output cout[N];

  for r in 0..N, k in 0..N {
    m[r][k] = multiply_add(a[k], b[r],
      s: r == 0 ? pin[k % 2] : k == N - 1 ? wrap[r - 1] : m[r - 1][k + 1].sum,
      c: k == 0 ? cin[r % 2] : m[r][k - 1].carry);
  }
  for r in 0..N - 1 {
    wrap[r] = multiplexer(mode, m[r][N - 1].carry, m[r][0].sum);
  }
  for k in 0..N {
    p[k] = m[k][0].sum;
    p[N + k] = k == N - 1 ? m[N - 1][k].carry : m[N - 1][k + 1].sum;
    cout[k] = m[k][N - 1].carry;
  }

  ensure p == a * b;
}
