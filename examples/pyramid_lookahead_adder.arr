// Lookahead adder as a binary tree: generate and propagate go up it, and the carries come down.

import "dftc/adder_parts.arr";

array pyramid(N = 16) {
  input a[N], b[N], cin;
  output s[N], g, p;
  let H = N / 2;

  if N == 1 {
    h = half_adder(a[0], b[0]);
    g = h.carry;
    p = h.sum;
    s[0] = p ^ cin;
  } else {
    lo = pyramid<H>(a[0..H], b[0..H], cin);
    down = carry_step(lo.g, lo.p, cin);
    hi = pyramid<N - H>(a[H..N], b[H..N], down);
    up = join_groups(hi.g, hi.p, lo.g, lo.p);
    g = up.g;
    p = up.p;
    for k in 0..N {
      s[k] = k < H ? lo.s[k] : hi.s[k - H];
    }
  }
}

array pyramid_lookahead_adder(N = 16) {
  input a[N], b[N], cin;
  output s[N + 1];

  root = pyramid<N>(a, b, cin);
  last = carry_step(root.g, root.p, cin);
  for k in 0..N {
    s[k] = root.s[k];
  }
  s[N] = last;

  ensure s == a + b + cin;
}
