import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Circuit } from '../../page/circuit.js';
import { rowColour } from '../../page/colours.js';
import { layOut } from '../../page/layout.js';
import { cellAt, centreOf, neighbour } from '../../page/navigation.js';
import { pack, unpack } from '../../src/backends/html/packing.js';
import { percent } from '../../src/backends/html/tables.js';
import { LIMITS } from '../../src/diagnostics/limits.js';
import { compile, textOf } from '../../src/index.js';
import { range } from '../../src/support/collections.js';
import { example } from '../support/helpers.js';

const shapes = readFileSync('test/fixtures/shapes.arr', 'utf8');

/** Lays out the page's own data, and checks that each cell has a place of its own that the arrow keys reach. */
async function draw(source, options) {
  const { files } = await compile({ source, emit: ['html'], dft: 'none', ...options });
  const html = textOf(files.find(({ name }) => name.endsWith('.html')));
  const circuit = new Circuit(JSON.parse(/application\/json">([^<]*)/.exec(html)[1]));
  const layout = layOut(circuit);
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
  const centre = (name) => centres[circuit.find(name)];
  const offset = (from, to) =>
    centre(to).map((value, axis) => Number((value - centre(from)[axis]).toFixed(3)));
  return { layout, centre, offset };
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
