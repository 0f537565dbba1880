// A chain of QCA1 gates with one control input and one tap a gate, after Ma et al.
// Compile it with --fault-model multi-cell.

import "gates.arr";

array qca1_controlled(N = 8) {
  input x[2], control[N];
  output y[2], tap[N];

  for i in 0..N {
    g[i] = qca1(
      x1: i == 0 ? x[1] : g[i - 1].y1,
      x2: i == 0 ? x[0] : g[i - 1].y2,
      x3: control[i]);
    tap[i] = g[i].y3;
  }
  y[1] = g[N - 1].y1;
  y[0] = g[N - 1].y2;
}
