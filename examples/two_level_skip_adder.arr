// Carry-skip adder on two levels: a carry can skip a block of m bits, or a superblock of M blocks.

import "dftc/adder_parts.arr";

array skip_superblock(N = 16, m = 4) {
  input a[N], b[N], cin;
  output s[N], cout;
  let BLOCKS = (N + m - 1) / m;
  wire skips[BLOCKS];

  for i in 0..BLOCKS {
    let LO = i * m;
    let W = min(m, N - LO);
    block[i] = skip_block<W>(a[LO..LO + W], b[LO..LO + W], i == 0 ? cin : block[i - 1].cout);
    skips[i] = block[i].skips;
    for k in 0..W {
      s[LO + k] = block[i].s[k];
    }
  }
  if BLOCKS == 1 {
    cout = block[0].cout;
  } else {
    all = wide_gate<BLOCKS>(skips);
    skip = carry_step(g: block[BLOCKS - 1].cout, p: all.y, cin: cin);
    cout = skip;
  }
}

array two_level_skip_adder(N = 32, m = 4, M = 4) {
  input a[N], b[N], cin;
  output s[N + 1];
  let COUNT = (N + m * M - 1) / (m * M);

  for i in 0..COUNT {
    let LO = i * m * M;
    let W = min(m * M, N - LO);
    part[i] = skip_superblock<W, m>(a[LO..LO + W], b[LO..LO + W], i == 0 ? cin : part[i - 1].cout);
    for k in 0..W {
      s[LO + k] = part[i].s[k];
    }
  }
  s[N] = part[COUNT - 1].cout;

  ensure s == a + b + cin;
}
