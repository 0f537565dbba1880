// Incrementer. A carry that has died cannot be raised again further up.

import "dftc/cells.arr";

array incrementer(N = 8) {
  input x[N];
  output y[N + 1];

  for k in 0..N {
    h[k] = half_adder(x[k], k == 0 ? 1 : h[k - 1].carry);
    y[k] = h[k].sum;
  }
  y[N] = h[N - 1].carry;

  ensure y == x + 1;
}
