import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyExample, listExamples } from '../../src/commands/examples.js';
import { textOf } from '../../src/index.js';
import { circuitOf, dftc, scratch } from '../support/helpers.js';

test('two commands give a multiplier of any width, and nothing is overwritten unasked', async () => {
  const cwd = scratch();
  const path = join(cwd, 'multiplier.arr');
  expect((await dftc(['new', 'multiplier', '-D', 'N=5'], { cwd })).stdout).toContain('dftc multiplier.arr');
  const { stdout } = await dftc(['multiplier.arr', '--json'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ parameters: { N: 5 }, vectors: 16 });

  writeFileSync(path, 'mine');
  for (const [args, code] of [
    [['multiplier'], 'file-exists'],
    [['multiplyer'], "did you mean 'multiplier'"],
    [['multiplier', '--force', '-D', 'N=0'], 'bad-size'],
    [['multiplier', '--force', '-D', 'W=4'], 'unknown-member'],
  ]) {
    expect(await dftc(['new', ...args], { cwd })).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining(code),
    });
    expect(readFileSync(path, 'utf8')).toBe('mine');
  }
  await dftc(['new', 'multiplier', '--force'], { cwd });
  expect(readFileSync(path, 'utf8')).toBe(readFileSync('examples/multiplier.arr', 'utf8'));
});

test('every listed example builds on its own once copied, and every vector file goes with one', async () => {
  const all = listExamples();
  expect((await dftc(['list'])).stdout).toMatch(/^multiplier +N = 8 +Unsigned carry-save/m);
  for (const { name, description, vectors } of all) {
    const [source, ...rest] = copyExample(name, {});
    expect(description, name).not.toBe('');
    expect(circuitOf(textOf(source)).netlist.cellCount, name).toBeGreaterThan(0);
    expect(rest).toHaveLength(vectors.length);
  }
  const shipped = readdirSync('examples', { recursive: true }).filter((path) => path.endsWith('.vec'));
  expect(new Set(all.flatMap(({ vectors }) => vectors))).toEqual(
    new Set(shipped.map((path) => `dftc/${path}`)),
  );
});
