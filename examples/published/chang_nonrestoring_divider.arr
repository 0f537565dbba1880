// Chang's modified non-restoring divider (MNRD), from section 4.1 of "The Design of C-Testable Arithmetic
// Units". Two XORs a row set its carry-in and its control apart. The thesis's vectors are for even N.
// sub is the thesis's D, and is 1 to divide. Above the remainder, r holds the top sum of each earlier row.

import "dftc/published/cells.arr";

cell cas(x, y, z, sub) -> (sum, carry) {
  let t = y ^ sub;
  sum = x ^ t ^ z;
  carry = maj(x, t, z);
}

array chang_nonrestoring_divider(N = 4) {
  input n[2 * N - 1], d[N], sub;
  test input test1, test2;
  output r[2 * N - 1], q[N];
  wire t[N], control[N];

  for i in 0..N {
    t[i] = i % 2 == 0 ? test1 : test2;
    control[i] = i == 0 ? sub : next[i - 1];
    carry_in[i] = xor_gate(control[i], t[i]);
    for k in 0..N {
      c[i][k] = cas(
        x: i == 0 || k == 0 ? n[N - 1 - i + k] : c[i - 1][k - 1].sum,
        y: d[k],
        z: k == 0 ? carry_in[i] : c[i][k - 1].carry,
        sub: control[i]);
    }
    if i < N - 1 {
      next[i] = xor_gate(c[i][N - 1].carry, t[i]);
      r[2 * N - 2 - i] = c[i][N - 1].sum;
    }
    q[N - 1 - i] = c[i][N - 1].carry;
    r[i] = c[N - 1][i].sum;
  }

  assume sub == 1 && d < 2 ** (N - 1) && n < d * 2 ** N;
  ensure q == n / d;
  ensure signed(r[0..N]) == n % d - (q[0] == 1 ? 0 : d);
}
