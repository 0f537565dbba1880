// Adder and subtractor of N digits of two bits each. Its cell has six inputs.

cell digit(a1, a0, b1, b0, sub, c) -> (s1, s0, carry) {
  let low = b0 ^ sub;
  let high = b1 ^ sub;
  let middle = maj(a0, low, c);
  s0 = a0 ^ low ^ c;
  s1 = a1 ^ high ^ middle;
  carry = maj(a1, high, middle);
}

array radix4_adder(N = 4) {
  input a[2 * N], b[2 * N], sub;
  output s[2 * N];

  for k in 0..N {
    d[k] = digit(a[2 * k + 1], a[2 * k], b[2 * k + 1], b[2 * k], sub, k == 0 ? sub : d[k - 1].carry);
    s[2 * k] = d[k].s0;
    s[2 * k + 1] = d[k].s1;
  }

  ensure s == (sub == 1 ? a - b : a + b) % 4 ** N;
}
