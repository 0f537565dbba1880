import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LIBERTY, LIBRARY, longestPath, openSta } from '../../bench/timing.js';
import { summarize } from '../../src/cli/summary.js';
import { readBuiltDesign } from '../../src/frontends/netlist-json/read.js';
import { readVectors } from '../../src/frontends/vec/read.js';
import { compile, grade, map } from '../../src/index.js';
import { unpackVectors } from '../../src/ir/vectors.js';
import { FLATTEN, liberty, mapWithYosys, workspace } from '../support/flow-tools.js';
import { build, example, icarus, textsOf } from '../support/helpers.js';
import { tick } from '../support/reference.js';

const codesOf = ({ diagnostics }) => diagnostics.map(({ code }) => code);

async function mapped(texts, options = {}) {
  const ending = (end) => Object.entries(texts).find(([name]) => name.endsWith(end))[1];
  const result = await map({
    netlist: ending('.netlist.json'),
    vectors: ending('.vec'),
    liberty,
    ...options,
  });
  expect(result.status).toBe('ok');
  return { ...result, texts: textsOf(result) };
}

const design = async (name, N, options = {}) =>
  (await build(example(name), { parameters: { N }, name: 'm', ...options })).texts;

/** Holds each pin of each cell at 0 and at 1, in the reference simulator. */
function pinsMissed(texts, lineCount = Infinity) {
  const { netlist } = readBuiltDesign({ path: '', text: texts['m.netlist.json'] });
  const lines = unpackVectors(readVectors({ path: '', text: texts['m.vec'] }, netlist).inputs).slice(
    0,
    lineCount,
  );
  const answers = (tables?) =>
    lines.map((line) => tick(netlist, [], line, undefined, undefined, tables).outputs).join();
  const good = answers();
  const isRead = new Set([...netlist.pins, ...netlist.ports.flatMap(({ nets }) => [...nets])]);
  return [...netlist.typeOf].flatMap((type, cell) => {
    const { inputs, outputs, table } = netlist.types[type];
    const held = (word, at, value) => (word & ~(1 << at)) | (value << at);
    return [0, 1]
      .flatMap((value) => [
        ...inputs.map((_, at) => table.map((_, row) => table[held(row, at, value)])),
        ...outputs.flatMap((_, at) =>
          isRead.has(netlist.outputStart[cell] + at) ? [table.map((word) => held(word, at, value))] : [],
        ),
      ])
      .filter((wrong) => answers(new Map([[cell, wrong]])) === good);
  }).length;
}

/** Runs a testbench on the library's own models. */
async function onLibraryModels(texts, ...files) {
  const { run } = workspace(texts);
  expect(await run('iverilog', '-g2001', '-o', 'sim', `${LIBRARY}.v`, ...files)).toMatchObject({
    exitCode: 0,
  });
  return (await run('vvp', '-n', 'sim')).all;
}

describe('dftc map', () => {
  test('puts adders on the adders of the library, and keeps the function and the test', async () => {
    const { report, texts } = await mapped(await design('multiplier', 4, { faultModel: 'stuck-at' }), {
      bist: true,
      emit: ['sdc'],
    });
    expect(report).toMatchObject({
      cTestable: false,
      mapping: { adders: 20, cells: { FAX1: 20, AND2X2: 16 } },
    });
    // 16 AND gates, 8 full adders and 4 half adders are left of the plain circuit.
    expect(report.area).toMatchObject({ source: 16 * 32 + 8 * 120 + 4 * 80, unit: 'library' });
    expect(pinsMissed(texts)).toBe(report.faults.harmless);
    expect(await onLibraryModels(texts, 'm.v', 'm_tb.v')).toMatch(/^PASS/);
    expect(await onLibraryModels(texts, 'm.v', 'm_bist.v', 'm_bist_tb.v')).toMatch(/^PASS/);

    const { cwd, run, write } = workspace(texts);
    const proves = async (mode) => {
      write(
        'same.v',
        `module same (input [3:0] a, b, output ok); wire [7:0] p; m dut (a, b, p, ${mode}); assign ok = p == a * b; endmodule`,
      );
      const script = `read_liberty -ignore_miss_func ${LIBERTY}; read_verilog m.v same.v; hierarchy -top same; ${FLATTEN}; sat -verify -prove ok 1 same`;
      return (await run('yosys', '-q', '-p', script)).exitCode === 0;
    };
    expect([await proves(0), await proves(1)]).toEqual([true, false]);

    // In normal operation no path starts at a test pin, and under test one does.
    const fromTestPins = (mode) =>
      openSta(cwd, ['m.v'], 'm', mode, ['report_checks -from [get_ports test_in*]']);
    expect(await fromTestPins('normal')).toMatch(/No paths found/);
    expect(await fromTestPins('test')).toMatch(/slack \(MET\)/);
    const both = ['m.v', 'm_bist.v'];
    const fromOperands = (mode) => openSta(cwd, both, 'm_bist', mode, ['report_checks -from [get_ports a*]']);
    expect(await fromOperands('normal')).toMatch(/Endpoint: p\[/);
    expect(await fromOperands('test')).toMatch(/No paths found/);
  });

  test('buffers the wrapper, which then adds under a tenth to the delay', async () => {
    const { texts } = await mapped(await design('multiplier', 16, { faultModel: 'stuck-at' }), {
      bist: true,
      emit: ['sdc'],
    });
    const { cwd } = workspace(texts);
    const alone = await longestPath(cwd, ['m.v'], 'm', 'normal');
    const wrapped = await longestPath(cwd, ['m.v', 'm_bist.v'], 'm_bist', 'normal');
    expect(wrapped).toBeGreaterThan(alone);
    expect(wrapped).toBeLessThan(1.1 * alone);
  });

  test('says when a changed cell loses its adder, and completes a flattened netlist', async () => {
    const result = await mapped(await design('multiplier', 4), { flatten: true, faultModel: 'stuck-at' });
    expect(codesOf(result)).toContain('no-library-adder');
    expect(result.report).toMatchObject({
      keptLines: 16,
      faults: { escaped: 0 },
      mapping: { flattened: true },
    });
    expect(pinsMissed(result.texts)).toBe(result.report.faults.harmless);
  });

  test('tests a plain array of library adders with four vectors', async () => {
    const { report, texts } = await mapped(
      await design('textbook_multiplier', 6, { faultModel: 'stuck-at', dft: 'none' }),
    );
    expect(report).toMatchObject({ vectors: 4, testInputs: 0, area: { added: 0 } });
    expect(pinsMissed(texts)).toBe(0);
    const again = await build(texts['m.v'], { path: 'm.v', liberty, faultModel: 'stuck-at' });
    expect(again.report).toMatchObject({ vectors: 4, changes: [] });
    expect((await icarus(again.texts)).stdout).toMatch(/^PASS/);
  });

  test('finds the adder in a subtractor, and orders the test for delay faults', async () => {
    const source = `cell less(x, y, b) -> (d, borrow) { d = x ^ y ^ b; borrow = ~x & y | ~x & b | y & b; }
      array m(N = 4) { input a[N], b[N], c; output d[N], out;
        for k in 0..N { s[k] = less(a[k], b[k], k == 0 ? c : s[k - 1].borrow); d[k] = s[k].d; } out = s[N - 1].borrow; }`;
    const { report, texts } = await mapped((await build(source, { faultModel: 'stuck-at' })).texts, {
      faultModel: 'transition',
    });
    expect(report).toMatchObject({ mapping: { adders: 4 }, faults: { escaped: 0, harmless: 0 } });
    const graded = await grade({ netlist: texts['m.netlist.json'], vectors: texts['m.vec'] });
    expect(graded.report).toMatchObject({ faultModel: 'transition', faults: report.faults });
  });

  test('maps the registers and the self-test of a folder from dftc 0.1', async () => {
    const read = (ending) =>
      readFileSync(`test/fixtures/released/0.1.0/clocked/pipelined_multiplier${ending}`, 'utf8');
    const { report, texts } = await mapped(
      { '.netlist.json': read('.netlist.json'), '.vec': read('.vec') },
      { bist: true, faultModel: 'stuck-at' },
    );
    expect(report.mapping.cells.DFFSR).toBe(report.clocked.flipFlops);
    const files = ['', '_cells', '_bist', '_bist_tb'].map((ending) => `pipelined_multiplier${ending}.v`);
    expect((await icarus(Object.fromEntries(files.map((name) => [name, texts[name]])))).stdout).toMatch(
      /^PASS/,
    );
  });

  test('names what a library lacks', async () => {
    const texts = await design('multiplier', 4);
    const result = await map({
      netlist: texts['m.netlist.json'],
      vectors: texts['m.vec'],
      liberty: 'library (empty) { }',
    });
    expect(result).toMatchObject({ status: 'invalid', diagnostics: [{ code: 'library-lacks' }] });
  });
});

describe('other libraries', () => {
  const gate = (name, area, inputs, logic) =>
    `cell (${name}) { area : ${area}; pin (${inputs}) { direction : input } pin (Y) { direction : output; function : "${logic}" } }`;
  const GATES =
    gate('INV', 0.011, 'A', '!A') + gate('BUF', 0.022, 'A', 'A') + gate('NAND', 0.023, 'A, B', '!(A B)');
  const library = (more) => `library (l) { ${GATES} ${more} }`;

  test.each(['osu035/osu035', 'osu050/osu05'])('%s maps, though its pads are bidirectional', async (name) => {
    const own = readFileSync(join(LIBRARY, `../../${name}_stdcells.lib`));
    const { report } = await mapped(await design('ripple_adder', 4), { liberty: own });
    expect(report.mapping.cells).toEqual({ FAX1: 4 });
  });

  test('a cell that cannot be read is told only where one is missed', async () => {
    const texts = await design('ripple_adder', 4);
    const odd = gate('ODD', 0, 'A', 'A + inner');
    expect((await mapped(texts, { liberty: library(odd) })).report.mapping.cells).not.toHaveProperty('ODD');
    const given = { netlist: texts['m.netlist.json'], vectors: texts['m.vec'] };
    expect(codesOf(await map({ ...given, liberty: `library (l) { ${odd} }` }))).toEqual([
      'library-lacks',
      'syntax',
    ]);
  });

  test.each([
    ['!D', '', 'always @(posedge clk) s <= a ^ 1;'],
    ...[
      ['!D', 'clear : "!R"; preset : "!S";'],
      ['!D', 'preset : "!R";'],
      ['D', 'preset : "R";'],
    ].map((own) => [...own, 'always @(posedge clk or posedge rst) if (rst) s <= 2; else s <= s + a;']),
  ])('a flip-flop that stores %s serves, with { %s }', async (next, controls, body) => {
    const source = `module m (input clk, rst, input [1:0] a, output reg [1:0] s); ${body} endmodule`;
    const flipFlop = `cell (FF) { area : 1; ff (IQ, IQN) { next_state : "${next}"; clocked_on : CK; ${controls} }
      pin (D, CK, R, S) { direction : input } pin (Q) { direction : output; function : IQ } }`;
    const compiled = (await build(source, { path: 'm.v', faultModel: 'stuck-at' })).texts;
    const { report, texts } = await mapped(compiled, { liberty: library(flipFlop) });
    expect(report.mapping.cells.FF).toBe(2);
    expect((await icarus({ ...texts, 'm_tb.v': compiled['m_tb.v'] })).stdout).toMatch(/^PASS/);
  });

  test('the constraints are in the time unit of the library, and a small area keeps its digits', async () => {
    const options = { liberty: library('time_unit : "1ps";'), emit: ['sdc'], period: 2.3 };
    const { report, texts } = await mapped(await design('multiplier', 3), options);
    const again = await build(texts['m.v'], { ...options, path: 'm.v', dft: 'none', faultModel: 'stuck-at' });
    for (const own of [texts, again.texts])
      expect(own['m_test.sdc']).toMatch(/in picoseconds.*\n\nset period 2300\n/);
    const { INV = 0, BUF = 0, NAND } = report.mapping.cells;
    expect(report.area.source + report.area.added).toBeCloseTo(0.011 * INV + 0.022 * BUF + 0.023 * NAND, 6);
    expect(summarize(report, [], [])).toMatch(/added: \d\.\d+ on \d\.\d+, /);
  });
});

describe('--extend', () => {
  test("keeps the vectors, and completes the test of another tool's netlist", async () => {
    const texts = await design('multiplier', 4, { faultModel: 'stuck-at' });
    const source = await mapWithYosys(workspace(texts).cwd, 'm', true);
    const options = { path: 'mapped.v', liberty, faultModel: 'stuck-at' };
    const { report, texts: own } = await build(source, { ...options, extend: texts['m.vec'] });
    const lines = (text) => text.trim().split('\n').slice(1);
    expect(lines(own['m.vec']).slice(0, 1 + report.keptLines)).toEqual(lines(texts['m.vec']));
    expect(report.changes).toEqual([]);
    expect(pinsMissed(own)).toBe(report.faults.harmless);
    expect(pinsMissed(own, report.vectors - 1)).toBeGreaterThan(report.faults.harmless);
    expect((await build(source, { ...options, plan: own['m.plan.json'] })).texts['m.vec']).toBe(own['m.vec']);

    const wrong = await compile({
      ...options,
      source: source.replace(/\bNAND2X1\b/g, 'NOR2X1'),
      extend: texts['m.vec'],
    });
    expect([wrong.status, wrong.files, codesOf(wrong)[0]]).toEqual(['failed', undefined, 'wrong-response']);
  });

  test.each([
    ['feedback', 'q = reg(q ^ a); y = q & b;', 'a b rst_n\n1 1 0\n1 1 1\n', 'stuck-at'],
    ['a pipeline', 'q = reg(a ^ b); y = reg(q & reg(b));', 'a b\n1 1\n0 1\n0 0\n1 0\n', 'transition'],
  ])('goes on from given clocks with %s', async (_, body, extend, faultModel) => {
    const { report, texts } = await build(`array m() { input a, b; output y; wire q; ${body} }`, {
      extend,
      faultModel,
    });
    expect(report.faults.escaped).toBe(0);
    const operands = (text, from) =>
      text
        .trim()
        .split('\n')
        .slice(from, from + report.keptLines)
        .map((line) => line.slice(0, 3));
    expect(operands(texts['m.vec'], 2)).toEqual(operands(extend, 1));
    expect((await icarus(texts)).stdout).toMatch(/^PASS/);
  });
});
