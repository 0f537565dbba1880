// Carry-lookahead adder in one block: each carry is a sum of products of its own. SHARE = 0 also
// gives each product its own gates, about N ** 3 / 6 in all.

import "dftc/adder_parts.arr";

array flat_lookahead_adder(N = 16, SHARE = 1) {
  input a[N], b[N], cin;
  output s[N + 1];

  add = lookahead_blocks<N, N, AHEAD: 1, SHARE: SHARE>(a, b, cin);
  for k in 0..N + 1 {
    s[k] = add.s[k];
  }

  ensure s == a + b + cin;
}
