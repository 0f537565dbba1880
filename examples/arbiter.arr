// Priority arbiter: grants the lowest request.

cell arbitrate(request, taken) -> (grant, busy) {
  grant = request & ~taken;
  busy = request | taken;
}

array arbiter(N = 8) {
  input request[N];
  output grant[N];

  for k in 0..N {
    c[k] = arbitrate(request[k], k == 0 ? 0 : c[k - 1].busy);
    grant[k] = c[k].grant;
  }

  ensure grant == request & -request;
}
