import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sourceFile } from '../../src/diagnostics/source.js';
import { readBuiltDesign } from '../../src/frontends/netlist-json/read.js';
import { compile, textOf } from '../../src/index.js';
import { inputCount } from '../../src/ir/netlist.js';
import { range } from '../../src/support/collections.js';
import { modulo, seededRandom } from '../../src/support/numbers.js';
import { tableCell } from '../support/check.js';
import { circuitOf } from '../support/helpers.js';
import { cleared, tick } from '../support/reference.js';

/** Each is true first where the position or the size passes `at`, and none gives that away by its largest number. */
const THRESHOLDS = [
  (k, at) => `${k} == ${at}`,
  (k, at) => `N > ${at} && ${k} == 2`,
  (k, at) => `${k} * ${k} > ${at} * ${at} - 1`,
  (k, at) => `${k} / 4 / ${at >> 2} > 0`,
  (k, at) => `clog2(N) > clog2(${at}) && ${k} == 1`,
];

/** What a cell's side input reads in place of `usual`. */
const plants = fc.oneof(
  fc
    .record({
      form: fc.constantFrom(...THRESHOLDS),
      at: fc.integer({ min: 17, max: 30 }),
      other: fc.constantFrom('0', '1', 'shared'),
    })
    .map(
      ({ form, at, other }) =>
        (k, usual) =>
          `${form(k, at)} ? ${other} : ${usual}`,
    ),
  fc.constantFrom(
    (k, usual) => `${usual} & shared`,
    (k, usual) => `${usual} ^ shared`,
    (k, usual) => `${k} == 0 ? high : ${usual}`,
  ),
);

const COMMON = 'input shared; high = tie_high(shared);';

/** Arrays of a random cell `t` of two inputs and two outputs. */
const KINDS = {
  chain: (plant) => `input x[N], first; output z[N], last; ${COMMON}
    for k in 0..N { c[k] = t(k == 0 ? first : c[k - 1].u, ${plant('k', 'x[k]')}); z[k] = c[k].v; }
    last = c[N - 1].u;`,
  grid: (plant) => `input x[N], y[N]; output right[N], down[N]; ${COMMON}
    for i in 0..N, j in 0..N { c[i][j] = t(j == 0 ? (${plant('i', 'x[i]')}) : c[i][j - 1].u, i == 0 ? y[j] : c[i - 1][j].v); }
    for i in 0..N { right[i] = c[i][N - 1].u; down[i] = c[N - 1][i].v; }`,
  blocks: (plant) => `input x[N], first; output z[N], last; ${COMMON}
    let B = (N + 1) / 2;
    for i in 0..B, k in 0..min(2, N - 2 * i) {
      c[2 * i + k] = t(i + k == 0 ? first : c[2 * i + k - 1].u, ${plant('(2 * i + k)', 'x[2 * i + k]')});
      z[2 * i + k] = c[2 * i + k].v;
    }
    last = c[N - 1].u;`,
  recursion: (plant) => `input x[N]; output y, z; ${COMMON}
    if N == 1 { y = x[0]; z = shared; } else {
      lo = top<N / 2>(x[0..N / 2], shared); hi = top<N - N / 2>(x[N / 2..N], shared);
      c = t(lo.y ^ hi.z, ${plant('(N - 2)', 'hi.y')}); y = c.u; z = c.v ^ lo.z;
    }`,
  pipeline: (plant) => `input x[N], first; output z[N], last; ${COMMON}
    for k in 0..N { c[k] = t(k == 0 ? reg(${plant('k', 'first')}) : reg(c[k - 1].u), ${plant('(k + 1)', 'x[k]')}); z[k] = c[k].v; }
    last = c[N - 1].u;`,
  bilateral: (plant) => `input x[N], l, r; output p, q; ${COMMON}
    for k in 0..N {
      c[k] = node(k == 0 ? l : right[k - 1], k == N - 1 ? r : left[k + 1], ${plant('k', 'x[k]')});
      right[k] = reg(c[k].g); left[k] = reg(c[k].f);
    }
    p = left[0]; q = right[N - 1];`,
};

const sourceOf = (kind, words, plant) => `${tableCell('t', ['a', 'b'], ['u', 'v'], words)}
  cell tie_high(x) -> (z) { z = 1; }
  cell node(w, x, y) -> (f, g) { f = ~x & y; g = x ^ (w & y); }
  array top(N = 4) { ${KINDS[kind](plant)} }`;

/** Both netlists from reset on, under the same random operands. A combinational one takes a new input each time. */
function expectSameFunction(source, design, seed) {
  const random = seededRandom(seed);
  for (let run = 0; run < 20; run++) {
    let states = [source, design].map(cleared);
    for (let clock = 0; clock < 8; clock++) {
      const operands = source.ports.flatMap(({ direction, nets, reset }) =>
        direction === 'input' ? Array.from(nets, () => (reset ? 1 : random() & 1)) : [],
      );
      const padded = (netlist) => range(inputCount(netlist)).map((bit) => operands[bit] ?? 0);
      const [expected, got] = [source, design].map((netlist, at) =>
        tick(netlist, states[at], padded(netlist)),
      );
      expect(got.results).toBe(expected.results);
      states = [expected.next, got.next];
    }
  }
}

/** One-to-one tables pass every error, so that most arrays have a claim to lose. */
const tables = fc.oneof(
  fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
  fc.array(fc.nat(3), { minLength: 4, maxLength: 4 }),
);
const RUNS = Number(process.env.RUNS ?? 3);

test.each(Object.keys(KINDS))(
  'whatever is planted in a %s, its claim holds and its function stays',
  async (kind) => {
    const models = fc.constantFrom(
      'cell',
      'stuck-at',
      ...(kind === 'chain' ? ['functional', 'multi-cell'] : []),
    );
    const property = fc.asyncProperty(
      tables,
      plants,
      models,
      fc.constantFrom('auto', 'auto', 'none'),
      async (words, plant, faultModel, dft) => {
        const source = sourceOf(kind, words, plant);
        const { report, files, diagnostics } = await compile({ source, faultModel, dft });
        if (!report) return expect(diagnostics[0].code).toBe('multi-cell-condition');
        const text = (all, ending) => textOf(all.find(({ name }) => name.endsWith(ending)));
        const expectFunctionAt = (N, all) =>
          expectSameFunction(
            circuitOf(source, { N }).netlist,
            readBuiltDesign(sourceFile('', text(all, '.netlist.json'))).netlist,
            N,
          );
        expectFunctionAt(4, files);
        if (!report.cTestable) return;
        const { from, modulus } = report.sizes.covers;
        const sweep = [5, 6, 7, 19, 32, 33, 37].map((N) => N + modulo(from.N - N, modulus));
        for (const N of new Set(sweep)) {
          const other = await compile({ source, parameters: { N }, plan: text(files, '.plan.json') });
          expect(other.report?.faults.escaped, `${source} at N = ${N}`).toBe(0);
          expect(other.report.vectors).toBeLessThanOrEqual(report.vectors);
          expectFunctionAt(N, other.files);
        }
      },
    );
    await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: RUNS, endOnFailure: true });
  },
);
