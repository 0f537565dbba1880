import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile, map } from '../../src/index.js';
import { liberty, workspace } from '../support/flow-tools.js';
import { build, dftc, example } from '../support/helpers.js';
import { built, QUICK, SOURCES, spoiled } from '../support/register-sources.js';

const FAILED = /ERROR: Called with -verify and proof did fail/;

/** Runs the script, after replacing some text of the design. */
function proof({ texts, report: { module } }, from, to) {
  const design = from ? spoiled(texts[`${module}.v`], from, to) : texts[`${module}.v`];
  return workspace({ ...texts, [`${module}.v`]: design }).run('yosys', `${module}_equiv.ys`);
}

test.each(Object.keys(SOURCES))('%s is proved equal to its source', async (name) => {
  const { exitCode, all } = await proof(await built(name));
  expect(exitCode).toBe(0);
  expect(all).toMatch(/^PROVED EQUAL: register [^]*^Nothing was taken on trust/m);
});

test.each([
  ['a gate outside the operator', 'gated', /(assign out = \w+) \|/, '$1 ^'],
  ['a gate inside a narrow product', 'gated', /assign carry = x & y/, 'assign carry = x | y'],
  ['a lost clock gate', 'gated', /assign out = in0 \? in1 : in2/, 'assign out = in1'],
  ['a wrong enable', 'cleared', /\(en\)/, "(1'b1)"],
  ['a wrong reset value', 'odd', "p <= 4'b0110", "p <= 4'b0100"],
  ['a reset that is not asynchronous', 'odd', /clk or posedge rst\)(\s+if \(rst\) p )/, 'clk)$1'],
  ['a wrong clock edge', 'cleared', 'posedge', 'negedge'],
  ['a wrong initial value', 'started', "initial count = 3'b101", "initial count = 3'b100"],
  ['no initial value', 'started', "initial count = 3'b101;", ''],
  ['a synchroniser that lets go early', 'synced', /\(sync\[1\]\)/g, '(sync[0])'],
  ['a wrong output', 'odd', 'assign w = rst', 'assign w = ~rst'],
])('the proof fails on %s', async (_, name, from, to) => {
  const { exitCode, all } = await proof(await built(name), from, to);
  expect(all).toMatch(FAILED);
  expect(all).not.toMatch(/^PROVED/m);
  expect(exitCode).toBe(1);
});

test('a wide product is named as taken on trust, and a wrong gate inside it is still found', async () => {
  const source = `module m(input [7:0] a, input [5:0] b, output [15:0] y);
    assign y = {{8{a[7]}}, a} * {{10{b[5]}}, b}; endmodule`;
  const result = await build(source, {
    faultModel: 'stuck-at',
    dft: 'none',
    strategy: 'atpg',
    emit: ['equiv'],
  });
  expect(result.texts['m_equiv.ys']).toMatch(/^# TAKEN ON TRUST.*\n# +\* at \S+:2:/m);
  expect((await proof(result)).all).toMatch(/^PROVED EQUAL: output y\nTAKEN ON TRUST/m);
  expect((await proof(result, /(m_full_adder mul_3_3 \(\.x\()\w+/, "$11'b0")).all).toMatch(FAILED);
});

test('a tree and a divider are cut out and named, and a wrong gate before or behind them is found', async () => {
  const source = `module m(input clk, s, input signed [4:0] a, b, input [2:0] d, output reg [11:0] y, output [4:0] q);
    reg signed [4:0] r = -1;
    wire signed [4:0] x = s ? a : b;
    wire signed [11:0] total = x * r - b;
    assign q = $unsigned(a) % d;
    always @(posedge clk) begin r <= a; y <= total ^ {12{s}}; end endmodule`;
  const result = await build(source, {
    faultModel: 'stuck-at',
    effort: 'low',
    dft: 'none',
    architecture: 'booth+prefix',
    emit: ['equiv'],
  });
  expect((await proof(result)).all).toMatch(
    /^PROVED EQUAL: register y[^]*(\nTAKEN ON TRUST: that the cells of the operator at \S+:[45]:.*){2}/m,
  );
  expect((await proof(result, /assign out = in0 \? in1 : in2/, 'assign out = in1')).all).toMatch(FAILED);
  expect((await proof(result, /assign out = in0 \^ in1/, 'assign out = in0 | in1')).all).toMatch(FAILED);
});

test('constant flip-flops and values that the source leaves open are read as dftc reads them', async () => {
  const source = `module m(input clk, rst, en, input [2:0] a, b, input [1:0] s, output reg [3:0] k, output reg one, u);
    reg [2:0] t;
    always @* case (s) 0: t = a; 1: t = b; 2: t = 3'b1x0; default: t = 3'bx; endcase
    always @(posedge clk) if (rst) k <= 4'b1000; else if (en) k <= {1'b1, t};
    always @(posedge clk) begin one <= 1; u <= en ? a[0] : 1'bx; end endmodule`;
  const result = await build(source, { ...QUICK, strategy: 'scan', emit: ['equiv'] });
  expect((await proof(result)).all).toContain('\nPROVED EQUAL: output one');
});

test('the script holds several files, their includes and the parameters, and no path', async () => {
  const { cwd, run } = workspace({
    'widths.vh': '`define EXTRA 1 // END_OF_TEXT\n',
    'part.v':
      'module part #(parameter K = 0) (input [2:0] a, output [3:0] y); assign y = K < 0 ? a + 3 : a; endmodule',
    'top.v': `\`include "widths.vh"
      module top #(parameter K = 1) (input [2:0] a, output [2+\`EXTRA:0] y); part #(K) u(a, y); endmodule`,
  });
  const files = ['top.v', 'part.v'].map((name) => join(cwd, name));
  const flags = ['-D', 'K=-2', '--fault-model', 'stuck-at', '--strategy', 'atpg', '--emit', 'equiv'];
  expect((await dftc([...files, ...flags, '-o', cwd, '--name', 'made'])).exitCode).toBe(0);
  expect(readFileSync(join(cwd, 'made_equiv.ys'), 'utf8')).not.toContain(cwd);
  expect((await run('yosys', 'made_equiv.ys')).all).toContain('\nPROVED EQUAL: output y');
});

test('a design with no Verilog source is refused', async () => {
  const { texts } = await built('cleared');
  const results = [
    await compile({ source: example('ripple_adder'), emit: ['equiv'] }),
    await map({
      netlist: texts['cleared.netlist.json'],
      vectors: texts['cleared.vec'],
      liberty,
      emit: ['equiv'],
    }),
  ];
  for (const { diagnostics } of results)
    expect(diagnostics).toMatchObject([
      { code: 'misplaced', message: expect.stringContaining('--emit equiv') },
    ]);
});

const register = fc.record({
  low: fc.integer({ min: -2, max: 3 }),
  ascends: fc.boolean(),
  reset: fc.constantFrom('none', 'synchronous', 'asynchronous'),
  value: fc.integer({ min: 0, max: 7 }),
  isStarted: fc.boolean(),
  hasEnable: fc.boolean(),
  next: fc.constantFrom('# + a', '# ^ @', '~#', "{1'b0, a[1:0] & #[1:0]}"),
});

function chainOf(registers, isHigh) {
  const blocks = registers.map(({ low, ascends, reset, value, isStarted, hasEnable, next }, at) => {
    const edge = reset === 'asynchronous' ? ` or ${isHigh ? 'pos' : 'neg'}edge rst` : '';
    const clear = reset === 'none' ? '' : `if (${isHigh ? '' : '!'}rst) r${at} <= ${value}; else `;
    return `reg [${ascends ? `${low}:${low + 2}` : `${low + 2}:${low}`}] r${at}${isStarted ? ` = ${value}` : ''};
      wire [2:0] w${at + 1} = r${at};
      always @(posedge clk${edge}) ${clear}${hasEnable ? 'if (en) ' : ''}r${at} <= ${next.replace('#', `w${at}`).replace('@', `r${at}`)};`;
  });
  return `module m(input clk, rst, en, input [2:0] a, w0, output [2:0] y);
    ${blocks.join('\n')} assign y = w${registers.length}; endmodule`;
}

test('random registers with a scan chain are proved equal to their source', async () => {
  const holds = async (registers, isHigh) => {
    const result = await build(chainOf(registers, isHigh), { ...QUICK, strategy: 'scan', emit: ['equiv'] });
    expect((await proof(result)).all).toContain('\nPROVED EQUAL: register r0');
  };
  await fc.assert(fc.asyncProperty(fc.array(register, { minLength: 2, maxLength: 3 }), fc.boolean(), holds), {
    seed: Number(process.env.SEED ?? 5),
    numRuns: Number(process.env.RUNS ?? 6),
    endOnFailure: true,
  });
});

test.each([
  ['a test enable behind its latch', 'if (!clk) l = en', 'clk & (l | te)'],
  ['a latch with a reset', 'if (!rst_n) l = 0; else if (!clk) l = en', 'clk & l'],
  ['an inverted latch that a pin sets', 'if (te) l = 0; else if (!clk) l = en', '!l & clk'],
])('a clock gate with %s is proved equal to its enable', async (_, latch, gate) => {
  const source = `module m(input clk, rst_n, en, te, input [1:0] a, output reg [1:0] y);
    reg l; always @* ${latch}; wire g = ${gate};
    always @(posedge g or negedge rst_n) if (!rst_n) y <= 1; else y <= y + a; endmodule`;
  const result = await build(source, { ...QUICK, emit: ['equiv'] });
  expect(result.report.changes).toMatchObject([{ kind: 'clock-gate', count: 2 }]);
  expect((await proof(result)).all).toMatch(/^PROVED EQUAL/m);
});
