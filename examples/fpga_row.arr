// A row of FPGA logic modules chained for test, after Liu, Huang and Lombardi. Every EVERY-th module is a
// sequential one, with a flip-flop behind it; EVERY = 0 leaves them all combinational.
// Their corrected test is in fpga_row.vec for these defaults, and in fpga_row_combinational.vec for EVERY = 0.

cell c_module(a1, b1, d00, d01, d10, d11, a0, b0) -> (y) {
  let s1 = a1 | b1;
  let s0 = a0 & b0;
  let m1 = (s1 & d01) | (~s1 & d00);
  let m2 = (s1 & d11) | (~s1 & d10);
  y = (s0 & m2) | (~s0 & m1);
}

cell s_module(a1, b1, d00, d01, d10, d11, a0) -> (y) {
  let s1 = a1 | b1;
  let m1 = (s1 & d01) | (~s1 & d00);
  let m2 = (s1 & d11) | (~s1 & d10);
  y = (a0 & m2) | (~a0 & m1);
}

// The pass transistors: the chain goes to a0 in phase 0 and to b0 in phase 1, and the other pin is held at 1.
cell steer(phase, chain) -> (a0, b0) {
  a0 = chain | phase;
  b0 = chain | ~phase;
}

array fpga_row(N = 8, EVERY = 2) {
  input phase, first, a1[N], b1[N], d00[N], d01[N], d10[N], d11[N];
  output last;

  wire chain[N + 1];
  chain[0] = first;
  for i in 0..N {
    if EVERY > 0 && i % EVERY == 0 {
      m[i] = s_module(a1[i], b1[i], d00[i], d01[i], d10[i], d11[i], a0: chain[i]);
      chain[i + 1] = reg(m[i]);
    } else {
      s[i] = steer(phase, chain[i]);
      m[i] = c_module(a1[i], b1[i], d00[i], d01[i], d10[i], d11[i], s[i].a0, s[i].b0);
      chain[i + 1] = m[i];
    }
  }
  last = chain[N];
}
