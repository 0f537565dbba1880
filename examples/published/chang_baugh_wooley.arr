// Chang's modified Baugh-Wooley multiplier (MBWM), from section 3.3 of "The Design of C-Testable Arithmetic
// Units". The thesis's vectors are for odd N.
//
// Multiplication needs the thesis's S3 and S4 at 1, and test inputs rest at 0, so the pins are their complements.
// The thesis has its changed cell in the last row too, where a is inverted and multiplication does reach the
// changed row. PRINTED = 1 builds that circuit, and its `ensure` fails.

import "dftc/published/cells.arr";

cell inverting_left(a, b, keep) -> (z) { z = a & ~(b ^ keep); }

cell xnor_gate(x, y) -> (z) { z = ~(x ^ y); }

array chang_baugh_wooley(N = 5, PRINTED = 0) {
  input a[N], b[N];
  test input d[N - 1], s1, s2, not_s3, not_s4, s5, s6;
  output p[2 * N];
  wire s[N][N], c[N][N];
  let L = N - 1;

  for k in 0..L - 1 {
    x[k] = chang_top(k % 2 == 0 ? s1 : s2, a[k + 1], b[0]);
  }
  for k in 0..L {
    z[k] = inverting_left(a[L], b[k], not_s3);
    w[k] = xnor_gate(a[k], not_s4);
  }
  for r in 1..N, k in 0..L {
    s[r][k] = k == L - 1 ? z[r - 1] : r == 1 ? x[k] : m[r - 1][k + 1].sum;
    c[r][k] = r == 1 ? d[k] : m[r - 1][k].carry;
    if r < L || PRINTED == 1 {
      m[r][k] = chang_mac(r == L ? w[k] : a[k], b[r], s[r][k], c[r][k]);
    } else {
      m[r][k] = multiply_add(w[k], b[r], s[r][k], c[r][k]);
    }
  }

  signs = sign_adder(a[L], b[L]);
  sign_a = xor_gate(a[L], s5);
  sign_b = xor_gate(b[L], s6);
  f[0] = full_adder(m[L][0].sum, sign_a, sign_b);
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
