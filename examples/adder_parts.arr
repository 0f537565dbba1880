// Parts for fast adders, and an adder of lookahead blocks made from them. A position generates a
// carry (g = a & b) or propagates one (p = a ^ b). Use them with: import "dftc/adder_parts.arr";

import "dftc/cells.arr";

// The carry out of a position or a group.
cell carry_step(g, p, cin) -> (cout) {
  cout = g | p & cin;
}

// Two neighbouring groups as one.
cell join_groups(g_hi, p_hi, g_lo, p_lo) -> (g, p) {
  g = g_hi | p_hi & g_lo;
  p = p_hi & p_lo;
}

array generate_propagate(N = 4) {
  input a[N], b[N];
  output g[N], p[N];

  for k in 0..N {
    h[k] = half_adder(a[k], b[k]);
    g[k] = h[k].carry;
    p[k] = h[k].sum;
  }
}

// A wide AND gate, or with OR = 1 a wide OR gate, as a balanced tree.
array wide_gate(N = 4, OR = 0) {
  input x[N];
  output y;

  if N == 1 {
    y = x[0];
  } else {
    lo = wide_gate<N / 2, OR>(x[0..N / 2]);
    hi = wide_gate<N - N / 2, OR>(x[N / 2..N]);
    y = OR ? lo.y | hi.y : lo.y & hi.y;
  }
}

// The carry out of N positions as a sum of products. With SHARE = 1 the products share their
// common factors; otherwise each has gates of its own.
array lookahead(N = 4, SHARE = 0) {
  input g[N], p[N], cin;
  output cout;
  wire passes[N], term[N + 1];

  for k in 0..N {
    if SHARE && k < N - 1 {
      passes[k] = passes[k + 1] & p[k];
    } else {
      all[k] = wide_gate<N - k>(p[k..N]);
      passes[k] = all[k].y;
    }
    term[k] = (k == 0 ? cin : g[k - 1]) & passes[k];
  }
  term[N] = g[N - 1];
  any = wide_gate<N + 1, 1>(term);
  cout = any.y;
}

// Whether N positions together generate a carry.
array group_generate(N = 4) {
  input g[N], p[N];
  output y;

  if N == 1 {
    y = g[0];
  } else {
    ahead = lookahead<N - 1>(g[1..N], p[1..N], cin: g[0]);
    y = ahead.cout;
  }
}

// The carry into each of N positions: by lookahead if AHEAD = 1, and otherwise rippled.
array carries(N = 4, AHEAD = 1, SHARE = 0) {
  input g[N], p[N], cin;
  output c[N];

  c[0] = cin;
  for k in 1..N {
    if AHEAD {
      ahead[k] = lookahead<k, SHARE>(g[0..k], p[0..k], cin);
      c[k] = ahead[k].cout;
    } else {
      step[k] = carry_step(g[k - 1], p[k - 1], c[k - 1]);
      c[k] = step[k];
    }
  }
}

// A ripple adder whose carry-in also skips to its carry-out when every position would pass it on.
array skip_block(N = 4) {
  input a[N], b[N], cin;
  output s[N], cout, skips;
  wire passes[N];

  for k in 0..N {
    f[k] = full_adder(a[k], b[k], k == 0 ? cin : f[k - 1].carry);
    s[k] = f[k].sum;
    passes[k] = a[k] | b[k];
  }
  all = wide_gate<N>(passes);
  skips = all.y;
  skip = carry_step(g: f[N - 1].carry, p: skips, cin: cin);
  cout = skip;
}

// Blocks of m bits in a chain, each with a lookahead carry-out. AHEAD chooses the carries inside them.
array lookahead_blocks(N = 8, m = 4, AHEAD = 1, SHARE = 0) {
  input a[N], b[N], cin;
  output s[N + 1];
  let BLOCKS = (N + m - 1) / m;
  wire c[BLOCKS + 1];

  c[0] = cin;
  for i in 0..BLOCKS {
    let LO = i * m;
    let W = min(m, N - LO);
    bits[i] = generate_propagate<W>(a[LO..LO + W], b[LO..LO + W]);
    inner[i] = carries<W, AHEAD, SHARE>(bits[i].g, bits[i].p, c[i]);
    outer[i] = lookahead<W, SHARE>(bits[i].g, bits[i].p, c[i]);
    c[i + 1] = outer[i].cout;
    for k in 0..W {
      s[LO + k] = bits[i].p[k] ^ inner[i].c[k];
    }
  }
  s[N] = c[BLOCKS];

  ensure s == a + b + cin;
}
