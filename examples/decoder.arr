// Active-low decoder tree of N levels: output number `address` is 0 while `off` is, and the others are 1.

cell split(off, z) -> (low, high) {
  low = off | z;
  high = off | ~z;
}

array decoder(N = 3) {
  input off, address[N];
  output y[2 ** N];

  for l in 0..N, k in 0..2 ** l {
    node[l][k] = split(
      off: l == 0 ? off : k % 2 == 0 ? node[l - 1][k / 2].low : node[l - 1][k / 2].high,
      z: address[N - 1 - l]);
  }
  for k in 0..2 ** (N - 1) {
    y[2 * k] = node[N - 1][k].low;
    y[2 * k + 1] = node[N - 1][k].high;
  }

  ensure y == 2 ** 2 ** N - 1 - (1 - off) * 2 ** address;
}
