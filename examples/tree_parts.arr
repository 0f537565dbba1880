// Parts for carry-save trees. A word has W bits, of which only a span can be other than 0.
// Use them with: import "dftc/tree_parts.arr";

import "dftc/cells.arr";

// Three words in, two out. x spans bits X0..X1, and so on. A column gets the smallest adder that it needs.
array carry_save(W, X0, X1, Y0, Y1, Z0, Z1) {
  input x[W], y[W], z[W];
  output s[W], c[W];
  wire up[W];

  for k in 0..W {
    let X = X0 <= k && k < X1;
    let Y = Y0 <= k && k < Y1;
    let Z = Z0 <= k && k < Z1;
    if X + Y + Z == 3 {
      f[k] = full_adder(x[k], y[k], z[k]);
      s[k] = f[k].sum;
      up[k] = f[k].carry;
    } else if X + Y + Z == 2 {
      h[k] = half_adder(X ? x[k] : y[k], Z ? z[k] : y[k]);
      s[k] = h[k].sum;
      up[k] = h[k].carry;
    } else {
      s[k] = X ? x[k] : Y ? y[k] : Z ? z[k] : 0;
      up[k] = 0;
    }
    c[k] = k == 0 ? 0 : up[k - 1];
  }
}

// Adds two words, where y is 0 below bit FROM.
array ripple(W, FROM) {
  input x[W], y[W];
  output s[W];

  for k in 0..W {
    if k < FROM {
      s[k] = x[k];
    } else if k == FROM {
      h = half_adder(x[k], y[k]);
      s[k] = h.sum;
    } else {
      f[k] = full_adder(x[k], y[k], k == FROM + 1 ? h.carry : f[k - 1].carry);
      s[k] = f[k].sum;
    }
  }
}

// Adds M rows one after another. Row r spans N bits from FIRST + r.
array row_chain(M, W, N, FIRST) {
  input rows[M * W];
  output s[W], c[W];

  for r in 2..M {
    let AT = FIRST + r;
    add[r] = carry_save<W, FIRST, AT - 1 + N - (r == 2), AT - 1, AT - 1 + N, AT, AT + N>(
      x: r == 2 ? rows[0..W] : add[r - 1].s,
      y: r == 2 ? rows[W..2 * W] : add[r - 1].c,
      z: rows[r * W..(r + 1) * W]);
  }
  s = M > 2 ? add[M - 1].s : rows[0..W];
  c = M > 2 ? add[M - 1].c : M == 2 ? rows[W..2 * W] : 0;
}

// Wallace's tree: each level turns every three rows into two, and hands on those left over.
// Row r lies within N bits from FIRST + r * STEP / UNIT, rounded down.
array wallace_tree(M, W, N, FIRST = 0, STEP = 1, UNIT = 1) {
  input rows[M * W];
  output s[W], c[W];

  if M <= 2 {
    s = rows[0..W];
    c = M == 2 ? rows[W..2 * W] : 0;
  } else {
    let G = M / 3;
    wire next[(M - G) * W];
    for g in 0..G {
      let X = FIRST + 3 * g * STEP / UNIT;
      let Y = FIRST + (3 * g + 1) * STEP / UNIT;
      let Z = FIRST + (3 * g + 2) * STEP / UNIT;
      add[g] = carry_save<W, X, X + N, Y, Y + N, Z, Z + N>(
        rows[3 * g * W..(3 * g + 1) * W], rows[(3 * g + 1) * W..(3 * g + 2) * W], rows[(3 * g + 2) * W..(3 * g + 3) * W]);
      next[2 * g * W..(2 * g + 1) * W] = add[g].s;
      next[(2 * g + 1) * W..(2 * g + 2) * W] = add[g].c;
    }
    for k in 3 * G * W..M * W {
      next[k - G * W] = rows[k];
    }
    let EARLIER = (STEP + 2 * UNIT - 1) / (2 * UNIT);
    let WIDER = max(1, (2 * STEP + UNIT - 1) / UNIT);
    rest = wallace_tree<M - G, W, N + EARLIER + WIDER, FIRST - EARLIER, 3 * STEP, 2 * UNIT>(next);
    s = rest.s;
    c = rest.c;
  }
}

// Adds M rows by halves, with a 4-2 adder at each join. Row r spans N bits from FIRST + r * STEP.
array four_two_tree(M, W, N, FIRST, STEP) {
  input rows[M * W];
  output s[W], c[W];

  if M <= 2 {
    s = rows[0..W];
    c = M == 2 ? rows[W..2 * W] : 0;
  } else {
    let L = (M + 1) / 2;
    let H = M - L;
    let MIDDLE = FIRST + L * STEP;
    lo = four_two_tree<L, W, N, FIRST, STEP>(rows[0..L * W]);
    hi = four_two_tree<H, W, N, MIDDLE, STEP>(rows[L * W..M * W]);

    // Where the words of each half end, and where their carries start.
    let LO_END = MIDDLE - STEP + N + (L > 4);
    let HI_END = MIDDLE + (H - 1) * STEP + N + (H > 4);
    let LO_CARRY = FIRST + STEP + 2 * clog2(L + 1) - 4 + (L == 3);
    let HI_CARRY = MIDDLE + STEP + 2 * clog2(H + 1) - 4 + (H == 3);
    u = carry_save<W, FIRST, LO_END - (L == 2) * STEP, LO_CARRY, LO_END, MIDDLE, HI_END - (H == 2) * STEP>(
      lo.s, lo.c, hi.s);
    if H == 1 {
      s = u.s;
      c = u.c;
    } else {
      v = carry_save<W, FIRST, HI_END - (H == 2) * STEP, LO_CARRY + 1, LO_END + 1, HI_CARRY, HI_END>(u.s, u.c, hi.c);
      s = v.s;
      c = v.c;
    }
  }
}

cell product_bit(a, b) -> (pp) {
  pp = a & b;
}

// N rows of 2N bits, one after another. Row r is a * b[r] * 2 ** r.
array partial_products(N = 4) {
  input a[N], b[N];
  output rows[N * 2 * N];

  for r in 0..N, k in 0..2 * N {
    if r <= k && k < r + N {
      g[r][k - r] = product_bit(a[k - r], b[r]);
      rows[r * 2 * N + k] = g[r][k - r];
    } else {
      rows[r * 2 * N + k] = 0;
    }
  }
}
