// Carry-completion adder. A carry of one and a carry of zero each have a rail, and `done` rises
// when every position has one of them. Once settled it is always 1.

import "dftc/adder_parts.arr";

array carry_completion_adder(N = 16) {
  input a[N], b[N], cin;
  output s[N + 1], done;
  wire ones[N + 1], zeros[N + 1], settled[N];

  bits = generate_propagate<N>(a, b);
  ones[0] = cin;
  zeros[0] = ~cin;
  for k in 0..N {
    one[k] = carry_step(bits.g[k], bits.p[k], ones[k]);
    zero[k] = carry_step(~(a[k] | b[k]), bits.p[k], zeros[k]);
    ones[k + 1] = one[k];
    zeros[k + 1] = zero[k];
    s[k] = bits.p[k] ^ ones[k];
    settled[k] = k == 0 ? one[k] | zero[k] : settled[k - 1] & (one[k] | zero[k]);
  }
  s[N] = ones[N];
  done = settled[N - 1];

  ensure s == a + b + cin;
  ensure done == 1;
}
