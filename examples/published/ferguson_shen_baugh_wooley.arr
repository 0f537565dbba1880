// Ferguson and Shen's modified Baugh-Wooley multiplier, from section 4 of "The Design of Two Easily-Testable VLSI
// Array Multipliers", as far as its text goes. The copy that was read ends its list of changed rows within type 2A,
// so types 2B and 5 are unchanged here, and the 55 vectors are not a complete test. They are for even N from 4.

import "dftc/published/cells.arr";

// The top row adds a & b, c and d & e. Six rows with c = 1 are changed.
cell type1(a, b, c, d, e) -> (sum, carry) table {
  00000 -> 00; 00001 -> 00; 00010 -> 00; 00011 -> 10;
  01000 -> 00; 01001 -> 00; 01010 -> 00; 01011 -> 10;
  10000 -> 00; 10001 -> 00; 10010 -> 00; 10011 -> 10;
  11000 -> 10; 11001 -> 10; 11010 -> 10; 11011 -> 01;
  00100 -> 11; 00101 -> 10; 00110 -> 01; 00111 -> 01;
  01100 -> 01; 01101 -> 10; 01110 -> 11; 01111 -> 11;
  10100 -> 10; 10101 -> 01; 10110 -> 10; 10111 -> 01;
  11100 -> 01; 11101 -> 01; 11110 -> 01; 11111 -> 11;
}

// The left edge adds a & ~b, c and d & e.
cell type2(a, b, c, d, e) -> (sum, carry) {
  let left = a & ~b;
  let right = d & e;
  sum = left ^ right ^ c;
  carry = maj(left, right, c);
}

// The same, with the rows 10100, 00100, 01110 and 11110 changed.
cell type2a(a, b, c, d, e) -> (sum, carry) table {
  0-00- -> 00; 0-010 -> 00; 0-011 -> 10;
  1000- -> 10; 10010 -> 10; 10011 -> 01;
  1100- -> 00; 11010 -> 00; 11011 -> 10;
  00100 -> 01; 00101 -> 10; 00110 -> 10; 00111 -> 01;
  01100 -> 10; 01101 -> 10; 01110 -> 01; 01111 -> 01;
  10100 -> 11; 10101 -> 01; 10110 -> 01; 10111 -> 11;
  11100 -> 10; 11101 -> 10; 11110 -> 11; 11111 -> 01;
}

// The last row adds ~a & b, s and c.
cell type4(a, b, s, c) -> (sum, carry) {
  let pp = ~a & b;
  sum = pp ^ s ^ c;
  carry = maj(pp, s, c);
}

// Where the two meet: a & ~b, c and d & ~e.
cell type5(a, b, c, d, e) -> (sum, carry) {
  let left = a & ~b;
  let right = d & ~e;
  sum = left ^ right ^ c;
  carry = maj(left, right, c);
}

array ferguson_shen_baugh_wooley(N = 6) {
  input a[N], b[N];
  test input d[N - 1], e;
  output p[2 * N];
  let L = N - 1;

  for r in 1..L {
    flip[r] = xor_gate(b[r], e);
  }
  for r in 1..N, k in 0..L - 1 {
    if r == 1 {
      m[r][k] = type1(a[k + 1], b[0], d[k], b[1], a[k]);
    } else if r < L {
      m[r][k] = ferguson_shen_mac(a[k], b[r], m[r - 1][k + 1].sum, m[r - 1][k].carry);
    } else {
      m[r][k] = type4(a[k], b[r], m[r - 1][k + 1].sum, m[r - 1][k].carry);
    }
  }
  m[1][L - 1] = type2a(a[L], b[0], d[L - 1], b[1], a[L - 1]);
  for r in 2..N {
    if r == L {
      m[r][L - 1] = type5(a[L], flip[r - 1], m[r - 1][L - 1].carry, b[r], a[L - 1]);
    } else if r % 2 == 1 {
      m[r][L - 1] = type2a(a[L], flip[r - 1], m[r - 1][L - 1].carry, b[r], a[L - 1]);
    } else {
      m[r][L - 1] = type2(a[L], flip[r - 1], m[r - 1][L - 1].carry, b[r], a[L - 1]);
    }
  }

  signs = sign_adder(a[L], b[L]);
  f[0] = full_adder(m[L][0].sum, a[L], b[L]);
  for k in 1..N {
    f[k] = full_adder(k == L ? signs.sum : m[L][k].sum, m[L][k - 1].carry, f[k - 1].carry);
  }
  f[N] = full_adder(1, signs.carry, f[L].carry);

  p[0] = a[0] & b[0];
  for r in 1..L {
    p[r] = m[r][0].sum;
  }
  for k in 0..N + 1 {
    p[L + k] = f[k].sum;
  }

  ensure signed(p) == signed(a) * signed(b);
}
