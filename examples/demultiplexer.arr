// Demultiplexer tree of N levels: x goes to output number `address`, and the other outputs are 0.

cell steer(x, z) -> (low, high) {
  low = x & ~z;
  high = x & z;
}

array demultiplexer(N = 3) {
  input x, address[N];
  output y[2 ** N];

  root = steer(x, address[N - 1]);
  if N == 1 {
    y[0] = root.low;
    y[1] = root.high;
  } else {
    lo = demultiplexer<N - 1>(root.low, address[0..N - 1]);
    hi = demultiplexer<N - 1>(root.high, address[0..N - 1]);
    y[0..2 ** (N - 1)] = lo.y;
    y[2 ** (N - 1)..2 ** N] = hi.y;
  }

  ensure y == x * 2 ** address;
}
