// Two-level lookahead adder: superblocks of M blocks of m bits, each with a lookahead carry-out.
// The carries into the blocks ripple, or with BETWEEN = 1 come from lookahead; WITHIN = 1 does the
// same for the carries inside a block.

import "dftc/adder_parts.arr";

array superblock(N = 16, m = 4, BETWEEN = 0, WITHIN = 0) {
  input a[N], b[N], cin;
  output s[N], cout;
  let BLOCKS = (N + m - 1) / m;
  wire g[BLOCKS], p[BLOCKS];

  for i in 0..BLOCKS {
    let LO = i * m;
    let W = min(m, N - LO);
    bits[i] = generate_propagate<W>(a[LO..LO + W], b[LO..LO + W]);
    generates[i] = group_generate<W>(bits[i].g, bits[i].p);
    propagates[i] = wide_gate<W>(bits[i].p);
    g[i] = generates[i].y;
    p[i] = propagates[i].y;
    inner[i] = carries<W, WITHIN>(bits[i].g, bits[i].p, between.c[i]);
    for k in 0..W {
      s[LO + k] = bits[i].p[k] ^ inner[i].c[k];
    }
  }
  between = carries<BLOCKS, BETWEEN>(g, p, cin);
  outer = lookahead<BLOCKS>(g, p, cin);
  cout = outer.cout;
}

array superblock_lookahead_adder(N = 32, m = 4, M = 4, BETWEEN = 0, WITHIN = 0) {
  input a[N], b[N], cin;
  output s[N + 1];
  let COUNT = (N + m * M - 1) / (m * M);

  for i in 0..COUNT {
    let LO = i * m * M;
    let W = min(m * M, N - LO);
    part[i] = superblock<W, m, BETWEEN, WITHIN>(a[LO..LO + W], b[LO..LO + W], i == 0 ? cin : part[i - 1].cout);
    for k in 0..W {
      s[LO + k] = part[i].s[k];
    }
  }
  s[N] = part[COUNT - 1].cout;

  ensure s == a + b + cin;
}
