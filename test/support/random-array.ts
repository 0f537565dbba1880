import fc from 'fast-check';

/** Where the second link comes from. One that runs back makes a loop of elements with the first. */
const WAYS = { across: [0, 1], diagonal: [1, 1], back: [-1, 0] };

const UPDATES = [
  's_in + a_in * k',
  's_in + a_in',
  's_in - (a_in & k)',
  's_in ^ {a_in, k}',
  's_in > a_in ? s_in : a_in',
  '{s_in[2:0], ^(s_in & {k, a_in})}',
  's_out + (s_in & a_in)',
];

/** The Verilog of an array `grid` of N rows of elements, and of N columns too unless its second link runs back. */
export function arrayOf({ way, update, reset, isSigned, hasEnable, isGated, edge }) {
  const [[down, across], signed, columns] = [WAYS[way], isSigned ? 'signed' : '', way === 'back' ? '1' : 'N'];
  const events = reset === 'asynchronous' ? 'posedge clk or negedge rst_n' : 'posedge clk';
  return `module element (input clk, rst_n, en, load, input ${signed} [1:0] a_in, k_in, input ${signed} [3:0] s_in,
    output [1:0] a_out, output reg ${signed} [1:0] k, output reg ${signed} [3:0] s_out);
  reg [1:0] a;
  assign a_out = ${isGated ? '{a[0], a[1] ^ a[0]}' : 'a'};
  always @(${events})
    ${reset === 'none' ? '' : 'if (!rst_n) begin a <= 0; k <= 0; s_out <= 0; end else'} begin
      if (load) k <= k_in;
      ${hasEnable ? 'if (en)' : ''} begin a <= a_in; s_out <= ${update}; end
    end
endmodule
module grid #(parameter N = 3) (input clk, rst_n, en, load, input [4*N-1:0] a, input [2*${columns}-1:0] k, input [4*${columns}-1:0] s,
    output [4*${columns}-1:0] y);
  wire [1:0] as[0:N-1][0:${columns}-1], ks[0:N][0:${columns}-1];
  wire [3:0] ss[0:N][0:${columns}-1];
  genvar r, c;
  for (c = 0; c < ${columns}; c = c + 1) begin : top
    assign ks[0][c] = k[c*2 +: 2], ss[0][c] = ${edge}, y[c*4 +: 4] = ss[N][c];
  end
  for (r = 0; r < N; r = r + 1) begin : row
    for (c = 0; c < ${columns}; c = c + 1) begin : col
      wire [1:0] a_in;
      if (r - (${down}) >= 0 && r - (${down}) < N && c >= ${across}) assign a_in = as[r - (${down})][c - ${across}];
      else assign a_in = a[(c == 0 ? r : N + c)*2 +: 2];
      element pe (clk, rst_n, en, load, a_in, ks[r][c], ss[r][c], as[r][c], ks[r+1][c], ss[r+1][c]);
    end
  end
endmodule
`;
}

export const randomArray = fc
  .record({
    way: fc.constantFrom('across', 'across', 'diagonal', 'back'),
    update: fc.constantFrom(...UPDATES),
    reset: fc.constantFrom('asynchronous', 'synchronous', 'none'),
    isSigned: fc.boolean(),
    hasEnable: fc.boolean(),
    isGated: fc.boolean(),
    edge: fc.constantFrom("4'd0", "4'd9", 's[c*4 +: 4]'),
  })
  .map(arrayOf);
