import { expect, test } from 'vitest';
import { scanOf } from '../../src/sim/sequential/scan-chain.js';
import { sourceFile } from '../../src/diagnostics/source.js';
import { readBuiltDesign } from '../../src/frontends/netlist-json/read.js';
import { grade, map } from '../../src/index.js';
import { cellName } from '../../src/ir/netlist.js';
import { liberty } from '../support/flow-tools.js';
import { build, circuitOf, icarus, textsOf } from '../support/helpers.js';

const chainOf = (second, end = 'q') => {
  const { netlist } = circuitOf(`
    cell pick(s, x, y) -> (z) { z = s ? x : y; }
    cell nmux(s, x, y) -> (z) { z = ~(s ? x : y); }
    cell both(x, y) -> (z) { z = x & y; }
    array a {
      input d, e; test input t[2]; output y, z;
      wire p, q;
      logic = both(d, q); one = nmux(t[0], t[1], logic.z); two = ${second};
      p = reg(one.z); q = reg(two.z); last = both(q, e); y = last.z; z = ${end};
    }`);
  const chain = scanOf(netlist);
  const cells = [...(chain?.cells ?? [])].filter((cell) => cell >= 0).map((cell) => cellName(netlist, cell));
  return (
    chain && {
      inverted: chain.chains[0].stages.map(({ isInverted }) => isInverted),
      cells: cells.filter((name) => !name.includes('reg')).sort(),
    }
  );
};

test('a chain is found through inverters, with just the cells that a shift relies on', () => {
  expect(chainOf('pick(t[0], p, e)')).toEqual({ inverted: [true, true], cells: ['one', 'two'] });
  expect(chainOf('nmux(t[0], p, e)').inverted).toEqual([true, false]);
});

test('there is none where a register is left out, or its end cannot be seen', () => {
  expect([chainOf('pick(e, p, d)'), chainOf('pick(t[0], q, p)'), chainOf('pick(t[0], p, e)', 'p')]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

test.each([false, true])(
  'a mapped scan design is completed through its chain, as plain simulation confirms (flat: %s)',
  async (flatten) => {
    const source = `module m(input clk, rst, en, up, input [9:0] a, output y); reg [9:0] n; assign y = n[9];
    always @(posedge clk) if (rst) n <= 0; else if (en) n <= up ? n + 1 : &a ? ~n : n; endmodule`;
    const { texts, report } = await build(source, { faultModel: 'stuck-at' });
    expect(report.strategy).toBe('scan');
    const mapped = await map({ netlist: texts['m.netlist.json'], vectors: texts['m.vec'], liberty, flatten });
    const { 'm.netlist.json': netlist, 'm.vec': vectors } = textsOf(mapped);
    expect(scanOf(readBuiltDesign(sourceFile('', netlist)).netlist).chains[0].stages).toHaveLength(10);
    expect(mapped.report.faults.escaped).toBe(0);
    expect((await grade({ netlist, vectors })).report.faults).toEqual(mapped.report.faults);
    expect((await icarus(textsOf(mapped))).exitCode).toBe(0);
  },
);
