// Ripple blocks of m bits, with lookahead for the carry from block to block.

import "dftc/adder_parts.arr";

array block_lookahead_adder(N = 16, m = 4) {
  input a[N], b[N], cin;
  output s[N + 1];

  add = lookahead_blocks<N, m, AHEAD: 0>(a, b, cin);
  for k in 0..N + 1 {
    s[k] = add.s[k];
  }

  ensure s == a + b + cin;
}
