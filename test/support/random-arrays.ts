import fc from 'fast-check';

const table = (inputs, outputs) =>
  fc
    .array(fc.nat(2 ** outputs - 1), { minLength: 2 ** inputs, maxLength: 2 ** inputs })
    .map((words) =>
      words
        .map(
          (word, row) =>
            `${row.toString(2).padStart(inputs, '0')} -> ${word.toString(2).padStart(outputs, '0')};`,
        )
        .join(' '),
    );

/** Sources of arrays with a random table in every cell. */
export const RANDOM_ARRAYS = {
  'chain of one state bit and an output': table(2, 2).map(
    (rows) => `
      cell t(state, x) -> (next, z) table { ${rows} }
      array chain(N = 6) {
        input x[N];
        output z[N];
        for k in 0..N { c[k] = t(k == 0 ? 0 : c[k - 1].next, x[k]); z[k] = c[k].z; }
      }`,
  ),
  'chain of two state bits': table(3, 2).map(
    (rows) => `
      cell t(u, v, x) -> (nu, nv) table { ${rows} }
      array chain(N = 6) {
        input x[N], u, v;
        output y, z;
        for k in 0..N { c[k] = t(k == 0 ? u : c[k - 1].nu, k == 0 ? v : c[k - 1].nv, x[k]); }
        y = c[N - 1].nu;
        z = c[N - 1].nv;
      }`,
  ),
  'grid of two inputs': table(2, 2).map((rows) => grid(rows, '', '')),
  'grid with a broadcast': table(3, 2).map((rows) => grid(rows, ', a', ', a[j]')),
};

const grid = (rows, pin, connection) => `
  cell t(x, z${pin}) -> (right, down) table { ${rows} }
  array grid(N = 6) {
    input left[N], top[N]${pin && ', a[N]'};
    output right[N], bottom[N];
    for i in 0..N, j in 0..N {
      c[i][j] = t(j == 0 ? left[i] : c[i][j - 1].right, i == 0 ? top[j] : c[i - 1][j].down${connection});
    }
    for i in 0..N { right[i] = c[i][N - 1].right; bottom[i] = c[N - 1][i].down; }
  }`;
