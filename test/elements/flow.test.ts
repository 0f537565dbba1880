import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compile, diagnose, grade, map } from '../../src/index.js';
import { range } from '../../src/support/collections.js';
import { seededRandom, shuffled } from '../../src/support/numbers.js';
import { liberty, SILENT, workspace } from '../support/flow-tools.js';
import { build, icarus, textsOf } from '../support/helpers.js';
import { comparedWithSource } from '../support/source-comparison.js';

const sourceOf = (name) => readFileSync(`examples/accelerators/${name}.v`, 'utf8');
const optionsFor = (parameters, more) => ({
  path: 'array.v',
  name: 'm',
  faultModel: 'stuck-at',
  strategy: 'fold',
  parameters: { W: 2, SUM: 6, ...parameters },
  ...more,
});
const small = (name, parameters, more) => build(sourceOf(name), optionsFor(parameters, more));
const pick = (texts, ...names) => Object.fromEntries(names.map((name) => [name, texts[name]]));

/** Some wires inside elements, each stuck at a value. A module `fault` forces the one that `+fault=K` names. */
function stuckWires(design, prefix, count) {
  const [, module, body] = /^module (\w+_(?:element|tap)) \(([^]*?)^endmodule/m.exec(design);
  const wires = [...body.matchAll(/\.(?:out|sum\d?)\((\w+)\)/g)].map(([, wire]) => wire);
  const instances = [...design.matchAll(new RegExp(`^  ${module} \\\\(\\S+) +\\(`, 'gm'))].map(
    ([, name]) => name,
  );
  const all = instances.flatMap((instance) =>
    wires.flatMap((wire) => [0, 1].map((value) => ({ instance, wire, value }))),
  );
  const faults = shuffled(all, seededRandom(27)).slice(0, count);
  const cases = faults.map(
    ({ instance, wire, value }, at) => `${at}: force ${prefix}.\\${instance} .${wire} = ${value};`,
  );
  const text = `module fault; integer k; initial if ($value$plusargs("fault=%d", k)) case (k) ${cases.join('\n')} endcase endmodule`;
  return { faults, text };
}

test.each([
  ['weight_stationary', { N: 5 }, { count: 25, rows: 5, columns: 5, scanned: false }],
  ['output_stationary', { ROWS: 3, COLUMNS: 5, SUM: 4 }, { count: 15, rows: 3, columns: 5 }],
  ['fir', { TAPS: 5 }, { count: 5 }],
])('%s is C-testable, and passes its test and its self-test in Icarus', async (name, size, elements) => {
  const { report, texts } = await small(name, size, { bist: true });
  expect(report).toMatchObject({ strategy: 'fold', cTestable: true, faults: { escaped: 0 }, elements });
  expect((await icarus(pick(texts, 'm.v', 'm_tb.v'))).stdout).toMatch(/^PASS/);
  expect((await icarus(pick(texts, 'm.v', 'm_bist.v', 'm_bist_tb.v'))).stdout).toMatch(/^PASS/);
  const { report: graded } = await grade({ netlist: texts['m.netlist.json'], vectors: texts['m.vec'] });
  expect(graded).toMatchObject({ mismatches: [], faults: { escaped: 0 } });
});

test('a plan rebuilds its files, and gives a larger array the same vectors and one module for its elements', async () => {
  const { texts, report } = await small('weight_stationary', { N: 5 }, { bist: true });
  const again = (N, bist) =>
    small('weight_stationary', { N }, { plan: texts['m.plan.json'], strategy: undefined, bist });
  expect(pick((await again(5, true)).texts, 'm.v', 'm.vec', 'm_bist.v')).toEqual(
    pick(texts, 'm.v', 'm.vec', 'm_bist.v'),
  );
  const large = await again(12);
  expect(large.report).toMatchObject({
    vectors: report.vectors,
    faults: { escaped: 0 },
    elements: { count: 144 },
  });
  expect(large.texts['m.v'].match(/^module /gm).length).toBe(texts['m.v'].match(/^module /gm).length);
});

test('a plan whose program is cut short gets no claim, and its escapes are reported', async () => {
  const plan = JSON.parse((await small('weight_stationary', { N: 5 }, { bist: true })).texts['m.plan.json']);
  plan.program.stretches = plan.program.stretches.slice(0, 3);
  const options = optionsFor({ N: 5 }, { plan: JSON.stringify(plan), strategy: undefined });
  const result = await compile({ source: sourceOf('weight_stationary'), ...options });
  expect(result.diagnostics.filter(({ severity }) => severity === 'error')).toHaveLength(1);
  expect(result.report.cTestable).toBe(false);
  expect(result.report.faults.escaped).toBeGreaterThan(1000);
});

test('the self-test fails with a stuck wire in any element, wherever the vectors do', async () => {
  const { texts } = await small('weight_stationary', { N: 5 }, { bist: true });
  const verdicts = async (bench, prefix, ...files) => {
    const { faults, text } = stuckWires(texts['m.v'], prefix, 16);
    const { run } = workspace({ ...texts, 'fault.v': text });
    expect(await run('iverilog', '-o', 'sim', 'm.v', 'fault.v', bench, ...files)).toEqual(SILENT);
    const found = [];
    for (const at of range(faults.length)) found.push((await run('vvp', '-n', 'sim', `+fault=${at}`)).all);
    return found;
  };
  const byVectors = (await verdicts('m_tb.v', 'm_tb.dut')).map((text) => !text.startsWith('PASS'));
  // The bench also tries operands while idle, so only its verdict on the run counts here.
  const bySelfTest = (await verdicts('m_bist_tb.v', 'm_bist_tb.dut.core', 'm_bist.v')).map((text) =>
    /bist_pass/.test(text),
  );
  expect(byVectors.filter(Boolean).length).toBeGreaterThanOrEqual(14);
  expect(bySelfTest).toEqual(byVectors);
});

test('after --locate, diagnose names the faulty element and marks it', async () => {
  const { texts } = await small('weight_stationary', { N: 4 }, { locate: true });
  const { faults, text } = stuckWires(texts['m.v'], 'm_tb.dut', 16);
  const { run, cwd } = workspace({ ...texts, 'fault.v': text });
  expect(await run('iverilog', '-o', 'sim', 'm.v', 'fault.v', 'm_tb.v')).toEqual(SILENT);
  let alone = 0;
  for (const [at, { instance }] of faults.entries()) {
    if ((await run('vvp', '-n', 'sim', `+fault=${at}`, '+responses=got.vec')).exitCode === 0) continue;
    const responses = readFileSync(`${cwd}/got.vec`, 'utf8');
    const { report, files } = await diagnose({ netlist: texts['m.netlist.json'], responses, emit: ['html'] });
    expect(report.elements).toContain(instance);
    expect(
      Object.values(textsOf({ files }))[0].match(/<a class="marked">|<a href="[^"]*" class="marked">/g),
    ).toHaveLength(report.elements.length);
    alone += Number(report.elements.length === 1);
  }
  expect(alone).toBeGreaterThanOrEqual(12);
});

const ROWS = `module most (input clk, rst, input [3:0] x_in, best_in, output reg [3:0] x, best);
  always @(posedge clk) {x, best} <= rst ? 0 : {x_in, x_in > best_in ? x_in : best_in};
endmodule
module line #(parameter N = 3) (input clk, rst, input [3:0] x, input [4*N-1:0] above, output [4*N-1:0] below);
  wire [4*N+3:0] xs;
  assign xs[3:0] = x;
  genvar c;
  for (c = 0; c < N; c = c + 1) begin : col
    most pe (clk, rst, xs[4*c +: 4], above[4*c +: 4], xs[4*c+4 +: 4], below[4*c +: 4]);
  end
endmodule
module pool #(parameter N = 3) (input clk, rst, input [4*N-1:0] x, output [4*N-1:0] y);
  wire [4*N-1:0] best[0:N];
  assign best[0] = 0, y = best[N];
  genvar r;
  for (r = 0; r < N; r = r + 1) begin : row
    line #(N) u (clk, rst, x[4*r +: 4], best[r], best[r+1]);
  end
endmodule`;

test('rows of elements that do not add keep their hierarchy and their function', async () => {
  const built = await build(ROWS, {
    path: 'pool.v',
    name: 'm',
    faultModel: 'stuck-at',
    strategy: 'fold',
  });
  const { texts, report } = built;
  expect(report).toMatchObject({
    cTestable: true,
    faults: { escaped: 0 },
    elements: { rows: 3, columns: 3 },
  });
  expect(texts['m.v']).toMatch(/^ {2}m_line\w* \\row\[2\]\.u +\(/m);
  expect((await icarus(pick(texts, 'm.v', 'm_tb.v'))).stdout).toMatch(/^PASS/);
  expect(JSON.stringify(await comparedWithSource(built))).toContain('PASS: equals the source');
});

test.each([
  ['its own paths', () => small('fir', { TAPS: 5 }, { bist: true }), false],
  ['scan', () => build(ROWS, { path: 'pool.v', name: 'm', faultModel: 'stuck-at', strategy: 'fold' }), true],
])(
  'an array with %s is mapped element by element, and its text bears the claim out',
  async (_, compiled, scanned) => {
    const { texts: given } = await compiled();
    const result = await map({
      netlist: given['m.netlist.json'],
      vectors: given['m.vec'],
      plan: given['m.plan.json'],
      liberty,
    });
    const [{ report }, texts] = [result, textsOf(result)];
    expect(report).toMatchObject({ strategy: 'fold', faults: { escaped: 0 }, elements: { scanned } });
    expect(texts['m.v'].match(/^module m_(fir_tap|most)\(/gm)).toHaveLength(1);
    expect(texts['m.v']).not.toContain('always');
    expect((await icarus(pick(texts, 'm.v', 'm_cells.v', 'm_tb.v'))).stdout).toMatch(/^PASS/);
    // The plain cells of the text have no test pins, so the faults of the test hardware are not harmless there.
    const graded = await grade({
      source: texts['m.v'],
      path: 'm.v',
      liberty,
      vectors: texts['m.vec'],
      faultModel: 'stuck-at',
    });
    expect(graded.report).toMatchObject({ mismatches: [], faults: { total: report.faults.total } });
    expect(graded.report.faults.detected).toBeGreaterThanOrEqual(report.faults.detected);
  },
);
