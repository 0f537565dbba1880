// Chang's modified restoring divider (MRSD), from section 4.2 of "The Design of C-Testable Arithmetic Units".
// A parity chain from a to b shows the errors that `keep` hides. The thesis's vectors are for N a multiple of 4.
// q is the row of borrows, so the complement of the quotient. Above the remainder, r holds the top difference
// of each earlier row.

import "dftc/published/cells.arr";

cell mcs(x, y, z, keep, a) -> (diff, borrow, b) {
  diff = keep ? x : x ^ y ^ z;
  borrow = maj(~x, y, z);
  b = a ^ y ^ z;
}

array chang_restoring_divider(N = 4) {
  input n[2 * N - 1], d[N];
  test input a[2 * N - 1], z[N], test1, test2;
  output r[2 * N - 1], q[N];
  test output b[2 * N - 1];

  for i in 0..N {
    keep[i] = xor_gate(c[i][N - 1].borrow, i % 2 == 0 ? test1 : test2);
    for k in 0..N {
      c[i][k] = mcs(
        x: i == 0 || k == 0 ? n[N - 1 - i + k] : c[i - 1][k - 1].diff,
        y: d[k],
        z: k == 0 ? z[N - 1 - i] : c[i][k - 1].borrow,
        keep: keep[i],
        a: i == 0 || k == 0 ? a[N - 1 - i + k] : c[i - 1][k - 1].b);
    }
    if i < N - 1 {
      r[2 * N - 2 - i] = c[i][N - 1].diff;
      b[2 * N - 2 - i] = c[i][N - 1].b;
    }
    q[N - 1 - i] = c[i][N - 1].borrow;
    r[i] = c[N - 1][i].diff;
    b[i] = c[N - 1][i].b;
  }

  assume d < 2 ** (N - 1) && n < d * 2 ** N;
  ensure 2 ** N - 1 - q == n / d && r[0..N] == n % d;
}
