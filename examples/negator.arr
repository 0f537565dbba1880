// Two's complement negation: bits are copied up to the lowest one, and inverted above it.

cell negate(x, seen) -> (y, found) {
  y = x ^ seen;
  found = x | seen;
}

array negator(N = 8) {
  input x[N];
  output y[N];

  for k in 0..N {
    c[k] = negate(x[k], k == 0 ? 0 : c[k - 1].found);
    y[k] = c[k].y;
  }

  ensure y == -x % 2 ** N;
}
