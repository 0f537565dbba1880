import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { inputName } from '../../../src/ir/netlist.js';
import { registersOf } from '../../../src/ir/register.js';
import { operatorsIn, registersIn } from '../../../src/ir/structure.js';
import { rtlCircuit } from '../../support/random-rtl.js';
import { everyVector, tick } from '../../support/reference.js';

const table = ({ netlist }) => everyVector(netlist).map((vector) => tick(netlist, [], vector).results);

test('instances, operators, and registers with their enables and resets are handed on', async () => {
  const { netlist, structure } = await rtlCircuit(`
    module stage(input clk, clear, en, input [1:0] d, output [1:0] out);
      reg [2:1] sum;
      assign out = sum;
      always @(posedge clk) if (clear) sum <= 2; else if (en) sum <= sum + d;
    endmodule
    module top(input clk, clear, go, input [1:0] a, output [1:0] y);
      stage s(clk, clear, go, a * a, y);
    endmodule`);
  expect(structure.top).toMatchObject({
    module: 'top',
    operators: [{ operator: '*' }],
    instances: [
      {
        path: 's',
        module: 'stage',
        operators: [{ operator: '+' }],
        registers: [{ name: 's.sum', hasEnable: true }],
      },
    ],
  });
  const [{ loads, clears }] = registersIn(structure);
  const conditions = ({ when }) => when.map(({ net, value }) => `${inputName(netlist, net)}=${value}`);
  expect([loads.map(conditions), clears.map(conditions)]).toEqual([[['clear=0', 'go=1']], [['clear=1']]]);
});

test('a constant that only some bits get is no reset, and a register that is always 0 is none', async () => {
  const { netlist, structure } =
    await rtlCircuit(`module m(input clk, s, input [1:0] a, output reg [2:0] p, output reg z);
    always @(posedge clk) begin p <= s ? {1'b0, a} : {a, a[0]}; if (s) z <= 0; end
  endmodule`);
  expect(registersIn(structure)).toMatchObject([{ name: 'p', clears: [], hasEnable: false }]);
  expect(registersOf(netlist).q).toHaveLength(3);
});

describe('operators', () => {
  test('a sign that is extended by hand makes the array of a signed product', async () => {
    const [byHand, signed] = await Promise.all(
      ['{{4{a[3]}}, a} * {{4{b[3]}}, b}', '$signed(a) * $signed(b)'].map((product) =>
        rtlCircuit(`module m(input [3:0] a, b, output [7:0] p); assign p = ${product}; endmodule`),
      ),
    );
    expect(byHand.netlist.pins).toEqual(signed.netlist.pins);
  });

  test('two branches share one product', async () => {
    const source = (body) =>
      `module m(input s, input [2:0] a, b, output reg [5:0] p); always @* ${body} endmodule`;
    const twice = await rtlCircuit(source('if (s) p = a * b; else p = ~(b * a);'));
    const once = await rtlCircuit(source('begin p = a * b; p = s ? p : ~p; end'));
    expect(operatorsIn(twice.structure)).toHaveLength(2);
    expect(twice.netlist.cellCount).toBe(once.netlist.cellCount);
  });

  test('each lowering gives the same function', async () => {
    const operand = (name) =>
      fc
        .tuple(fc.nat(5), fc.constantFrom(`${name}[2]`, `${name}[2]`, "1'b0", `${name}[0]`), fc.boolean())
        .map(([count, bit, isSigned]) => {
          const word = count > 0 ? `{{${count}{${bit}}}, ${name}}` : name;
          return isSigned ? `$signed(${word})` : word;
        });
    const term = fc.tuple(operand('a'), fc.constantFrom('*', '*', '+', '-'), operand('b'), fc.boolean());
    const text = term.map(([x, operator, y, isSwapped]) =>
      (isSwapped ? [y, operator, x] : [x, operator, y]).join(' '),
    );
    const property = fc.asyncProperty(text, text, fc.nat(7), fc.nat(7), async (first, second, x, y) => {
      const source = `module m(input [2:0] a, b, output [${x}:0] p, output [${y}:0] q, output [8:0] r);
        assign p = ${first}, q = ${second}, r = ${first}; endmodule`;
      expect(table(await rtlCircuit(source))).toEqual(table(await rtlCircuit(source, {}, 1)));
    });
    await fc.assert(property, { seed: 3, numRuns: Number(process.env.RUNS ?? 25) });
  });
});

test.each([
  [
    'a clock behind a bare AND',
    'wire g = clk & en; always @(posedge g) q <= d;',
    'clock that this logic makes',
  ],
  [
    'a gate whose latch is open while the clock is high',
    'reg l; always @* if (clk) l = en; wire g = clk & l; always @(posedge g) q <= d;',
    'clock that this logic makes',
  ],
  [
    'a gate that a flip-flop turns on past its latch',
    'reg l, t; always @* if (!clk) l = en; always @(posedge clk) t <= r; wire g = clk & (l | t); always @(posedge g) q <= d;',
    'clock',
  ],
  [
    'a gate whose latch takes in data while the clock is high',
    'reg l; always @* if (!clk || r) l = en; wire g = clk & l; always @(posedge g) q <= d;',
    'clock that this logic makes',
  ],
  [
    'a gate whose latch may stay shut while the clock is low',
    'reg l; always @* if (!clk && r) l = en; wire g = clk & l; always @(posedge g) q <= d;',
    'clock that this logic makes',
  ],
  [
    'a reset from a flip-flop that takes in data',
    'reg s; always @(posedge clk or negedge r) if (!r) s <= 0; else s <= en; always @(posedge clk or negedge s) if (!s) q <= 0; else q <= d;',
    'asynchronous reset that this logic makes',
  ],
])('%s is refused', async (_, body, words) => {
  const { status, diagnostics } = await compile({
    source: `module m(input clk, r, en, d, output reg q); ${body} endmodule`,
  });
  expect([status, diagnostics[0].code, diagnostics[0].location.line]).toEqual(['invalid', 'unsupported', 1]);
  expect(diagnostics[0].message).toContain(words);
});
