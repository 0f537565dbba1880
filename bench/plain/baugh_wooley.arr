// The original Baugh-Wooley array, with Chang's division into cells.

import "dftc/published/cells.arr";

array baugh_wooley(N = 5) {
  input a[N], b[N];
  output p[2 * N];
  let L = N - 1;

  for r in 1..N, k in 0..L {
    m[r][k] = multiply_add(r == L ? ~a[k] : a[k], b[r],
      s: k == L - 1 ? a[L] & ~b[r - 1] : r == 1 ? a[k + 1] & b[0] : m[r - 1][k + 1].sum,
      c: r == 1 ? 0 : m[r - 1][k].carry);
  }
  signs = sign_adder(a[L], b[L]);
  for k in 0..N + 1 {
    f[k] = full_adder(
      x: k == N ? 1 : k == L ? signs.sum : m[L][k].sum,
      y: k == N ? signs.carry : k == 0 ? a[L] : m[L][k - 1].carry,
      z: k == 0 ? b[L] : f[k - 1].carry);
    p[L + k] = f[k].sum;
  }
  for r in 0..L {
    p[r] = r == 0 ? a[0] & b[0] : m[r][0].sum;
  }

  ensure signed(p) == signed(a) * signed(b);
}
