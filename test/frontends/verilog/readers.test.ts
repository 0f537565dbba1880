// What holds with or without slang. Its own tests are in test/slang.
import { expect, test } from 'vitest';
import { constantOf } from '../../../src/frontends/verilog/slang/ast.js';
import { sizeParametersIn } from '../../../src/frontends/verilog/slang/texts.js';
import { CARRIES_SLANG } from '../../../src/frontends/verilog/yosys.js';
import { parse } from '../../../src/index.js';
import fc from 'fast-check';
import { workspace } from '../../support/flow-tools.js';
import { dftc, fixture } from '../../support/helpers.js';

test('with no Yosys on the PATH, packaged.sv is read on a new Node, and an old one names both cures', async () => {
  const { cwd } = workspace({ 'packaged.sv': fixture('packaged.sv') });
  const { stderr } = await dftc(['packaged.sv', '-D', 'Q=1'], { cwd, env: { PATH: cwd } });
  expect(stderr).toMatch(
    CARRIES_SLANG
      ? /packaged\.sv:12:8: error: 'packaged' has no parameter 'Q'/
      : /^packaged\.sv:9:3: .*\[needs-slang\][^]*Node 22.*Yosys that has read_slang on the PATH/,
  );
  expect(CARRIES_SLANG).toBe(process.versions.node.localeCompare('22.19', 'en', { numeric: true }) >= 0);
});

test('what Yosys reads never goes to slang, and neither does a slip in plain Verilog', async () => {
  const runYosys = () => expect.unreachable();
  const source =
    'module m(input logic a, output logic y); typedef logic t; t u; assign u = ~a, y = u; endmodule';
  expect((await parse({ source, path: 'm.sv', runYosys })).status).toBe('ok');
  const slip = await parse({ source: 'module m(input a, output y); assign y = ; endmodule', runYosys });
  expect(slip.diagnostics[0].code).toBe('verilog');
});

test('an interface that Yosys reads and Icarus cannot is compared as it was read', async () => {
  const { cwd } = workspace({
    'm.sv': `interface pair #(parameter N = 1); logic [N-1:0] a, b; modport taken(input a, b); endinterface
      module core #(parameter N = 1) (pair.taken in, output logic [N-1:0] y); assign y = in.a ^ in.b; endmodule
      module m #(parameter N = 1) (input logic [N-1:0] a, b, output logic [N-1:0] y);
        pair #(N) both (); assign both.a = a; assign both.b = b; core #(N) u (.in(both), .y);
      endmodule`,
  });
  const { stdout, stderr } = await dftc(['m.sv', '-D', 'N=2', '--simulate'], { cwd });
  expect(stdout).toContain('PASS: equals the source as dftc read it on all 16 inputs');
  expect(stderr).toMatch(/Icarus cannot run the source: m\.sv:\d.*\[compared-as-read\]/);
});

test.each([
  ['m #(int N = 8, K = 2) (input logic [N-1:0] a, output y); assign y = a[K];', ['N']],
  ['m import p::*; #(parameter int N = f(1, 2), localparam W = 2 * N) (output logic [W-1:0] y);', ['N']],
  ['m #(parameter N = 8, parameter type T = logic [N-1:0]) (input T a);', ['N']],
  ['m #(parameter R = 2, C = 3, K = 1) (input logic [C-1:0] a [R], output y);', ['C', 'R']],
  ['m (a); parameter N = 2, K = 1; typedef struct packed { logic [N:0] x; logic z; } t; input t a;', ['N']],
  ['m #(parameter K = 1) (input a); function f(input [K:0] x); endfunction', []],
])('the sizes of module %s are %j', (text, sizes) => {
  expect(sizeParametersIn(text, {}).sort()).toEqual(sizes);
});

test('a constant has the same bits in every base that slang prints', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 90 }), fc.bigInt(0n, 2n ** 90n), (bits, number) => {
      const value = BigInt.asUintN(bits, number);
      const signed = BigInt.asIntN(bits, number);
      const texts = [
        ...Object.entries({ b: 2, d: 10, h: 16 }).map(
          ([base, radix]) => `${bits}'${base}${value.toString(radix)}`,
        ),
        signed < 0n ? `-${bits}'sd${-signed}` : `${bits}'sd${signed}`,
      ];
      for (const text of texts)
        expect(constantOf(text, 'logic').digits).toBe(value.toString(2).padStart(bits, '0'));
    }),
    { seed: 25 },
  );
});
