import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LIMITS } from '../../src/diagnostics/limits.js';
import { compile, grade } from '../../src/index.js';
import { loadFamily } from '../../src/commands/input.js';
import { range } from '../../src/support/collections.js';
import { build } from '../support/helpers.js';
import { tick } from '../support/reference.js';

const firstOf = async (source, path) => (await compile({ source, path })).diagnostics[0];

test.each([
  ['m.v.gz', 'module m (input a, b, output y); and g (y, a, b); endmodule'],
  ['m.bench.gz', 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)'],
  ['m.gz', 'array m() { input a, b; output y; y = a & b; }'],
])('%s is unpacked, and so are its vectors', async (path, text) => {
  const source = gzipSync(text);
  const { texts } = await build(source, { path, emit: ['stil'] });
  const { report } = await grade({ source, path, vectors: gzipSync(texts['m.stil']) });
  expect(report).toMatchObject({ comparedBits: 4, mismatches: [], faults: { escaped: 0 } });
});

test('a packed file that is cut short, or too large, is refused', async () => {
  const megabyte = gzipSync(Buffer.alloc(1 << 20));
  const huge = Buffer.concat(range(40 * (LIMITS.fileBytes >> 20)).map(() => megabyte));
  expect((await firstOf(megabyte.subarray(0, 99), 'm.v.gz')).message).toMatch(
    /'m.v.gz': its gzip data is damaged/,
  );
  expect((await firstOf(huge, 'm.v.gz')).message).toMatch(/unpacks to more than/);
});

test.each([
  ['BLIF', '# by ABC\n.model half\n.inputs a b', 'read_blif'],
  ['AIGER', '\naag 3 2 0 1 1\n2\n4\n6\n6 2 4', 'read_aiger'],
  ['VHDL', '-- An adder\nLIBRARY ieee;', 'ghdl'],
  ['EDIF', '\n(edif half (edifVersion 2 0 0))', 'write_verilog'],
])('%s is named, with a way to convert it', async (format, source, tool) => {
  expect(await firstOf(source, 'half.txt')).toMatchObject({
    message: expect.stringMatching(new RegExp(`not read ${format}; .*Verilog`)),
    hint: expect.stringContaining(tool),
    location: { line: 2, column: 1 },
  });
});

test('a LUT has its table, with the first input as the lowest bit', () => {
  const tables = fc
    .integer({ min: 1, max: 6 })
    .chain((size) => fc.tuple(fc.constant(size), fc.bigInt(0n, 2n ** (2n ** BigInt(size)) - 1n)));
  fc.assert(
    fc.property(tables, ([size, table]) => {
      const inputs = range(size).map((at) => `i${at}`);
      const source = `${inputs.map((name) => `INPUT(${name})\n`).join('')}OUTPUT(y)\ny = LUT 0x${table.toString(16)} ( ${inputs.join(', ')} )`;
      const { netlist } = loadFamily({ source }).requested;
      const rows = range(2 ** size);
      expect(
        rows.map(
          (row) =>
            tick(
              netlist,
              [],
              inputs.map((_, at) => (row >> at) & 1),
            ).outputs[0],
        ),
      ).toEqual(rows.map((row) => Number((table >> BigInt(row)) & 1n)));
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("ABC's flip-flops are read, and a table with too many rows is not", async () => {
  const source = 'INPUT(a)\nOUTPUT(q)\nq = DFFRSE( n, gnd, gnd, gnd, gnd )\nn = LUT 0x1 ( a )';
  expect((await build(source)).report.clocked.flipFlops).toBe(1);
  expect(await firstOf(source.replace('0x1', '0x1f'), 'm.bench')).toMatchObject({
    code: 'syntax',
    location: { line: 4 },
  });
});
