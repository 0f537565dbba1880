import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { LIBERTY, openSta } from '../../bench/timing.js';
import { insert } from '../../src/index.js';
import {
  buildBench,
  expectSound,
  inserted,
  optionsFor,
  runBench,
  stuckIn,
  written,
} from '../support/chips.js';
import { liberty } from '../support/flow-tools.js';
import { dftc, scratch } from '../support/helpers.js';

/** One module in a loop, at three widths and on three clocks, beside all that has to pass through. */
const CHIP = `module mac #(parameter W = 8) (input clk, en, input [W-1:0] a, b, output reg [19:0] sum = 0);
  always @(posedge clk) if (en) sum <= sum + a * b;
endmodule
module top (input clk, other_clk, rst_n, en, input [15:0] a, b, output [39:0] y, output [19:0] wide, far, slow, tiny,
  output reg [7:0] read, output reg held, inout pad);
  reg half;
  reg [7:0] memory [0:3];
  genvar i;
  for (i = 0; i < 2; i = i + 1) begin : lane
    mac u (.clk(clk), .en(en), .a(a[8*i +: 8]), .b(b[8*i +: 8]), .sum(y[20*i +: 20]));
  end
  mac #(9) u_wide (clk, en, a[8:0], b[8:0], wide);
  mac u_far (other_clk, en, a[7:0], b[15:8], far);
  mac u_slow (half, en, a[15:8], b[7:0], slow);
  mac #(3) u_tiny (clk, en, a[2:0], b[2:0], tiny);
  always @(posedge clk or negedge rst_n) if (!rst_n) half <= 0; else half <= !half;
  always @(posedge clk) begin memory[a[1:0]] <= b; read <= memory[b[1:0]]; end
  always @* if (en) held = a[0];
  assign pad = en ? a[1] : 1'bz;
endmodule`;

let made;
const chip = async () => (made ??= await inserted(CHIP, { jtag: true }));

test('like blocks on one clock share a controller, and the rest of the chip passes through', async () => {
  const result = await chip();
  expect(result.report.blocks.map(({ path, clock, controller }) => [path, clock, controller])).toEqual([
    ['lane[0].u.sum_mul', 'clk', 0],
    ['lane[1].u.sum_mul', 'clk', 0],
    ['u_far.sum_mul', 'other_clk', 1],
    ['u_slow.sum_mul', 'half', 2],
    ['u_wide.sum_mul', 'clk', 3],
  ]);
  expect(result.report.untested.map(({ kind, path }) => `${kind} ${path}`).sort()).toEqual([
    'inout pad',
    'latch held',
    'memory memory',
  ]);
  for (const { faults, area, delay } of result.report.blocks) {
    expect(faults.escaped).toBe(0);
    expect(Math.min(faults.detected, area, delay)).toBeGreaterThan(0);
  }
  await expectSound(result);
});

test('a fault in any block fails the test, and names that block alone', async () => {
  const result = await chip();
  const cwd = await written(result);
  for (const path of result.paths) {
    const { stdout, exitCode } = await runBench(
      cwd,
      'top',
      'top_bist_tb',
      stuckIn(result, 'top_bist_tb', path),
    );
    expect(stdout.split('\n')).toEqual([`FAIL: ${path}`, 'FAIL: the self-test finds a fault']);
    expect(exitCode).toBe(1);
  }
});

test('a run disturbs no register that is not loading its result, and a comparator that is blind fails', async () => {
  const cwd = await written(await chip());
  const watch =
    'always @(top_bist_tb.dut.y or top_bist_tb.dut.far) if ($time > 0) $display("FAIL: disturbed");';
  expect((await runBench(cwd, 'top', 'top_bist_tb', watch)).stdout).toMatch(/^PASS[^\n]*$/);
  const blind = 'initial force top_bist_tb.dut.u_far.bist_out = 0;';
  expect((await runBench(cwd, 'top', 'top_bist_tb', blind)).stdout).toMatch(/^FAIL: u_far.sum_mul\n/);
});

async function play(cwd, items) {
  await buildBench(cwd, 'top', 'top_bist_jtag_tb', items);
  const server = createServer({ noDelay: true }, (socket) => {
    const simulator = execa('vvp', ['-n', 'sim'], { cwd, reject: false, buffer: false });
    socket.on('error', () => {}).pipe(simulator.stdin);
    simulator.stdout.pipe(socket);
  });
  onTestFinished(() => void server.close());
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const commands = [
    ...['gdb', 'tcl', 'telnet'].map((name) => `${name}_port disabled`),
    'adapter driver remote_bitbang',
    'remote_bitbang host 127.0.0.1',
    `remote_bitbang port ${server.address().port}`,
    'jtag newtap chip tap -irlen 4 -expected-id 0x0df7c001',
    'init',
    'svf top.svf',
    'shutdown',
  ];
  return execa(
    'openocd',
    commands.flatMap((command) => ['-c', command]),
    { cwd, all: true, reject: false, timeout: 120_000 },
  );
}

test('OpenOCD plays the SVF file: it passes, and shows the block that is broken', async () => {
  const result = await chip();
  const cwd = await written(result);
  const good = await play(cwd);
  expect(good.all).toContain('tap/device found: 0x0df7c001');
  expect(good.all).toContain('svf file programmed successfully');
  expect(good.exitCode).toBe(0);
  const broken = await play(cwd, stuckIn(result, 'top_bist_jtag_tb', 'u_far.sum_mul'));
  expect(result.texts['top.svf']).toContain('bit 5: u_far.sum_mul');
  expect(broken.all).toMatch(/READ = 0x23\n.*WANT = 0x0?7\n/);
  expect(broken.exitCode).not.toBe(0);
});

test('a plan rebuilds the same files, and is refused for another chip', async () => {
  const { texts } = await chip();
  const plan = texts['top.plan.json'];
  expect((await inserted(CHIP, { plan })).texts).toEqual(texts);
  for (const other of [CHIP.replace('#(9)', '#(10)'), CHIP.replace('u_far', 'u_near')]) {
    const { diagnostics } = await insert({ source: other, plan });
    expect(diagnostics.map(({ code }) => code)).toEqual(['plan-misfit']);
  }
});

test('--block and --skip choose, and a small operator can be named', async () => {
  const result = await inserted(CHIP, { block: ['top.lane', 'u_tiny.sum_mul'], skip: ['lane[0]'] });
  expect(result.paths).toEqual(['lane[1].u.sum_mul', 'u_tiny.sum_mul']);
  expect(result.report.untested).toContainEqual({ path: 'lane[0].u.sum_mul', kind: 'skipped' });
  await expectSound(result);
});

test.each([
  ['no-block', CHIP, { block: ['u_fra'] }, /did you mean 'u_far'/],
  ['no-block', CHIP, { skip: ['lane[2]'] }, /lane/],
  ['nothing-to-test', CHIP, { top: 'mac', parameters: { W: 3 } }, /--block/],
  ['nothing-to-test', CHIP, { top: 'mac', skip: ['sum_mul'] }, /sum_mul is skipped/],
  ['unknown-member', CHIP, { parameters: { W: 3 } }, /no parameter 'W'/],
  ['bad-option', CHIP, { jtag: true, idcode: '1234' }, /odd/],
  ['misplaced', CHIP, { idcode: '1235' }, /--jtag/],
  ['bad-option', CHIP, { block: 'u_far' }, /list of strings/],
  ['bad-command', 'array a() { }', { path: 'a.arr' }, /--bist/],
  [
    'needs-plain-verilog',
    `module top (input logic [7:0] a, output logic y); assign y = a inside {1, 2}; endmodule`,
    { path: 'top.sv' },
    /sv2v/,
  ],
])('%s is reported, with no files', async (code, source, options, advice) => {
  const { status, diagnostics, files } = await insert({ ...optionsFor({ 'top.v': source }), ...options });
  expect([status, files, diagnostics[0].code]).toEqual(['invalid', undefined, code]);
  expect(diagnostics[0].message + diagnostics[0].hint).toMatch(advice);
});

test('an array of elements and a spelled-out multiplier are each one block', async () => {
  const [array, multiplier] = ['accelerators/weight_stationary', 'carry_save'].map((name) =>
    readFileSync(`examples/${name}.v`, 'utf8'),
  );
  const top = `module top (input clk, rst_n, load, input [8:0] a, w, output [23:0] sum, output [15:0] p, output locked);
    reg [8:0] late = 0;
    always @(posedge clk) late <= a;
    weight_stationary #(.N(3), .W(3), .SUM(8)) unit (clk, rst_n, load, late, w, sum);
    carry_save #(8) product (a[7:0], w[7:0], p);
    pll #(.TIMES(3)) clocks (.in(clk), .locked(locked));
  endmodule`;
  const result = await inserted({ 'top.v': top, 'array.v': array, 'multiplier.v': multiplier });
  expect(result.paths).toEqual(['product', 'unit']);
  expect([result.texts['array.v'], result.texts['multiplier.v']]).toEqual([array, multiplier]);
  expect(result.report.untested).toEqual([{ path: 'clocks', kind: 'black box', reason: 'pll' }]);
  expect(result.report.blocks[1].selfTest.signature).toMatchObject({ aliased: 0 });
  expect(result.report.blocks[1].selfTest.signature.sampled).toBeGreaterThan(500);
  await expectSound(result);
});

test("mapped to a library, the constraints leave a test's path timed, and an operand's apart from it", async () => {
  const source = `module top (input clk, input [7:0] a, b, output reg [15:0] y);
    reg [7:0] p, q;
    always @(posedge clk) begin {p, q} <= {a, b}; y <= p * q; end
  endmodule`;
  const result = await inserted(source, { liberty, jtag: true, settle: 2 });
  expect(result.report.blocks).toMatchObject([{ basis: 'library', settle: 2, faults: { escaped: 0 } }]);
  await expectSound(result);
  const cwd = await written(result);
  const files = result.simulation().list.files.filter((name) => !name.endsWith('_cells.v'));
  const script = `read_liberty -lib ${LIBERTY}; read_verilog ${files.join(' ')}; synth -noabc -flatten -top top;
    dfflibmap -liberty ${LIBERTY}; abc -liberty ${LIBERTY}; clean -purge; write_verilog -noattr -simple-lhs net.v`;
  await execa('yosys', ['-q', '-p', script.replace('\n', '')], { cwd });
  const paths = (...through) =>
    `report_checks -format end ${through.map((pin) => `-through [get_pins -of_objects $dftc_collars -filter {lib_pin_name =~ ${pin}*}]`).join(' ')}`;
  const timed = await openSta(cwd, ['net.v'], 'top', undefined, [
    'create_clock -name clk -period 100 [get_ports clk]',
    'read_sdc top.sdc',
    ...['operands results', 'row mismatch', 'operands mismatch', 'row results'].flatMap((pins) => [
      paths(...pins.split(' ')),
      'puts =',
    ]),
  ]);
  const required = timed
    .split('=')
    .map((text) => Math.round(Number(/\) +([\d.]+)/.exec(text)?.[1] ?? 0) / 100));
  expect(required.slice(0, 4)).toEqual([1, 3, 0, 0]);
});

test('the command lists without writing, replaces its own files, and keeps the sources safe', async () => {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'top.v'),
    'module top (input [7:0] a, b, output [15:0] y); assign y = a * b; endmodule\n',
  );
  const run = (...flags) => dftc(['insert', 'top.v', '--architecture', 'array', ...flags], { cwd });
  expect((await run('--list')).stdout).toMatch(/y_mul +u8 \* u8 -> 16 +bist_clk/);
  expect(readdirSync(cwd)).toEqual(['top.v']);
  expect((await run('-o', '.', '--force')).stderr).toContain('it is the input');
  expect((await run('--jtag')).exitCode).toBe(0);
  expect(existsSync(join(cwd, 'out/top.svf'))).toBe(true);
  const { files } = JSON.parse((await run('--json')).stdout);
  expect(readdirSync(join(cwd, 'out')).sort()).toEqual(files.sort());
  expect(files).not.toContain('top.svf');
});
