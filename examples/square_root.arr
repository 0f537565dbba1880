// Non-restoring square root: a triangle whose rows grow by one cell for each bit of the root.

cell add_or_subtract(x, y, z, sub) -> (sum, carry) {
  let t = y ^ sub;
  sum = x ^ t ^ z;
  carry = maj(x, t, z);
}

array square_root(N = 8) {
  input x[2 * N];
  output q[N];
  wire subtract[N + 1];

  // Row i subtracts 4 * root + 1 from the remainder, or adds 4 * root + 3 while that is negative.
  subtract[0] = 1;
  for i in 0..N {
    for k in 0..i + 3 {
      c[i][k] = add_or_subtract(
        x: k < 2 ? x[2 * (N - 1 - i) + k] : i == 0 ? 0 : c[i - 1][k - 2].sum,
        y: k == 0 ? 1 : k == 1 ? ~subtract[i] : k == i + 2 ? 0 : subtract[i + 2 - k],
        z: k == 0 ? subtract[i] : c[i][k - 1].carry,
        sub: subtract[i]);
    }
    subtract[i + 1] = ~c[i][i + 2].sum;
    q[N - 1 - i] = subtract[i + 1];
  }

  ensure q * q <= x && x < (q + 1) * (q + 1);
}
