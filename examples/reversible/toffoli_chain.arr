// A chain of Toffoli gates with listed faults, after Ma et al.
// Compile it with --fault-model multi-cell. It needs no test hardware.

import "gates.arr";

array toffoli_chain(N = 8) {
  input x[3];
  output y[3];

  for i in 0..N {
    g[i] = toffoli(
      x1: i == 0 ? x[2] : g[i - 1].y1,
      x2: i == 0 ? x[1] : g[i - 1].y2,
      x3: i == 0 ? x[0] : g[i - 1].y3);
  }
  y[2] = g[N - 1].y1;
  y[1] = g[N - 1].y2;
  y[0] = g[N - 1].y3;
}
