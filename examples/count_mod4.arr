// Counts the ones of x modulo 4. A run of ones repeats its states every four cells.

cell count(high, low, x) -> (next_high, next_low) {
  next_high = high ^ (low & x);
  next_low = low ^ x;
}

array count_mod4(N = 8) {
  input x[N];
  output y[2];

  for k in 0..N {
    c[k] = count(k == 0 ? 0 : c[k - 1].next_high, k == 0 ? 0 : c[k - 1].next_low, x[k]);
  }
  y[1] = c[N - 1].next_high;
  y[0] = c[N - 1].next_low;

  assume x == 2 ** N - 1;
  ensure y == N % 4;
}
