import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SILENT, workspace } from '../support/flow-tools.js';
import { build, example, icarus } from '../support/helpers.js';

const withDelays = (design, delay) =>
  design.replace(/^( {2}assign )(\w+ =)/gm, `$1#${delay} $2`).replaceAll('q <= ', `q <= #${delay} `);

async function verdict(texts, files, ...flags) {
  const { run } = workspace(texts);
  expect(await run('iverilog', '-g2001', ...flags, '-o', 'sim', ...files)).toEqual(SILENT);
  const { exitCode, all } = await run('vvp', '-n', 'sim');
  return `${/^(PASS|FAIL)/m.exec(all)[0]} ${exitCode}`;
}

test.each([
  ['ripple_adder', 200],
  ['pipelined_multiplier', 4],
])('the testbenches of %s pass with 1 ns in each cell, in any order of files', async (name, N) => {
  const { texts } = await build(example(name), { name: 'm', parameters: { N }, bist: true });
  const slow = { ...texts, 'm.v': withDelays(texts['m.v'], 1) };
  for (const files of [
    ['m.v', 'm_tb.v'],
    ['m.v', 'm_bist.v', 'm_bist_tb.v'],
  ]) {
    expect(await verdict(slow, files)).toBe('PASS 0');
    expect(await verdict(slow, files.toReversed())).toBe('PASS 0');
    expect(await verdict(slow, files, `-P${files.at(-1).slice(0, -2)}.WAIT=0.4`)).toBe('FAIL 1');
  }
  expect(Object.values(texts).join()).not.toContain('$fatal');
});

test('the period follows the depth, and can be set', async () => {
  const timing = async (options) => {
    const { texts } = await build(example('ripple_adder'), { name: 'm', emit: ['stil'], ...options });
    return [/Period '(.*)ns'/, /'([\d.]+)ns' L\/H/, /WAIT = (.*);/].map((pattern) =>
      Number(pattern.exec(texts['m.stil'] + texts['m_tb.v'])[1]),
    );
  };
  expect(await timing({})).toEqual([100, 90, 90]);
  expect(await timing({ parameters: { N: 100 } })).toEqual([700, 630, 630]);
  expect(await timing({ period: 2.5 })).toEqual([2.5, 2.25, 2.25]);
});

test('a failure exits non-zero in Verilator too', async () => {
  const { texts } = await build(example('ripple_adder'), { name: 'm', parameters: { N: 2 } });
  const { run } = workspace({
    ...texts,
    'm.v': texts['m.v'].replace('assign sum = ', "assign sum = 1'b1 ^ "),
  });
  expect(
    (
      await run(
        'verilator',
        '--binary',
        '--default-language',
        '1364-2001',
        '-MAKEFLAGS',
        'OPT_FAST=-O0 OPT_GLOBAL=-O0',
        '-o',
        'sim',
        'm.v',
        'm_tb.v',
      )
    ).exitCode,
  ).toBe(0);
  const { exitCode, all } = await run('obj_dir/sim');
  expect(all).toContain('FAIL');
  expect(exitCode).not.toBe(0);
});

test('Verilator is silent beside files with and without a time unit, and on any name', async () => {
  const { texts } = await build(example('multiplier'), { parameters: { N: 4 } });
  const demo = await build(readFileSync('test/fixtures/input/verilator_demo.arr', 'utf8'), { bist: true });
  const timed = readFileSync('test/fixtures/input/wrap_timescale.v', 'utf8');
  const { run } = workspace({
    ...texts,
    ...demo.texts,
    'timed.v': timed,
    'plain.v': timed.replace(/`timescale.*/, ''),
  });
  const lint = (...files) => run('verilator', '--lint-only', '-Wall', '-Wno-DECLFILENAME', ...files);
  for (const chip of ['timed.v', 'plain.v']) {
    expect(await lint(chip, 'multiplier.v')).toEqual(SILENT);
    expect(await lint('multiplier.v', chip)).toEqual(SILENT);
  }
  expect(await lint('verilator_demo.v', 'verilator_demo_bist.v')).toEqual(SILENT);
});

test('the test ports take the names given, in every file and from the plan', async () => {
  const options = {
    parameters: { N: 3 },
    faultModel: 'stuck-at',
    bist: true,
    emit: ['stil', 'bench', 'pat'],
  };
  const source = example('nonrestoring_divider');
  const { texts, report } = await build(source, { ...options, testPorts: ['tm', 'obs'] });
  expect(Object.values(texts).join()).not.toMatch(/test_(in|out)\b/);
  expect(texts[`${report.module}.vec`]).toMatch(/ tm : .* obs\n/);
  expect((await icarus(texts)).exitCode).toBe(0);
  const again = await build(source, { ...options, plan: texts[`${report.module}.plan.json`] });
  expect(again.texts).toEqual(texts);
});
