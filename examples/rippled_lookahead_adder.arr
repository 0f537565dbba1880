// Carry-lookahead blocks of m bits, with the carry rippling from block to block.

import "dftc/adder_parts.arr";

array rippled_lookahead_adder(N = 16, m = 4) {
  input a[N], b[N], cin;
  output s[N + 1];

  add = lookahead_blocks<N, m, AHEAD: 1>(a, b, cin);
  for k in 0..N + 1 {
    s[k] = add.s[k];
  }

  ensure s == a + b + cin;
}
