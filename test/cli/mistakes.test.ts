import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { summarize } from '../../src/cli/summary.js';
import { showProgress } from '../../src/cli/terminal.js';
import { range } from '../../src/support/collections.js';
import { build, dftc, example, scratch } from '../support/helpers.js';

test.each([
  ['chekc f.arr', 'did you mean dftc check f.arr?'],
  ['lsit', 'did you mean dftc list?'],
  ['f.arr N=16', 'set a parameter with -D N=16'],
  ['check N=16 f.arr', 'set a parameter with -D N=16'],
  ['new multiplier N=16', 'set a parameter with -D N=16'],
  ['multiplier', 'did you mean dftc dftc/multiplier.arr?'],
  ['check examples/multiplier.arr', 'did you mean dftc check dftc/multiplier.arr?'],
  ['f', 'did you mean dftc f.arr?'],
  ['diagnose f.arr --responses f.arr', 'dftc f.arr -o out, and then dftc diagnose out'],
  ['check f.arr f.arr', "has no use for 'f.arr'"],
])('dftc %s is answered with: %s', async (line, hint) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'f.arr'), example('ripple_adder'));
  const { exitCode, stderr } = await dftc(line.split(' '), { cwd });
  expect(stderr).toContain(hint);
  expect(exitCode).toBe(1);
});

test('Icarus counts as missing where a shell only says that it knows no such command', async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'iverilog'), `#!/bin/sh\necho "'iverilog' is not recognized" >&2\nexit 1\n`);
  chmodSync(join(cwd, 'iverilog'), 0o755);
  const { exitCode, stderr } = await dftc(['dftc/ripple_adder.arr', '--simulate'], {
    cwd,
    env: { PATH: cwd },
  });
  expect([exitCode, /\[(.*)\]/.exec(stderr)[1]]).toEqual([1, 'missing-tool']);
});

test('a summary fits a screen however many changes there are', async () => {
  const { report } = await build(example('multiplier'), { parameters: { N: 4 } });
  const changes = range(50).flatMap((at) =>
    report.changes.map((change) => ({ ...change, location: `f.arr:${at}:1` })),
  );
  const lines = summarize({ ...report, changes }, ['f.v'], []).split('\n');
  expect(lines.length).toBeLessThan(24);
  expect(lines.join()).toMatch(/more in \d+ other places/);
});

test('a log gets a line of progress now and then', () => {
  const [clock, write] = [
    vi.spyOn(performance, 'now'),
    vi.spyOn(process.stderr, 'write').mockReturnValue(true),
  ];
  for (const second of range(12)) {
    clock.mockReturnValue(1000 * second);
    showProgress('searching');
  }
  const lines = write.mock.calls.flat();
  vi.restoreAllMocks();
  expect(lines).toEqual(['dftc: searching (5 s)\n', 'dftc: searching (10 s)\n']);
});
