import { expect, test } from 'vitest';
import { compile, grade } from '../../../src/index.js';
import { cellName } from '../../../src/ir/netlist.js';
import { hasFeedback, isClocked, registersOf } from '../../../src/ir/register.js';
import { cleared, replay } from '../../support/reference.js';
import { build, circuitOf, icarus } from '../../support/helpers.js';

const array = (body) => `array t() { ${body} }`;
const netlistOf = (body) => circuitOf(array(body)).netlist;
const outputsOf = (netlist, inputs) =>
  replay(
    netlist,
    cleared(netlist),
    inputs.map((bits) => [...bits, 1]),
  ).map((bits) => bits.join(''));
const failure = async (source, options = {}) => (await compile({ source, ...options })).diagnostics[0];

test('a register starts at 0 and delays by one clock, wherever it is written', () => {
  const netlist = netlistOf(
    'input a; output x, y, z; r = reg(a); x = r; y = reg(r.q); z = ~reg(~a) ^ reg(1);',
  );
  expect(outputsOf(netlist, [[1], [0], [1], [1]])).toEqual(['001', '100', '011', '100']);
  expect(hasFeedback(netlist)).toBe(false);
});

test('a bus gets one flip-flop a bit', () => {
  const netlist = netlistOf('input a[3]; output q[2]; q = reg(a[1..3]);');
  expect(Array.from(registersOf(netlist).cells, (cell) => cellName(netlist, cell))).toEqual([
    'q_reg[0]',
    'q_reg[1]',
  ]);
  expect(
    outputsOf(netlist, [
      [0, 0, 1],
      [0, 0, 0],
    ]),
  ).toEqual(['00', '01']);
});

test('a register breaks a loop, also through an inner array', () => {
  const { netlist } = circuitOf(
    'array delay() { input d; output q; q = reg(d); } array t() { input a; output q; f = delay(q ^ a); q = f.q; }',
  );
  expect(hasFeedback(netlist)).toBe(true);
  expect(outputsOf(netlist, [[1], [0], [1], [0]])).toEqual(['0', '1', '1', '0']);
});

test.each([
  ['loop', array('input a; output q; wire w; w = w & a; q = reg(w);')],
  ['implicit-port', array('input a, clk; output q; q = reg(a & clk);')],
  ['implicit-port', array('input a; output rst_n; rst_n = reg(a);')],
  ['misplaced', `cell c(a) -> (q) { q = reg(a); } ${array('input a; output q; q = c(a);')}`],
  ['wrong-count', array('input a; output q; q = reg(a, a);')],
  ['width-mismatch', array('input a[2]; output q; q = reg(a);')],
  ['ensure-unsettled', array('input a; output q; q = reg(q ^ a); ensure q <= 1;')],
  ['ensure-failed', array('input a; output q; q = reg(reg(~a)); ensure q == a;')],
])('%s is reported with its place', async (code, source) => {
  expect(await failure(source)).toMatchObject({ code, location: { line: 1 } });
});

test('an ensure speaks of the values that held inputs settle to', async () => {
  for (const body of ['q = reg(reg(a));', 'q = reg(q | reg(a));'])
    expect(
      (await build(array(`input a; output q; ${body} ensure q == a;`))).report.functionCheck.ensured,
    ).toBe(2);
});

test('without registers, reg, clk and rst_n are names like any other', async () => {
  const source = `cell reg(x, y) -> (z) { z = x & y; } ${array('input clk, rst_n; output q; q = reg(clk, rst_n);')}`;
  const { report, texts } = await build(source);
  expect(isClocked(circuitOf(source).netlist)).toBe(false);
  expect(report).not.toHaveProperty('clocks');
  expect((await icarus(texts)).stdout).toMatch(/^PASS: 4 vectors$/);
  expect(isClocked(netlistOf('input a; output q; wire reg; reg = ~a; q = reg;'))).toBe(false);
});

test('with registers, wires and instances may still have those names', async () => {
  const { texts } = await build(
    array('input a; output q; wire reg; clk = reg(a); rst_n = reg(clk); reg = ~rst_n; q = reg(reg);'),
  );
  expect((await icarus(texts)).stdout).toMatch(/^PASS/);
});

test('a shift register takes two vectors at any length', async () => {
  const source =
    'array t(N = 6) { input a; output q; for i in 0..N { r[i] = reg(i == 0 ? a : r[i - 1]); } q = r[N - 1]; }';
  expect((await build(source)).report).toMatchObject({
    vectors: 2,
    clocks: 8,
    cTestable: true,
    faults: { detected: 24 },
  });
});

test.each([
  ['reg(a), reg(a)', ['x=0 y=1', 'x=1 y=0']],
  ['reg(~a), reg(a)', ['x=1 y=1']],
  ['a, reg(a)', []],
])('a row that occurs only after a reset, or between two clocks, is not harmless: %s', async (pins, rows) => {
  const source = `cell both(x, y) -> (z) { z = x & y; } ${array(`input a; output q; c = both(${pins}); q = c;`)}`;
  const { undetected } = (await grade({ source, vectors: 'a : q\n0 : x\n' })).report;
  const harmless = undetected.filter(({ cell, verdict }) => cell === 'c' && verdict === 'harmless');
  expect(harmless.map(({ fault }) => fault.split(' gives')[0])).toEqual(rows);
});
