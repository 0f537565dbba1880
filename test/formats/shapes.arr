// Arrays whose shapes the drawing must cope with.

import "dftc/cells.arr";

cell pair(x, y) -> (z) {
  z = x ^ y;
}

array triangle(N = 8) {
  input a[N], b[N];
  output y[N];
  for r in 0..N, k in 0..r + 1 {
    t[r][k] = pair(k == 0 ? a[r] : t[r][k - 1], k == r ? b[k] : t[r - 1][k]);
  }
  for r in 0..N {
    y[r] = t[r][r];
  }
}

array tree(N = 16) {
  input x[N];
  output y;
  if N == 1 {
    y = x[0];
  } else {
    lo = tree<N / 2>(x: x[0..N / 2]);
    hi = tree<N - N / 2>(x: x[N / 2..N]);
    join = pair(lo.y, hi.y);
    y = join;
  }
}

array line(N = 8) {
  input a[N], b[N], cin;
  output s[N];
  for k in 0..N {
    f[k] = full_adder(a[k], b[k], k == 0 ? cin : f[k - 1].carry);
    s[k] = f[k].sum;
  }
}

array stack(N = 8) {
  input a[N], b[N], c[N];
  output s[N];
  for r in 0..N {
    if r == 0 {
      row[r] = line<N>(a: a, b: b, cin: c[r]);
    } else {
      row[r] = line<N>(a: row[r - 1].s, b: b, cin: c[r]);
    }
  }
  for k in 0..N {
    s[k] = row[N - 1].s[k];
  }
}
