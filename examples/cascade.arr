// Maitra cascade of OR, XOR and AND cells in turn. At N = 3 it is Thurber's worked example of fault location.
// With --dft none --locate, 2(N + 1) vectors find the faulty cell.

cell either(x, y) -> (z) { z = x | y; }
cell differ(x, y) -> (z) { z = x ^ y; }
cell both(x, y) -> (z) { z = x & y; }

array cascade(N = 3) {
  input x[N + 1];
  output f;
  wire y[N + 1];

  y[0] = x[0];
  for i in 1..N + 1 {
    if i % 3 == 1 {
      c[i] = either(x[i], y[i - 1]);
    } else if i % 3 == 2 {
      c[i] = differ(x[i], y[i - 1]);
    } else {
      c[i] = both(x[i], y[i - 1]);
    }
    y[i] = c[i];
  }
  f = y[N];
}
