// A chain of Fredkin gates with one control input and one tap a gate, after Ma et al.
// Compile it with --fault-model multi-cell.

import "gates.arr";

array fredkin_controlled(N = 8) {
  input x[2], control[N];
  output y[2], tap[N];

  for i in 0..N {
    g[i] = fredkin(
      u: control[i],
      x1: i == 0 ? x[1] : g[i - 1].v,
      x2: i == 0 ? x[0] : g[i - 1].y1);
    tap[i] = g[i].y2;
  }
  y[1] = g[N - 1].v;
  y[0] = g[N - 1].y1;
}
