// Hong's multiplier, whose summands can hold their values. With its one test pin high, the rows that b selects
// take a, and the others keep what they had, so the adders can be given any summands. N is at least 3.
// Hong holds them on pass transistors and has the pin the other way up; here flip-flops do the holding.

import "dftc/cells.arr";

cell summand(hold, a, b, kept) -> (p) {
  p = hold & ~b ? kept : a & b;
}

array hong_multiplier(N = 8) {
  input a[N], b[N];
  test input hold;
  output p[2 * N];

  for r in 0..N, k in 0..N {
    s[r][k] = summand(hold, a[k], b[r], kept: reg(s[r][k]));
  }

  // N * N - 2 * N full adders and N half adders, the fewest possible. Cell c[r][k] has the weight r + k + 1,
  // and the last row ripples.
  for r in 0..N, k in 0..N - 1 {
    if k == 0 {
      c[r][k] = half_adder(r == 0 ? s[0][1] : c[r - 1][1].sum, r == 0 ? s[1][0] : c[r - 1][0].carry);
    } else {
      c[r][k] = full_adder(
        x: r == 0 ? s[0][k + 1] : k == N - 2 ? s[r][N - 1] : c[r - 1][k + 1].sum,
        y: r == 0 ? s[1][k] : c[r - 1][k].carry,
        z: r == N - 1 ? c[r][k - 1].carry : r == 0 ? s[2][k - 1] : k == N - 2 ? s[r + 1][N - 2] : s[k + 2][r - 1]);
    }
  }
  p[0] = s[0][0];
  for r in 0..N { p[r + 1] = c[r][0].sum; }
  for k in 1..N - 1 { p[N + k] = c[N - 1][k].sum; }
  p[2 * N - 1] = c[N - 1][N - 2].carry;

  ensure p == a * b;
}
