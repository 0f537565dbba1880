import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readVectors } from '../../src/frontends/vec/read.js';
import { InputError } from '../../src/diagnostics/diagnostic.js';
import { LIMITS } from '../../src/diagnostics/limits.js';
import { sourceFile } from '../../src/diagnostics/source.js';
import { compile, grade, textOf } from '../../src/index.js';
import { emptyVectors } from '../../src/ir/vectors.js';
import { ParallelFaultSimulator } from '../../src/sim/sequential/parallel-fault-simulator.js';
import { FaultGroup } from '../../src/sim/sequential/fault-group.js';
import { logicCells, Machine, requireRoom } from '../../src/sim/sequential/machine.js';
import { outputNets } from '../../src/sim/logic.js';
import { range } from '../../src/support/collections.js';
import { bitsOf } from '../../src/support/numbers.js';
import { missedInIcarus } from '../support/inject.js';
import { build, circuitOf, example, icarus } from '../support/helpers.js';

const only = (texts, ...names) => Object.fromEntries(names.map((name) => [name, texts[name]]));

async function expectCompleteInIcarus(built, redundant = 0) {
  const { module, faults } = built.report;
  expect((await icarus(only(built.texts, `${module}.v`, `${module}_tb.v`))).stdout).toMatch(/^PASS/);
  const { injected, missed } = await missedInIcarus(built);
  expect(injected).toBeGreaterThan(0.8 * faults.total);
  expect(missed).toHaveLength(redundant);
}

describe('pipelined_multiplier', () => {
  test.each([
    [2, 'cell', 16],
    [3, 'stuck-at', 5],
  ])(
    'at N = %i takes the %s vectors of the plain multiplier, plus its latency',
    async (N, faultModel, vectors) => {
      const built = await build(example('pipelined_multiplier'), { parameters: { N }, faultModel });
      expect(built.report).toMatchObject({ vectors, clocks: vectors + N, cTestable: true, testOutputs: 0 });
      expect(built.report.clocked).toMatchObject({ method: 'pipeline', latency: N, generatedClocks: 0 });
      await expectCompleteInIcarus(built);
    },
  );

  test('multiplies a new pair of operands every clock', async () => {
    const { texts, report } = await build(example('pipelined_multiplier'), { parameters: { N: 8 } });
    expect(report).toMatchObject({ clocks: 24, faults: { harmless: 0, escaped: 0 } });
    const bench = `module bench;
      reg clk = 0, rst_n = 1; reg [7:0] a, b; wire [15:0] p; reg [127:0] due = 0;
      pipelined_multiplier dut (.a(a), .b(b), .p(p), .clk(clk), .rst_n(rst_n), .test_in(${report.testInputs}'b0));
      initial begin
        #1 rst_n = 0; #1 rst_n = 1;
        repeat (300) begin
          a = $random; b = $random;
          #1 if (p !== due[127:112]) $fatal(1);
          due = (due << 16) | (a * b);
          clk = 1; #1 clk = 0;
        end
        $display("AGREES");
      end
    endmodule`;
    expect((await icarus({ ...only(texts, 'pipelined_multiplier.v'), 'bench.v': bench })).stdout).toContain(
      'AGREES',
    );
  });

  test('needs further clocks to show a flip-flop that ignores the reset', async () => {
    const options = { parameters: { N: 2 }, faultModel: 'stuck-at' };
    const plain = await build(example('pipelined_multiplier'), options);
    const claimed = { ...plain, report: { ...plain.report, clocked: { resetTested: true } } };
    expect((await missedInIcarus(claimed)).missed).toHaveLength(plain.report.clocked.flipFlops);
    const built = await build(example('pipelined_multiplier'), { ...options, testReset: true });
    const { total, harmless } = built.report.faults;
    expect(total).toBe(plain.report.faults.total + plain.report.clocked.flipFlops);
    // Most take in a 0 from the stage before them while the reset lasts.
    expect(harmless).toBeLessThan(plain.report.clocked.flipFlops);
    await expectCompleteInIcarus(built, harmless);
  });
});

describe('systolic_array', () => {
  const withTable = (f, g) =>
    example('systolic_array').replace(
      /cell node[^}]*}/,
      `cell node(w, x, y) -> (f, g) table { ${[...f].map((_, row) => `${row.toString(2).padStart(3, '0')} -> ${f[row]}${g[row]};`).join(' ')} }`,
    );

  test.each([4, 32])('takes 40 runs at N = %i', async (N) => {
    const built = await build(example('systolic_array'), { parameters: { N } });
    expect(built.report).toMatchObject({
      vectors: 40,
      cTestable: true,
      testInputs: 0,
      faults: { detected: 32 * N },
    });
    expect(built.report.clocked.scheme).toEqual({ runs: 40, undetected: 0 });
    if (N === 4) await expectCompleteInIcarus(built);
  });

  test("catches each of a cell's 65,535 wrong tables, as the paper's model has it", async () => {
    const { texts } = await build(example('systolic_array'), { parameters: { N: 3 } });
    const { netlist } = circuitOf(example('systolic_array'), { N: 3 });
    const { inputs } = readVectors(sourceFile('', texts['systolic_array.vec']), netlist);
    const [trace, wave] = [new Machine(netlist).run(inputs), new ParallelFaultSimulator(netlist)];
    const missed = [...logicCells(netlist)].flatMap((site) =>
      range(2048).flatMap((high) => {
        const group = new FaultGroup();
        for (const low of range(32)) {
          const effects = range(8).map((row) => ({ row, flips: ((32 * high + low) >> (2 * row)) & 3 }));
          group.add(netlist, { site, fault: { effects, label: String(32 * high + low) } });
        }
        for (let line = 0; line < inputs.count && group.open; line++) {
          wave.step(group, { values: trace.blocks[line >> 5] }, line & 31);
          for (const net of outputNets(netlist)) group.open &= ~wave.errors[net];
        }
        return bitsOf(group.open).map((lane) => group.targets[lane].fault.label);
      }),
    );
    // Table 0 is the right one.
    expect(missed).toEqual(['0', '0', '0']);
  });

  test('is refused, at its registers, where the test is too long to hold', async () => {
    const source = example('systolic_array');
    const { status, diagnostics } = await compile({ source, parameters: { N: 10_000 } });
    expect([status, diagnostics[0].code]).toEqual(['invalid', 'over-limit']);
    expect(source.split('\n')[diagnostics[0].location.line - 1]).toContain('reg(');
  });

  test('is not simulated for more clocks than the limit gives its nets', () => {
    const { netlist } = circuitOf(example('systolic_array'), { N: 10_000 });
    const most = Math.floor(LIMITS.netValues / netlist.netCount);
    expect(() => requireRoom(netlist, most)).not.toThrow();
    expect(() => new Machine(netlist).run(emptyVectors(most + 1, 1))).toThrow(InputError);
  });

  test('gets more runs where a fault spoils its own setup', async () => {
    const built = await build(withTable('01100001', '11001110'), { parameters: { N: 6 } });
    expect(built.report).toMatchObject({ vectors: 43, cTestable: true });
    expect(built.report.clocked.scheme).toEqual({ runs: 40, undetected: 2 });
    await expectCompleteInIcarus(built);
  });

  test('gets generated clocks where the scheme has no runs for a state', async () => {
    const { report } = await build(withTable('11000111', '00001110'), { parameters: { N: 6 } });
    expect(report).toMatchObject({ cTestable: false, faults: { detected: 192, total: 192 } });
    expect(report.clocked.generatedClocks).toBeGreaterThan(0);
  });
});

describe('fpga_row', () => {
  const source = example('fpga_row');
  const published = (name, parameters, change = (text) => text) =>
    grade({
      source,
      parameters,
      faultModel: 'stuck-at',
      vectors: change(readFileSync(`examples/${name}.vec`, 'utf8')),
    });

  test('takes 8 vectors, in at most 8 + 2 n_f clocks', async () => {
    const built = await build(source, { parameters: { N: 5 }, faultModel: 'stuck-at' });
    expect(built.report).toMatchObject({ vectors: 8, cTestable: true, clocked: { flipFlops: 3 } });
    expect(built.report.clocks).toBeLessThanOrEqual(8 + 2 * 3);
    // The phase only picks one of two equal paths, so four faults in each switch, and two on its pin, change nothing.
    expect(built.report.faults).toMatchObject({ harmless: 10, escaped: 0 });
    await expectCompleteInIcarus(built, 8);
  });

  test.each([
    ['fpga_row', {}, 16],
    ['fpga_row_combinational', { EVERY: 0, N: 4 }, 8],
    ['fpga_row_combinational', { EVERY: 0, N: 5 }, 8],
  ])('the corrected table in %s.vec detects every fault of the modules', async (name, parameters, lines) => {
    const { status, report } = await published(name, parameters);
    expect([status, report.vectors]).toEqual(['ok', lines]);
    for (const { name, faults } of report.byCell.filter(({ name }) => /module|reg/.test(name)))
      expect(faults.detected, name).toBe(faults.total);
  });

  test("the table loses errors with its don't-cares at 0", async () => {
    const unsafe = (text) =>
      text
        .replace('1 1 (1) (0) (0) (1)', '1 1 (1) (0) (0) (10)')
        .replace('1 0 (1) (0) (0) (1)', '1 0 (1) (0) (0) (01)');
    expect(
      (await published('fpga_row_combinational', { EVERY: 0, N: 4 }, unsafe)).report.faults.escaped,
    ).toBeGreaterThan(0);
  });
});

// At 76 the solver gives up on a row once.
test.each([3, 16, 41])("Hong's multiplier takes one pin and at most 3n + 60 vectors at N = %i", async (N) => {
  const built = await build(example('hong_multiplier'), { parameters: { N } });
  const { report } = built;
  expect(report).toMatchObject({ testInputs: 1, testOutputs: 0, cTestable: false, changes: [] });
  expect(report.faults.detected).toBe(report.faults.total);
  expect(report.functionCheck.ensured).toBe(report.functionCheck.inputs);
  expect(report.clocks).toBeLessThanOrEqual(3 * N + 60);
  if (N === 3) await expectCompleteInIcarus(built);
});

test("Hong's own 75 vectors detect every fault at N = 5", async () => {
  const vectors = readFileSync('examples/hong_multiplier_5.vec');
  const { report } = await grade({ source: example('hong_multiplier'), parameters: { N: 5 }, vectors });
  expect(report).toMatchObject({ clocks: 75, faults: { total: 920, detected: 920 } });
});

describe('a counter too deep to reach', () => {
  const source = `import "dftc/cells.arr";
    array counter(N = 9) {
      input up; output q[N];
      for i in 0..N { c[i] = half_adder(q[i], i == 0 ? up : c[i - 1].carry); q[i] = reg(c[i].sum); }
    }`;

  test('gets a scan chain and a constant test, whose count of detected faults holds in Icarus', async () => {
    const built = await build(source);
    expect(built.report).toMatchObject({ testOutputs: 1, cTestable: true, clocked: { method: 'scan' } });
    await expectCompleteInIcarus(built, built.report.faults.harmless);
  });

  test('gets generated vectors where the chain takes all its pins', async () => {
    const built = await build(source, { maxTestInputs: 2 });
    expect(built.report).toMatchObject({
      testInputs: 2,
      testOutputs: 1,
      cTestable: false,
      clocked: { method: 'scan' },
    });
    await expectCompleteInIcarus(built);
  });

  test('reports its escapes when it may have no hardware', async () => {
    const { status, report, files } = await compile({ source, dft: 'none' });
    expect([status, report.faults.harmless]).toEqual(['failed', 0]);
    const { missed } = await missedInIcarus({
      report,
      texts: Object.fromEntries(files.map((file) => [file.name, textOf(file)])),
    });
    expect(missed.filter((label) => !/^(clk|rst_n)/.test(label))).toHaveLength(report.faults.escaped);
  });
});

test('under strict goals a pipeline takes the costly design, where the lean one loses its claim', async () => {
  const source = `cell both(x, y) -> (z) { z = x & y; }
    array all(N = 16) {
      input a[N]; output y; wire s[N + 1];
      s[0] = 1;
      for k in 0..N { g[k] = both(s[k], a[k]); s[k + 1] = reg(g[k]); }
      y = s[N];
    }`;
  const { report } = await build(source, { strict: true });
  expect(report).toMatchObject({ strategy: 'pipeline', cTestable: true, faults: { escaped: 0 } });
});

test('a long row with local redundancies keeps its claim', async () => {
  const { report } = await build(example('fpga_row'), { faultModel: 'stuck-at', parameters: { N: 80 } });
  expect(report).toMatchObject({ vectors: 8, cTestable: true, faults: { harmless: 162, escaped: 0 } });
});
