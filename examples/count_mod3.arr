// Counts the ones of x modulo 3, from a given start. A run of ones repeats its states every three cells.

cell count(high, low, x) -> (next_high, next_low) table {
  000 -> 00; 001 -> 01;
  010 -> 01; 011 -> 10;
  100 -> 10; 101 -> 00;
  11- -> 11;
}

array count_mod3(N = 8) {
  input x[N], start[2];
  output y[2];

  for k in 0..N {
    c[k] = count(k == 0 ? start[1] : c[k - 1].next_high, k == 0 ? start[0] : c[k - 1].next_low, x[k]);
  }
  y[1] = c[N - 1].next_high;
  y[0] = c[N - 1].next_low;

  assume start < 3 && x == 2 ** N - 1;
  ensure y == (start + N) % 3;
}
