import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Camera, roomIn } from '../../page/camera.js';
import { Circuit } from '../../page/circuit.js';
import { rowColour } from '../../page/colours.js';
import { layOut } from '../../page/layout.js';
import { cellAt, centreOf, neighbour } from '../../page/navigation.js';
import { search } from '../../page/search.js';
import { pack, unpack } from '../../src/backends/html/packing.js';
import { percent } from '../../src/backends/html/tables.js';
import { LIMITS } from '../../src/diagnostics/limits.js';
import { compile, textOf } from '../../src/index.js';
import { range } from '../../src/support/collections.js';
import { example, fixture } from '../support/helpers.js';

const shapes = readFileSync('test/fixtures/shapes.arr', 'utf8');

/** Lays out the page's own data, and checks that each cell has a place of its own that the arrow keys reach. */
async function draw(source, options, room) {
  const { files } = await compile({ source, emit: ['html'], dft: 'none', ...options });
  const html = textOf(files.find(({ name }) => name.endsWith('.html')));
  const circuit = new Circuit(JSON.parse(/application\/json">([^<]*)/.exec(html)[1]));
  const layout = layOut(circuit, room);
  const cells = range(circuit.cellCount);
  const centres = cells.map((cell) => centreOf(layout, cell));
  expect(centres.map((centre) => cellAt(layout, ...centre))).toEqual(cells);
  expect(centres.filter(([x, y]) => !(x > 0 && x < layout.width && y > 0 && y < layout.height))).toEqual([]);
  const reached = new Set([0]);
  for (const cell of reached) {
    for (const step of [-1, 1])
      reached.add(neighbour(layout, cell, step, 0) ?? 0).add(neighbour(layout, cell, 0, step) ?? 0);
  }
  expect(reached.size).toBe(cells.length);
  const centre = (name) => centres[search(circuit, name)[0]];
  const offset = (from, to) =>
    centre(to).map((value, axis) => Number((value - centre(from)[axis]).toFixed(3)));
  return { circuit, layout, centre, offset };
}

test('a long chain is broken into lines', async () => {
  const { offset } = await draw(example('ripple_adder'), { parameters: { N: 100 } });
  expect([offset('f[0]', 'f[1]'), offset('f[3]', 'f[99]')]).toEqual([
    [-1, 0],
    [0, 3],
  ]);
});

test('a triangle keeps its shape', async () => {
  const { offset } = await draw(shapes, { top: 'triangle' });
  expect([offset('t[0][0]', 't[7][0]'), offset('t[0][0]', 't[7][7]')]).toEqual([
    [0, 7],
    [-7, 7],
  ]);
});

test('each node of a tree lies below and between its children', async () => {
  const { centre } = await draw(shapes, { top: 'tree', parameters: { N: 13 } });
  for (const node of ['', 'lo.', 'hi.', 'hi.hi.']) {
    const [own, lo, hi] = ['', 'lo.', 'hi.'].map((child) => centre(`${node}${child}join`));
    expect([hi[0] < own[0], own[0] < lo[0], own[1] > lo[1], lo[1] === hi[1]]).toEqual([
      true,
      true,
      true,
      true,
    ]);
  }
});

test('each block of a tree has a frame with its name, below the blocks that it reads', async () => {
  const { layout, centre } = await draw(example('tree_multiplier'), {
    parameters: { N: 4 },
    faultModel: 'stuck-at',
  });
  expect(layout.frames.map(({ text }) => text).sort()).toEqual(['last', 'pp', 'tree', 'u', 'v']);
  const [pp, u, v, last] = ['pp', 'u', 'v', 'last'].map((name) =>
    layout.frames.find(({ text }) => text === name),
  );
  expect([pp.top < u.top, u.top + u.height <= v.top, v.top < last.top]).toEqual([true, true, true]);
  const [x, y] = centre('tree.v.f[4]');
  expect([x > v.left, x < v.left + v.width, y > v.top, y < v.top + v.height]).toEqual([
    true,
    true,
    true,
    true,
  ]);
});

test('rows that are arrays of their own form a grid', async () => {
  const { offset } = await draw(shapes, { top: 'stack', parameters: { N: 4 } });
  expect(offset('row[0].f[0]', 'row[2].f[3]')).toEqual([-3, 2.5]);
});

test('families are named, and line up by index', async () => {
  const { layout, offset } = await draw(example('textbook_multiplier'), { parameters: { N: 4 } });
  expect(layout.captions.map(({ text }) => text).sort()).toEqual(['f', 'm', 'm_x', 's_logic']);
  expect(offset('m[3][2]', 'f[2]')).toEqual([0, 1.75]);
});

test('the pieces of a split cell share its tile', async () => {
  const { offset } = await draw(example('restoring_divider'), { parameters: { N: 3 } });
  expect(offset('c[1][1].borrow', 'c[1][1].diff')).toEqual([0, 0.5]);
});

test('three indices, negative ones and sparse ones leave no gaps', async () => {
  const source = `cell inv(x) -> (y) { y = ~x; }
    array odd() { input a[12]; output y[12];
      for i in 0..2, j in 0..2, k in 0..3 { c[i][-j][1000 * k - 1] = inv(a[6 * i + 3 * j + k]); y[6 * i + 3 * j + k] = c[i][-j][1000 * k - 1]; } }`;
  const { layout, offset } = await draw(source, {});
  expect([layout.width, layout.height, offset('c[0][-1][-1]', 'c[1][0][1999]')]).toEqual([3, 4, [-2, 3]]);
});

const ADDER = `module fa(input x, y, z, output s, c); assign {c, s} = {x & y | (x ^ y) & z, x ^ y ^ z}; endmodule
  module ha(input x, y, output s, c); assign {c, s} = {x & y, x ^ y}; endmodule`;

/** Three rows of four adders. `cell` gives the text of each from its place and its pins. */
const spelledOut = (cell) => `${ADDER}
  module top(input [3:0] a, input [11:0] b, output [3:0] y, output [2:0] carry);
    wire [3:0] s [0:3]; wire [4:0] c [0:2];
    assign {s[0], y, carry, c[0][0], c[1][0], c[2][0]} = {a, s[3], c[0][4], c[1][4], c[2][4], 3'b0};
    ${cell((i, j) => `(s[${i}][${j}], b[4 * ${i} + ${j}], c[${i}][${j}], s[${i} + 1][${j}], c[${i}][${j} + 1]);`)}
  endmodule`;

test.each([
  [
    'the branches of a generate block',
    spelledOut(
      (
        pins,
      ) => `for (genvar i = 0; i < 3; i = i + 1) begin : row for (genvar j = 0; j < 4; j = j + 1) begin : col
        if (j == 0) begin : first ha h(s[i][0], b[4 * i], s[i + 1][0], c[i][1]); end else begin : rest fa f${pins('i', 'j')} end end end`,
    ),
    ['row[0].col[0].first.h', 'row[2].col[3].rest.f', [-3, 2]],
  ],
  [
    'instances with numbers in their names',
    spelledOut((pins) =>
      range(12)
        .map((at) => `fa add_${at >> 2}_${at & 3}${pins(at >> 2, at & 3)}`)
        .join('\n'),
    ),
    ['add_0_0', 'add_2_3', [-3, 2]],
  ],
  [
    'an operator',
    'module top(input [3:0] a, b, output [7:0] p); assign p = a * b; endmodule',
    ['mul[1][0]', 'mul[3][2]', [-2, 2]],
  ],
  [
    'rows of submodules',
    fixture('verilog/divider.v').replace('#(parameter N = 8)', '').replace(/\bN\b/g, '3'),
    ['step[0].row.bits[0].o', 'step[2].row.bits[1].b_out', [-1, 1.5]],
  ],
])('Verilog forms a grid from %s', async (_, source, [from, to, expected]) => {
  const { offset } = await draw(source, { path: 'top.v', faultModel: 'stuck-at', optimize: 'vectors' });
  expect(offset(from, to)).toEqual(expected);
});

test('cells whose names say nothing stand by level', async () => {
  const gates = range(18).map(
    (at) =>
      `g${at ** 3} = XOR(${at < 6 ? `a${at}, a${at + 1}` : `g${(at - 6) ** 3}, g${(at - (at % 6 < 5 ? 5 : 11)) ** 3}`})`,
  );
  const ports = [...range(7).map((at) => `INPUT(a${at})`), ...range(18).map((at) => `OUTPUT(g${at ** 3})`)];
  const { layout } = await draw([...ports, ...gates].join('\n'), {
    path: 'top.bench',
    faultModel: 'stuck-at',
  });
  expect([layout.width, layout.height]).toEqual([6, 3]);
});

test('on a small screen a tree opens whole and legible, and no two of its frames share a name', async () => {
  const canvas = [950, 380];
  const { circuit, layout } = await draw(
    example('wallace_multiplier'),
    { faultModel: 'stuck-at' },
    roomIn(...canvas),
  );
  const camera = new Camera(layout);
  camera.resize(...canvas);
  expect(camera.scaleY).toBeGreaterThan(14);
  const names = layout.frames.map(({ text }) => text);
  expect([new Set(names).size, names.includes('tree.rest.rest')]).toEqual([names.length, true]);
  for (const { text, cells } of layout.frames) expect(search(circuit, text, layout.labels)).toEqual(cells);

  const smaller = new Camera(layout);
  smaller.resize(400, 150);
  smaller.makeLegible();
  expect(smaller.scaleY).toBeGreaterThan(12);
});

test('packing loses nothing', () => {
  const ramps = fc
    .tuple(fc.array(fc.tuple(fc.integer(), fc.integer()), { minLength: 1, maxLength: 5 }), fc.nat(20))
    .map(([lines, count]) => range(count).flatMap((at) => lines.map(([first, step]) => first + at * step)));
  const property = fc.property(fc.array(fc.oneof(ramps, fc.array(fc.nat(2)))), (parts) => {
    const values = Int32Array.from(parts.flat());
    expect(unpack(JSON.parse(JSON.stringify(pack(values))))).toEqual(values);
  });
  fc.assert(property, { seed: 7 });
});

test('every row of the widest cell has its own colour', () => {
  const rows = 1 << LIMITS.cellInputs;
  expect(new Set(range(rows).map(rowColour)).size).toBe(rows);
});

test('a share is never rounded to all or to none', () => {
  const shares = [0, 1, 9_999_999, 10_000_000].map((part) => percent(part, 10_000_000));
  expect(shares).toEqual(['0%', '<0.01%', '99.99%', '100%']);
});
