import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { LIBRARY } from '../../bench/timing.js';
import { compile, grade, textOf } from '../../src/index.js';
import { FLATTEN, liberty, mapWithYosys, SILENT, workspace } from '../support/flow-tools.js';
import { build, example } from '../support/helpers.js';

const ODD = readFileSync('test/fixtures/odd_names.arr', 'utf8');
const LINT = ['--lint-only', '-Wall', '-Wno-DECLFILENAME'];
/** One for each way in which hardware is added. */
const EXAMPLES = [
  'restoring_divider',
  'comparator',
  'fast_multiplier',
  'decoder',
  'pipelined_multiplier',
  'systolic_array',
];

test.each([
  ...EXAMPLES.map((name) => [name, example(name), { parameters: { N: 4 }, faultModel: 'stuck-at' }]),
  ['changed cells', example('ripple_multiplier'), { parameters: { N: 4 } }],
  ...['odd_names', 'only_wires', 'no_inputs'].map((top) => [top, ODD, { top }]),
  ['odd_names by gates', ODD, { faultModel: 'stuck-at' }],
])('Verilator and Yosys have nothing to say about %s', async (_, source, options) => {
  const { files } = await compile({ source, ...options, name: 'm', bist: true });
  const { run } = workspace(Object.fromEntries(files.map((file) => [file.name, textOf(file)])));
  expect(await run('verilator', ...LINT, 'm.v')).toEqual(SILENT);
  expect(await run('verilator', ...LINT, 'm.v', 'm_bist.v')).toEqual(SILENT);
  const both =
    'script m_bist.ys; design -reset; read_verilog m.v m_bist.v; synth -noabc -top m_bist; check -assert';
  expect(await run('yosys', '-q', '-p', both)).toEqual(SILENT);
});

test('two designs share a chip, and a self-test runs in Verilator', async () => {
  const [x, y] = [
    await build(example('multiplier'), { parameters: { N: 3 }, name: 'x', bist: true }),
    await build(example('multiplier'), {
      parameters: { N: 2 },
      name: 'y',
      bist: true,
      faultModel: 'stuck-at',
    }),
  ];
  const { run } = workspace({ ...x.texts, ...y.texts });
  const designs = ['x.v', 'x_bist.v', 'y.v', 'y_bist.v'];
  expect(await run('verilator', ...LINT, '-Wno-MULTITOP', '-GSETTLE=3', ...designs)).toEqual(SILENT);
  const flags = ['--binary', '--top-module', 'y_bist_tb', '-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0'];
  expect(await run('verilator', ...flags, ...designs, 'y_bist_tb.v')).toMatchObject({ exitCode: 0 });
  expect(await run('obj_dir/Vy_bist_tb')).toEqual({ exitCode: 0, all: expect.stringMatching(/^PASS/) });
});

const multiplier = (faultModel, N) =>
  build(example('ripple_multiplier'), { parameters: { N }, name: 'm', bist: true, faultModel });

test.each(['cell', 'stuck-at'])(
  'mapped to osu018, a %s design passes its testbenches and still multiplies',
  async (model) => {
    const { cwd, run, write } = workspace((await multiplier(model, 4)).texts);
    for (const top of ['m_bist', 'm']) {
      await mapWithYosys(cwd, top);
      // The library's models have delays in nanoseconds.
      write('time.v', '`timescale 1ns / 1ps\n');
      expect(
        await run('iverilog', '-g2001', '-o', 'sim', `${LIBRARY}.v`, 'mapped.v', 'time.v', `${top}_tb.v`),
      ).toMatchObject({ exitCode: 0 });
      expect((await run('vvp', '-n', 'sim')).all).toMatch(/^PASS/);
    }
    const prove = (mode) => {
      write(
        'same.v',
        `module same (input [3:0] a, b, output ok); wire [7:0] p; m mapped (.a(a), .b(b), .p(p), .test_in(${mode})); assign ok = p == a * b; endmodule`,
      );
      const read = `read_liberty -ignore_miss_func ${LIBRARY}.lib; read_verilog mapped.v same.v; hierarchy -top same`;
      return run('yosys', '-q', '-p', `${read}; ${FLATTEN}; sat -verify -prove ok 1 same`);
    };
    expect((await prove(0)).exitCode).toBe(0);
    expect((await prove(1)).all).toMatch(/proof did fail/);
  },
);

async function escapesOnPins(texts, isFlat = false) {
  const source = await mapWithYosys(workspace(texts).cwd, 'm', isFlat);
  const { report } = await grade({
    source,
    path: 'mapped.v',
    liberty,
    vectors: texts['m.vec'],
    faultModel: 'stuck-at',
  });
  expect(report.mismatches).toEqual([]);
  return report.faults.escaped;
}

test('the vectors cover the pins of the mapped gates only while cells are kept', async () => {
  const [cell, stuckAt] = [await multiplier('cell', 4), await multiplier('stuck-at', 4)];
  expect([await escapesOnPins(cell.texts), await escapesOnPins(stuckAt.texts)]).toEqual([0, 0]);
  expect(await escapesOnPins(stuckAt.texts, true)).toBeGreaterThan(0);
});

test('stuck-at vectors cover a mapped multiplexer too', async () => {
  const { texts } = await build(example('comparator'), {
    name: 'm',
    faultModel: 'stuck-at',
    optimize: 'vectors',
  });
  expect(await escapesOnPins(texts)).toBe(0);
});

test('a plain flatten leaves every cell whole', async () => {
  const { texts, report } = await multiplier('stuck-at', 3);
  const { source, added } = report.cells;
  const script = `read_verilog m.v; synth -flatten -top m; select -assert-count ${source + added} m/t:m_*`;
  expect(await workspace(texts).run('yosys', '-q', '-p', script)).toEqual(SILENT);
});
