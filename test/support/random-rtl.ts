import fc from 'fast-check';
import { loadFamily } from '../../src/commands/input.js';
import { parse } from '../../src/index.js';

/** The circuit of some Verilog. `parse` loads Yosys and the solver first. */
export async function rtlCircuit(source, options = {}, lowering?) {
  await parse({ source: 'module m(input a, output y); assign y = a + a; endmodule' });
  return loadFamily({ source, ...options }, lowering).requested;
}

const operand = fc.constantFrom('a', 'a', 'p', 'q', '~p', "2'd1");
const value = fc.oneof(
  operand,
  fc.tuple(operand, fc.constantFrom('+', '^', '&', '|', '-'), operand).map((parts) => parts.join(' ')),
);
const register = fc.record({
  value,
  enable: fc.constantFrom('', 'en', 'en', '!en', 'v', 'en | v'),
  clear: fc.constantFrom('', '', 'clear', 'clear & en', '!rst_n'),
  isReset: fc.boolean(),
  start: fc.nat(3),
});

/** Five flip-flops behind enables, synchronous resets and an asynchronous one, each of which a register may lack. */
export const randomRtl = fc.tuple(register, register, register, value).map(([p, q, v, y]) => {
  const block = (name, { value: next, enable, clear, isReset, start }) => {
    const body = `${clear && `if (${clear}) ${name} <= ${start}; else `}${enable && `if (${enable}) `}${name} <= ${next};`;
    return isReset
      ? `always @(posedge clk or negedge rst_n) if (!rst_n) ${name} <= ${start}; else ${body}`
      : `always @(posedge clk) ${body}`;
  };
  return `module m(input clk, rst_n, clear, en, input [1:0] a, output [1:0] y, output reg [1:0] q);
    reg [1:0] p; reg v;
    ${block('p', { ...p, value: `a ^ (${p.value})` })}
    ${block('q', { ...q, value: `p + (${q.value})` })}
    ${block('v', { ...v, value: 'en', enable: '' })}
    assign y = v ? ${y} : 0;
  endmodule`;
});
