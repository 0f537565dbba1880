import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compile, diagnose, grade } from '../../src/index.js';
import { workspace } from '../support/flow-tools.js';
import { build, fixture, icarus } from '../support/helpers.js';

const liberty = fixture('powered.lib');
const options = { liberty, faultModel: 'stuck-at' };

/** Two chains. The longer one inverts, and has a lock-up latch and a gated clock. */
const CHIP = `module m (clk, a, b, se, si, y, so, VP, VG);
  input clk, a, b, se; input [1:0] si; output y; output [1:0] so; inout VP, VG;
  wire ck, gated, q0, q1, n0, held, d0, d1, d2;
  BUF tree (.A(clk), .Y(ck), .VP(VP), .VG(VG));
  GATE gate (.C(ck), .E(b), .T(se), .G(gated));
  TAP tap (.VDD(VP), .VSS(VG));
  XOR x0 (.A(a), .B(so[1]), .Y(d0));
  NOR x1 (.A(q0), .B(so[0]), .Y(d1), .VP(VP), .VG(VG));
  XOR x2 (.A(q1), .B(d1), .Y(d2));
  NOR x3 (.A(d2), .B(a), .Y(y), .VP(VP), .VG(VG));
  INV flip (.A(q0), .Y(n0));
  LOCK lock (.G(ck), .D(q1), .Q(held));
  SFF r0 (.C(ck), .E(se), .I(si[0]), .D(d0), .Q(q0));
  SFF r1 (.C(ck), .E(se), .I(n0), .D(d1), .Q(q1));
  SFF r2 (.C(gated), .E(se), .I(held), .D(d2), .Q(so[0]));
  SFF r3 (.C(ck), .E(se), .I(si[1]), .D(y), .Q(so[1]));
endmodule
`;

const gradeChip = (vectors, more = {}) => grade({ source: CHIP, ...options, vectors, ...more });

describe.each(['stuck-at', 'cell', 'transition'])('a netlist with its own chains, under %s', (faultModel) => {
  const built = () => build(CHIP, { liberty, faultModel, emit: ['stil'] });

  test('gains nothing, and its testbench runs on the source itself', async () => {
    const { report, texts } = await built();
    expect(report).toMatchObject({ strategy: 'scan', testInputs: 0, changes: [], faults: { escaped: 0 } });
    expect(texts['m.v']).toContain(CHIP);
    expect(texts['m.vec']).not.toMatch(/VP|VG/);
    expect((await icarus({ ...texts, 'm.v': CHIP })).stdout).toMatch(/^PASS/);
    expect(
      (await icarus({ ...texts, 'm.v': CHIP.replace('.A(q1), .B(d1)', '.A(q0), .B(d1)') })).stdout,
    ).toMatch(/FAIL/);
    expect((await build(CHIP, { liberty, plan: texts['m.plan.json'] })).texts['m.vec']).toBe(texts['m.vec']);
  });

  test('has the same coverage when its STIL is read back', async () => {
    const { report, texts } = await built();
    expect(texts['m.stil']).toMatch(/ScanLength 3;[^]*ScanInversion 1;\s+ScanCells "r0" ! "r1" "r2";/);
    const graded = await gradeChip(texts['m.stil'], { faultModel });
    expect(graded.report).toMatchObject({ mismatches: [], clocks: report.clocks, faults: report.faults });
  });
});

test('diagnose names a cell whose output is stuck', async () => {
  const { texts } = await build(CHIP, { ...options, emit: ['stil'] });
  const broken = CHIP.replace('.B(d1), .Y(d2));', ".B(d1), .Y()); assign d2 = 1'b0;");
  const { cwd, run } = workspace({
    ...texts,
    'm.v': broken,
    'dump.v': 'module dump; initial begin $dumpfile("m.vcd"); $dumpvars; end endmodule',
  });
  await run('iverilog', '-o', 'sim', 'm.v', 'm_cells.v', 'm_tb.v', 'dump.v');
  await run('vvp', '-n', 'sim');
  const { report } = await diagnose({
    netlist: texts['m.netlist.json'],
    responses: readFileSync(join(cwd, 'm.vcd')),
  });
  expect(report.candidates.map(({ cell }) => cell)).toContain('x2');
  expect(report.candidates.length).toBeLessThan(3);
});

test.each([
  ['.I(n0)', '.I(d0)', 'broken-chain', /r1/],
  ['.I(n0)', ".I(1'b0)", 'broken-chain', /r1/],
  ['SFF r3 (.C(ck), .E(se), .I(si[1]),', 'FF r3 (.C(ck),', 'partial-scan', /r3/],
])('with %s as %s, the chains get %s', async (old, own, code, cell) => {
  const { diagnostics } = await compile({ source: CHIP.replace(old, own), ...options });
  expect(diagnostics.find((each) => each.code === code).message).toMatch(cell);
});

test('a netlist that gains hardware keeps its supplies', async () => {
  const { texts, diagnostics } = await build(CHIP, {
    ...options,
    scanEnable: ['none'],
    strategy: 'scan',
    scanChains: 2,
  });
  expect(diagnostics.map(({ code }) => code)).toContain('clock-tree-dropped');
  expect(texts['m.v']).toMatch(/inout wire VP[^]*NOR x1 \(\.VG\(VG\), \.VP\(VP\), /);
  expect((await icarus(texts)).stdout).toMatch(/^PASS/);
});

test.each(['stuck-at', 'transition'])(
  'three added chains load in a third of the clocks, under %s',
  async (faultModel) => {
    const source = `module m (input clk, up, input [7:0] a, output y); reg [7:0] n; assign y = ^n;
    always @(posedge clk) n <= up ? n + a : n >> 1; endmodule`;
    const { report, texts } = await build(source, { faultModel, strategy: 'scan', scanChains: 3 });
    expect(report).toMatchObject({ testInputs: 4, testOutputs: 3, faults: { escaped: 0 } });
    expect(report.clocks).toBeLessThan((report.vectors + 1) * 5 + 2);
    expect((await icarus(texts)).stdout).toMatch(/^PASS/);
    expect((await build(source, { plan: texts['m.plan.json'] })).texts['m.v']).toBe(texts['m.v']);
  },
);

describe('STIL of another tool', () => {
  /** The load leaves 1 in r0, r1 and r3, and 0 in r2. The shorter chain is padded. */
  const stil = (strobe, procedure, rest) => `STIL 1.0;
    Signals { clk In; a In; b In; se In; "si[0]" In; "si[1]" In; y Out; "so[0]" Out; "so[1]" Out; }
    Timing { WaveformTable t { Period '100ns'; Waveforms {
      'a + b + se + "si[0]" + "si[1]"' { 01 { '0ns' D/U; } }
      clk { 0P { '0ns' D; '50ns' D/U; '70ns' D; } }
      'y + "so[0]" + "so[1]"' { LHX { '${strobe}ns' L/H/X; } } } } }
    Procedures { load { C { clk = 0; se = 1; a = 0; b = 0; "si[0]" = 0; "si[1]" = 0; } ${procedure}
      Shift { V { "si[0]" = #; "si[1]" = #; "so[0]" = #; clk = P; } } } }
    Pattern p { W t; Call load { "si[0]" = 101; "si[1]" = 1; }
      ${rest} }`;
  const capture = (y) =>
    `V { clk = 0; se = 0; a = 0; b = 0; "si[0]" = 0; "si[1]" = 0; y = ${y}; "so[1]" = H; }`;
  const unload = (bits) => `Call load { "si[0]" = 000; "so[0]" = ${bits}; }`;

  test.each([
    ['before the edge', 40, ''],
    ['after the edge', 90, 'V { "so[0]" = #; }'],
  ])('is read with its strobe %s', async (_, strobe, first) => {
    const right = (await gradeChip(stil(strobe, first, capture('L') + unload('LHL')))).report;
    expect(right).toMatchObject({ clocks: 6, comparedBits: 5, mismatches: [] });
    const wrong = await gradeChip(stil(strobe, first, capture('H') + unload('LHH')));
    expect(wrong.report.mismatches.map(({ port }) => port)).toEqual(['y', 'so']);
  });

  test('has a comparison with no clock checked under its own inputs, and credited', async () => {
    const graded = async (y) => gradeChip(stil(40, '', `${capture(y)} V { a = 1; y = X; se = 1; clk = P; }`));
    const [right, wrong, masked] = [await graded('L'), await graded('H'), await graded('X')];
    expect(right.report.mismatches).toEqual([]);
    expect(wrong.diagnostics[1]).toMatchObject({
      code: 'wrong-response',
      message: 'in vector 4, the circuit gives y = 0',
    });
    expect(right.report.faults.detected).toBeGreaterThan(masked.report.faults.detected);
  });
});

test('a dump of a circuit with no clock has a vector for each change of its inputs', async () => {
  const vectors = `$timescale 1ns $end $scope module tb $end $var reg 4 ! a [3:0] $end $scope module dut $end
    $var wire 2 " a [1:0] $end $var wire 1 # y $end $upscope $end $upscope $end $enddefinitions $end
    #0 $dumpvars bx " x# $end #1 b1 " #2 0# #3 b10 " #5 b11 " #6 1# #9`;
  const source = 'module m (input [1:0] a, output y); assign y = &a; endmodule';
  const { report } = await grade({ source, vectors, faultModel: 'stuck-at' });
  expect(report).toMatchObject({ vectors: 3, comparedBits: 3, mismatches: [], faults: { escaped: 0 } });
  expect((await grade({ source, vectors: vectors.replace('1#', '') })).report.mismatches).toHaveLength(1);
});

test('a plan of lowering 3 rebuilds a netlist with behavioural flip-flops', async () => {
  const source =
    'module m (input clk, a, output y); wire d; INV i (.A(a), .Y(d)); FF r (.C(clk), .D(d), .Q(y)); endmodule';
  const { texts } = await build(source, options);
  const old = await build(source, {
    liberty,
    plan: texts['m.plan.json'].replace('"lowering": 4', '"lowering": 3'),
  });
  expect([texts, old.texts].map((own) => own['m.v'].includes('always'))).toEqual([false, true]);
});

test('a scan enable is stuck as a whole pin, and not only branch by branch', async () => {
  const { report } = await gradeChip('a b se si\n0 0 1 00\n');
  const own = report.undetected.filter(({ cell }) => cell === 'r1_next').map(({ fault }) => fault);
  expect(own.toSorted()).toEqual(
    ['D', 'E', 'I', 'next'].flatMap((pin) => [0, 1].map((value) => `pin ${pin} stuck at ${value}`)),
  );
});
