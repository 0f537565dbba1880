import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile, grade } from '../../src/index.js';
import { readBuiltDesign } from '../../src/frontends/netlist-json/read.js';
import { sourceFile } from '../../src/diagnostics/source.js';
import { lacksReset, resetNet } from '../../src/ir/register.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { readVectors } from '../../src/frontends/vec/read.js';
import { unpackVectors } from '../../src/ir/vectors.js';
import { clockedFaults } from '../../src/sim/sequential/faults.js';
import { range } from '../../src/support/collections.js';
import { seededRandom } from '../../src/support/numbers.js';
import { build, icarus, textsOf } from '../support/helpers.js';
import { randomRtl, rtlCircuit } from '../support/random-rtl.js';
import { tick } from '../support/reference.js';
import { comparedWithSource } from '../support/source-comparison.js';

const STUCK = { faultModel: 'stuck-at', optimize: 'vectors' };
const block = (name) => readFileSync(`examples/rtl/${name}.v`, 'utf8');
/** With no size to vary, which spares the other sizes. */
const fixed = (name, N) => block(name).replace(/parameter N = \d+/, `localparam N = ${N}`);
const planOf = ({ texts, report }) => JSON.parse(texts[`${report.module}.plan.json`]);

async function expectSound(built) {
  expect(built.report.faults.escaped).toBe(0);
  expect((await icarus(built.texts)).exitCode).toBe(0);
  expect((await comparedWithSource(built)).line).toMatch(/^PASS/);
}

describe('a block with controls keeps a constant test', () => {
  test.each([
    ['valid_pipeline', 20, 50, 0.12],
    ['accumulator', 24, 120, 0.12],
  ])('%s', async (name, vectors, clocks, area) => {
    const built = await build(block(name), STUCK);
    const { report } = built;
    expect(report).toMatchObject({
      strategy: 'modes',
      cTestable: true,
      clocked: { method: 'modes', generatedClocks: 0 },
    });
    expect([
      report.vectors <= vectors,
      report.clocks <= clocks,
      report.area.added <= area * report.area.source,
    ]).toEqual([true, true, true]);
    expect(report.changes.map(({ kind }) => kind)).not.toContain('reset');
    expect([report.faults.escaped, (await icarus(built.texts)).exitCode]).toEqual([0, 0]);
  });

  test('and its plan rebuilds it, and serves another size', async () => {
    const source = block('enabled_product');
    const { texts, report } = await build(source, { ...STUCK, parameters: { N: 6 } });
    expect([report.vectors <= 12, report.cTestable]).toEqual([true, true]);
    const plan = texts['enabled_product.plan.json'];
    const again = textsOf(await compile({ source, plan, parameters: { N: 6 } }));
    for (const name of ['enabled_product.v', 'enabled_product.vec']) expect(again[name]).toBe(texts[name]);
    expect((await compile({ source, plan, parameters: { N: 26 } })).report).toMatchObject({
      vectors: report.vectors,
      cTestable: true,
      faults: { escaped: 0 },
    });
    const spoilt = JSON.stringify(JSON.parse(plan), (key, value) => (key === 'words' ? ['2'] : value));
    expect((await compile({ source, plan: spoilt, parameters: { N: 8 } })).diagnostics[0].message).toContain(
      '1(01)0',
    );
  });
});

describe('at one size', () => {
  test.each([
    ['gated_product', 4, 'cell'],
    ['accumulator', 4, 'cell'],
    ['valid_pipeline', 3, 'stuck-at'],
  ])('the reference simulator misses only the harmless faults of %s', async (name, N, faultModel) => {
    const { report, texts } = await build(fixed(name, N), { faultModel, optimize: 'vectors' });
    expect(report).toMatchObject({ strategy: 'modes', faults: { escaped: 0 } });
    const { netlist } = readBuiltDesign(sourceFile('', texts[`${name}.netlist.json`]));
    const file = readVectors(sourceFile('', texts[`${name}.vec`]), netlist);
    const [lines, wanted, compared] = [file.inputs, file.responses, file.compared].map(unpackVectors);
    const passes = ({ site, fault }, level) => {
      let state = range(report.clocked.flipFlops).fill(level);
      return lines.every((line, at) => {
        const { outputs, next } = tick(netlist, state, line, site, fault);
        state = next;
        return outputs.every((bit, output) => !compared[at][output] || bit === wanted[at][output]);
      });
    };
    const missed = clockedFaults(netlist, FAULT_MODELS[faultModel], false)
      .list()
      .filter((each) => passes(each, 0) || passes(each, 1));
    expect([passes({}, 0), passes({}, 1), missed.length <= report.faults.harmless]).toEqual([
      true,
      true,
      true,
    ]);
  });

  test('each vector of a deep pipeline is held, and counts once', async () => {
    const built = await build(fixed('pipelined_divider', 8), STUCK);
    expect(built.report.clocks).toBeGreaterThan(3 * built.report.vectors);
    expect(built.report.changes.map(({ kind }) => kind)).not.toContain('delay');
    await expectSound(built);
  });

  test('a register file, of which a mode loads little, gets no search for one', async () => {
    const source = `module m(input clk, rst_n, we, input [2:0] at, input d, output y); reg [7:0] r; integer k;
      always @(posedge clk or negedge rst_n)
        if (!rst_n) r <= 0; else for (k = 0; k < 8; k = k + 1) if (we && at == k) r[k] <= d;
      assign y = r[at]; endmodule`;
    const { diagnostics } = await compile({ source, ...STUCK, strategy: 'modes' });
    expect(diagnostics[0].message).toContain('it found nothing');
  });

  test('a weight and a sample that come on one bus take two settings', async () => {
    const built = await build(
      `module m(input clk, load, input [5:0] bus, output reg [11:0] p); reg [5:0] weight;
        always @(posedge clk) if (load) weight <= bus; else p <= weight * bus;
      endmodule`,
      STUCK,
    );
    expect(planOf(built).mode).toMatchObject({ view: 'products', settings: [[[0, 0, 1]], [[0, 0, 0]]] });
    await expectSound(built);
  });

  test('an opcode is decoded, and a sign that it sets gets an XOR', async () => {
    const built = await build(
      `module m(input clk, rst, input [7:0] op, input [4:0] a, b, output reg [4:0] y); reg [5:0] x, z; reg upper;
        always @(posedge clk or posedge rst)
          if (rst) {x, z, upper, y} <= 0;
          else begin
            if (op[7:2] == 6'b101101) {x, z, upper} <= {op[1] & a[4], a, op[1] & b[4], b, op[0]};
            y <= ($signed(x) * $signed(z) + 12'sd0) >>> (upper ? 5 : 0);
          end
      endmodule`,
      STUCK,
    );
    expect(planOf(built).mode.settings[0]).toHaveLength(6);
    expect(built.report.changes.map(({ reason }) => reason)).toContain(
      'no input can set this bit of the operand',
    );
    await expectSound(built);
  });

  test('a loop with no reset is cut, and gets none', async () => {
    const built = await build(
      'module m(input clk, en, input [5:0] a, output reg [5:0] s); always @(posedge clk) if (en) s <= s + a; endmodule',
      STUCK,
    );
    expect(built.report.strategy).toBe('modes');
    expect(built.report.changes.map(({ kind }) => kind)).toContain('cut');
    expect(built.report.changes.map(({ kind }) => kind)).not.toContain('reset');
    expect((await icarus(built.texts)).exitCode).toBe(0);
  });

  test('a state machine has no mode', async () => {
    const source = `module m(input clk, rst, start, input [5:0] a, output reg [5:0] s); reg [2:0] step;
      always @(posedge clk) if (rst) step <= 0; else if (step == 0) begin if (start) {s, step} <= {a, 3'd1}; end else {s, step} <= {s + (s >> 1), step + 3'd1};
    endmodule`;
    const { report } = await build(source, STUCK);
    expect([report.strategy === 'modes', report.faults.escaped]).toEqual([false, 0]);
  });

  test('delay faults pass the enables, and grade agrees', async () => {
    const built = await build(fixed('cpu_multiplier', 4), { faultModel: 'transition' });
    const { texts, report } = built;
    await expectSound(built);
    const graded = await grade({
      netlist: texts['cpu_multiplier.netlist.json'],
      vectors: texts['cpu_multiplier.vec'],
    });
    expect(graded.report.faults).toMatchObject({
      total: report.faults.total,
      detected: report.faults.detected,
    });
  });
});

test('with its test pins at 0, a design follows its source from any state, whatever its own flip-flops power up with', async () => {
  const sources = fc.oneof(
    { arbitrary: randomRtl, weight: 3 },
    { arbitrary: fc.constant(fixed('pipelined_divider', 2)), weight: 1 },
  );
  const property = fc.asyncProperty(
    sources,
    fc.constantFrom('stuck-at', 'cell', 'transition'),
    fc.nat(),
    async (source, faultModel, seed) => {
      const result = await compile({ source, faultModel, optimize: 'vectors', effort: 'low' });
      fc.pre(result.diagnostics[0]?.code !== 'no-pipeline');
      const text = textsOf(result)[`${result.report.module}.netlist.json`];
      const [{ netlist: design }, { netlist }] = [
        readBuiltDesign(sourceFile('', text)),
        await rtlCircuit(source),
      ];
      const random = seededRandom(seed);
      const draw = (count) => range(count).map(() => (random() >>> 9) & 1);
      const registersOf = (own) =>
        [...own.typeOf.keys()].filter((cell) => own.types[own.typeOf[cell]].name === 'reg');
      let state = draw(registersOf(netlist).length);
      const kept = [...state];
      let other = registersOf(design).map((cell) =>
        design.origins[design.originOf[cell]].added ? draw(1)[0] : kept.shift(),
      );
      for (const clock of range(40)) {
        const line = draw(netlist.outputStart[0] - 2).with(
          resetNet(netlist) - 2,
          Number(lacksReset(netlist) || clock > 0),
        );
        const [want, got] = [
          tick(netlist, state, line),
          tick(design, other, [...line, ...range(design.outputStart[0] - 2 - line.length).fill(0)]),
        ];
        expect(got.results).toBe(want.results);
        [state, other] = [want.next, got.next];
      }
    },
  );
  await fc.assert(property, { seed: Number(process.env.SEED ?? 2), numRuns: Number(process.env.RUNS ?? 5) });
});
