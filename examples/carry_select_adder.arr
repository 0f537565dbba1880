// Carry-select adder: each block of m bits adds by lookahead for both values of its carry-in, and
// the true one picks the sum.

import "dftc/adder_parts.arr";

cell select(cin, if_one, if_zero) -> (y) {
  y = cin ? if_one : if_zero;
}

array select_block(N = 4) {
  input a[N], b[N], cin;
  output s[N], cout;
  wire g_if_one[N];

  bits = generate_propagate<N>(a, b);
  pick[0] = select(cin, ~bits.p[0], bits.p[0]);
  for k in 1..N {
    zero[k] = group_generate<k>(bits.g[0..k], bits.p[0..k]);
    one[k] = group_generate<k>(g_if_one[0..k], bits.p[0..k]);
    pick[k] = select(cin, bits.p[k] ^ one[k].y, bits.p[k] ^ zero[k].y);
    // With a carry-in of 1, either operand bit of the first position starts a carry.
    g_if_one[k - 1] = k == 1 ? a[0] | b[0] : bits.g[k - 1];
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
