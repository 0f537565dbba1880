// Multiplier in GF(2^N), modulo x^N + f. Cells have five inputs, and each row's top bit is broadcast along the next.

cell step(a, b, f, overflow, shifted) -> (y) {
  y = (a & b) ^ (f & overflow) ^ shifted;
}

array galois_multiplier(N = 8) {
  input a[N], b[N], f[N];
  output p[N];

  for r in 0..N, k in 0..N {
    m[r][k] = step(a[k], b[N - 1 - r], f[k],
      overflow: r == 0 ? 0 : m[r - 1][N - 1],
      shifted: r == 0 || k == 0 ? 0 : m[r - 1][k - 1]);
  }
  for k in 0..N {
    p[k] = m[N - 1][k];
  }

  assume a == 2 ** (N - 1) && b == 2;
  ensure N == 1 || p == f;
}
