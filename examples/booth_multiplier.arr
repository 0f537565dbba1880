// Signed radix-4 Booth multiplier, with a tree of 4-2 adders and a ripple-carry final adder.

import "dftc/tree_parts.arr";

// Three bits of b are a digit from -2 to 2.
cell recode(high, middle, low) -> (one, two) {
  one = middle ^ low;
  two = ~one & (high ^ middle);
}

// One bit of the digit times a, less the 1 that completes a negation.
cell select(one, two, negate, a, below) -> (pp) {
  pp = (one & a | two & below) ^ negate;
}

cell select_lowest(one, negate, a) -> (pp) {
  pp = one & a ^ negate;
}

// The sign, inverted.
cell select_sign(one, two, negate, a) -> (positive) {
  positive = ~((one | two) & a ^ negate);
}

array booth_multiplier(N = 8) {
  input a[N], b[N];
  output p[2 * N];
  let M = (N + 1) / 2;
  let W = 2 * N;
  wire rows[M * W], ones[W];

  for r in 0..M {
    let HIGH = min(2 * r + 1, N - 1);
    d[r] = recode(b[HIGH], b[2 * r], r == 0 ? 0 : b[2 * r - 1]);
    for k in 0..W {
      let I = k - 2 * r;
      if I == 0 {
        lowest[r] = select_lowest(d[r].one, b[HIGH], a[0]);
        rows[r * W + k] = lowest[r];
      } else if 0 < I && I < N {
        m[r][I] = select(d[r].one, d[r].two, b[HIGH], a[I], a[I - 1]);
        rows[r * W + k] = m[r][I];
      } else if I == N {
        sign[r] = select_sign(d[r].one, d[r].two, b[HIGH], a[N - 1]);
        rows[r * W + k] = sign[r];
      } else {
        rows[r * W + k] = 0;
      }
    }
  }
  // The 1 of each negation, and the constant that stands for the extension of all the signs.
  for k in 0..W {
    ones[k] = k < N ? (k % 2 == 0 ? b[min(k + 1, N - 1)] : 0) : k == N || (k - N) % 2 == 1 ? 1 : 0;
  }

  tree = four_two_tree<M: M, W: W, N: N + 1, FIRST: 0, STEP: 2>(rows);
  rest = carry_save<W, 0, W, 0, W, 0, W>(tree.s, tree.c, ones);
  last = ripple<W, 1>(rest.s, rest.c);
  p = last.s;

  ensure signed(p) == signed(a) * signed(b);
}
