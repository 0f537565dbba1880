/* Small Verilog designs with each kind of reset, clock and register. None has a size, so each compiles quickly. */

import { build } from './helpers.js';

export const SOURCES = {
  odd: `module part(input clk, rst, input [1:0] d, output [1:0] y);
    reg [0:1] r;
    always @(posedge clk or posedge rst) if (rst) r <= 2'b10; else r <= d;
    assign y = r;
  endmodule
  module odd(input clk, rst, en, input [3:0] a, output reg [3:0] p, c, output [1:0] h, output z, w, output reg [1:0] m);
    reg [9:2] gaps;
    reg [1:0] rest[0:1];
    reg \\reg , \\a"b ;
    part u(clk, rst, a[1:0] ^ rest[1], h);
    always @(posedge clk or posedge rst) if (rst) p <= 4'b0110; else if (en) p <= p + a;
    always @(posedge clk) begin
      c <= {1'b0, a[2:0] & {3{!rst}}};
      gaps <= {a, ~a};
      rest[0] <= p[1:0]; rest[1] <= rest[0];
      \\reg <= a[0]; \\a"b <= \\reg ^ a[1];
    end
    always @(posedge clk or posedge rst) if (rst) m[0] <= 1; else m[0] <= a[3];
    always @(posedge clk) m[1] <= m[0];
    assign z = gaps[9] ^ gaps[8] ^ gaps[3] ^ \\a"b , w = rst;
  endmodule`,
  cleared: `module cleared(input clk, rst_n, en, input [2:0] a, output reg [2:0] sum);
    always @(posedge clk) if (!rst_n) sum <= 0; else if (en) sum <= sum + a;
  endmodule`,
  started: `module started(input clk, en, output reg [2:0] count = 5);
    always @(posedge clk) if (en) count <= count + 1;
  endmodule`,
  gated: `module clock_gate(input clk, en, test_en, output gated);
    reg held;
    always @* if (!clk) held = en | test_en;
    assign gated = clk & held;
  endmodule
  module gated(input clk, en, test_en, input [2:0] a, b, output reg [5:0] p);
    wire slow;
    clock_gate gate(clk, en, test_en, slow);
    always @(posedge slow) p <= a * b;
  endmodule`,
  synced: `module synced(input clk, rst_n, en, input [2:0] a, b, output reg [3:0] p);
    reg [1:0] sync;
    always @(posedge clk or negedge rst_n) if (!rst_n) sync <= 0; else sync <= {sync[0], 1'b1};
    wire ready = sync[1];
    always @(posedge clk or negedge ready) if (!ready) p <= 1; else if (en) p <= a + b;
  endmodule`,
};

export const QUICK = { faultModel: 'stuck-at', strategy: 'sequence' };

/** One compile of each serves every test. */
export const built = (name) =>
  build(SOURCES[name], { ...QUICK, bist: true, emit: ['bench', 'pat', 'equiv'] });

/** Fails where the text has nothing to replace. */
export function spoiled(text, from, to) {
  const changed = text.replace(from, to);
  if (changed === text) throw new Error(`no ${from} in the text`);
  return changed;
}
