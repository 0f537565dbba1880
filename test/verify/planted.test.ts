import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sourceFile } from '../../src/diagnostics/source.js';
import { readBuiltDesign } from '../../src/frontends/netlist-json/read.js';
import { compile, textOf } from '../../src/index.js';
import { inputCount } from '../../src/ir/netlist.js';
import { range } from '../../src/support/collections.js';
import { modulo, seededRandom } from '../../src/support/numbers.js';
import { tableCell } from '../support/check.js';
import { circuitOf, textsOf } from '../support/helpers.js';
import { cleared, tick } from '../support/reference.js';
import { comparedWithSource } from '../support/source-comparison.js';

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
    (k, usual) => usual,
    (k, usual) => `${usual} & shared`,
    (k, usual) => `${usual} ^ shared`,
    (k, usual) => `${k} == 0 ? high : ${usual}`,
  ),
);

const COMMON = 'input shared; high = tie_high(shared);';

const chainOf = (length, plant) => `
  for k in 0..${length} { c[k] = t(k == 0 ? first : c[k - 1].u, ${plant('k', 'x[k]')}); z[k] = c[k].v; }
  last = c[${length} - 1].u;`;

/** Arrays of a random cell `t` of two inputs and two outputs. */
const KINDS = {
  chain: (plant) => `input x[N], first; output z[N], last; ${COMMON} ${chainOf('N', plant)}`,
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
  bilateral: (plant) => `input x[N], l, r; output p, q; ${/shared|high/.test(plant('k', '')) ? COMMON : ''}
    for k in 0..N {
      c[k] = node(k == 0 ? l : right[k - 1], k == N - 1 ? r : left[k + 1], ${plant('k', 'x[k]')});
      right[k] = reg(c[k].g); left[k] = reg(c[k].f);
    }
    p = left[0]; q = right[N - 1];`,
  // Two carries of a chain meet, at a distance that follows the sizes.
  quotient: (plant, divisor) => `input x[N], first; output z[N], last, met; ${COMMON} ${chainOf('N', plant)}
    h = t(c[N / 2].u, c[N / ${divisor}].u); met = h.u;`,
  'two sizes': (
    plant,
  ) => `input x[M + N], first; output z[M + N], last, met; ${COMMON} ${chainOf('M + N', plant)}
    h = t(c[M - 1].u, c[N].u); met = h.u;`,
  oblong: (plant) => `input x[M], y[N]; output right[M], down[N]; ${COMMON}
    for i in 0..M, j in 0..N { c[i][j] = t(j == 0 ? (${plant('i', 'x[i]')}) : c[i][j - 1].u, i == 0 ? y[j] : c[i - 1][j].v); }
    for i in 0..M { right[i] = c[i][N - 1].u; }
    for j in 0..N { down[j] = c[M - 1][j].v; }`,
};

const sourceOf = (kind, words, plant, divisor) => `${tableCell('t', ['a', 'b'], ['u', 'v'], words)}
  cell tie_high(x) -> (z) { z = 1; }
  cell node(w, x, y) -> (f, g) { f = ~x & y; g = x ^ (w & y); }
  array top(${/\bM\b/.test(KINDS[kind](plant)) ? 'M = 4, ' : ''}N = 4) { ${KINDS[kind](plant, divisor)} }`;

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
/** Of each kind, so many cases must have a claim to sweep. Those without one are tried on the way. */
const RUNS = Number(process.env.RUNS ?? 1);
const SETTINGS = {
  seed: Number(process.env.SEED ?? 1),
  numRuns: RUNS,
  maxSkipsPerRun: 30,
  endOnFailure: true,
};

const text = (files, ending) => textOf(files.find(({ name }) => name.endsWith(ending)));

/** Sizes that a claim covers: at or just above each of `least`, and for two parameters pairs of those. */
function sweepOf({ from, modulus, together }, least) {
  const names = Object.keys(from);
  const at = (name, value) => Math.max(from[name], value + modulo(from[name] - value, modulus));
  const sizes = least.flatMap((value, position) =>
    (together || names.length === 1 ? [value] : [value, least[(3 * position + 1) % least.length]]).map(
      (other) => Object.fromEntries(names.map((name, own) => [name, at(name, own > 0 ? other : value)])),
    ),
  );
  return [...new Map(sizes.map((size) => [JSON.stringify(size), size])).values()];
}

/** Whether there was a claim to sweep. */
async function sweeps(source, { report, files }, least, expectFunction) {
  if (!report.cTestable) return false;
  const { covers, moreHardware } = report.sizes;
  for (const parameters of sweepOf(covers, least)) {
    const other = await compile({ source, parameters, plan: text(files, '.plan.json') });
    expect(other.report?.faults.escaped, `${source} at ${JSON.stringify(parameters)}`).toBe(0);
    expect(other.report.vectors).toBeLessThanOrEqual(report.vectors);
    if (other.report.changes.length > 0)
      expect(report.changes.length > 0 || moreHardware !== undefined).toBe(true);
    await expectFunction(parameters, other);
  }
  return true;
}

test.each(Object.keys(KINDS))(
  'whatever is planted in a %s, its claim holds and its function stays',
  async (kind) => {
    const models = fc.constantFrom(
      'cell',
      'stuck-at',
      ...(kind === 'chain' ? ['functional', 'multi-cell'] : []),
    );
    let swept = 0;
    const property = fc.asyncProperty(
      tables,
      plants,
      models,
      fc.constantFrom('auto', 'auto', 'none'),
      fc.integer({ min: 3, max: 8 }),
      async (words, plant, faultModel, dft, divisor) => {
        const source = sourceOf(kind, words, plant, divisor);
        const result = await compile({ source, faultModel, dft });
        if (!result.report) expect(result.diagnostics[0].code).toBe('multi-cell-condition');
        fc.pre(result.report !== undefined);
        const expectFunction = (parameters, { files }) =>
          expectSameFunction(
            circuitOf(source, parameters).netlist,
            readBuiltDesign(sourceFile('', text(files, '.netlist.json'))).netlist,
            parameters.N,
          );
        expectFunction({ N: 4 }, result);
        const least = [5, 6, 7, 19, 32, 33, 37, ...(kind === 'quotient' ? [59, 89, 131] : [])];
        fc.pre(await sweeps(source, result, least, expectFunction));
        swept++;
      },
    );
    await fc.assert(property, SETTINGS);
    expect(swept).toBe(RUNS);
  },
);

/** The further edge of each, and the condition under which it clears the registers. */
const RESETS = {
  none: ['', ''],
  synchronous: ['', 'rst'],
  'active high': ['or posedge rst', 'rst'],
  'active low': ['or negedge rst', '!rst'],
};

/** A chain of the random cell behind a row of registers. Where `loops`, the cells read those in place of the inputs. */
function clockedVerilog(words, [edge, clears], hasEnable, loops) {
  const column = (bit) =>
    words
      .flatMap((word, row) => ((word >> bit) & 1 ? `${row & 2 ? '' : '~'}a & ${row & 1 ? '' : '~'}b` : []))
      .join(' | ') || "1'b0";
  return `module t(input a, b, output u, v); assign u = ${column(1)}, v = ${column(0)}; endmodule
    module top #(parameter N = 4) (input clk, rst, en, first, input [N-1:0] x, output reg [N:0] q);
      wire [N:0] c; wire [N-1:0] z; assign c[0] = first; genvar k;
      for (k = 0; k < N; k = k + 1) begin : row t u(c[k], ${loops ? 'x[k] & q[k]' : 'x[k]'}, c[k+1], z[k]); end
      always @(posedge clk ${edge}) ${clears && `if (${clears}) q <= 0; else`} ${hasEnable ? 'if (en)' : ''} q <= {c[N], z};
    endmodule`;
}

test('clocked Verilog keeps its claim and its function, with each kind of reset and enable', async () => {
  const swept = new Set();
  const cases = fc.sample(fc.tuple(fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }), fc.boolean()), {
    ...SETTINGS,
    numRuns: 8 * RUNS,
  });
  for (const [at, [words, loops]] of cases.entries()) {
    const [reset, hasEnable] = [Object.keys(RESETS)[at % 4], at % 8 >= 4];
    const source = clockedVerilog(words, RESETS[reset], hasEnable, hasEnable && loops);
    const expectFunction = async (_, result) =>
      expect((await comparedWithSource({ ...result, texts: textsOf(result) })).line, source).toMatch(/^PASS/);
    const result = await compile({ source, faultModel: 'stuck-at', effort: 'low' });
    expect(result.status, source).toBe('ok');
    await expectFunction({}, result);
    if (await sweeps(source, result, [7, 19], expectFunction)) swept.add(reset);
  }
  expect([...swept]).toEqual(expect.arrayContaining(['none', 'active high', 'active low']));
});
