// Zero detector. Its chain masks errors, and never returns to 1 once it has fallen.

cell still_zero(x, before) -> (after) {
  after = before & ~x;
}

array zero_detector(N = 8) {
  input x[N];
  output zero;

  for k in 0..N {
    c[k] = still_zero(x[k], k == 0 ? 1 : c[k - 1]);
  }
  zero = c[N - 1];

  ensure zero == (x == 0);
}
