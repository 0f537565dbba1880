// Carry-select adder: each block of m bits adds by lookahead for both values of its carry-in, and
// the true one picks the sum.

import "dftc/adder_parts.arr";

cell select(cin, if_one, if_zero) -> (y) {
  y = cin ? if_one : if_zero;
}

array select_block(N = 4) {
  input a[N], b[N], cin;
  output s[N], cout;

  bits = generate_propagate<N>(a, b);
  pick[0] = select(cin, ~bits.p[0], bits.p[0]);
  for k in 1..N {
    zero[k] = group_generate<k>(bits.g[0..k], bits.p[0..k]);
    one[k] = group_generate<k>(bits.g[0..k], bits.p[0..k]);
    passes[k] = wide_gate<k>(bits.p[0..k]);
    pick[k] = select(cin, bits.p[k] ^ (one[k].y | passes[k].y), bits.p[k] ^ zero[k].y);
  }
  for k in 0..N {
    s[k] = pick[k];
  }
  outer = lookahead<N>(bits.g, bits.p, cin);
  cout = outer.cout;
}

array carry_select_adder(N = 16, m = 4) {
  input a[N], b[N], cin;
  output s[N + 1];
  let BLOCKS = (N + m - 1) / m;

  for i in 0..BLOCKS {
    let LO = i * m;
    let W = min(m, N - LO);
    block[i] = select_block<W>(a[LO..LO + W], b[LO..LO + W], i == 0 ? cin : block[i - 1].cout);
    for k in 0..W {
      s[LO + k] = block[i].s[k];
    }
  }
  s[N] = block[BLOCKS - 1].cout;

  ensure s == a + b + cin;
}
