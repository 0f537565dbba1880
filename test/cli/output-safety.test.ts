import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { writeFiles } from '../../src/cli/write-folder.js';
import { drawBelow, seededRandom } from '../../src/support/numbers.js';
import { scratch } from '../support/helpers.js';

function folderWithEarlierOutput() {
  const folder = scratch();
  writeFileSync(join(folder, 'ripple_adder.v'), 'earlier');
  const expectUntouched = () => {
    expect(readdirSync(folder)).toEqual(['ripple_adder.v']);
    expect(readFileSync(join(folder, 'ripple_adder.v'), 'utf8')).toBe('earlier');
  };
  return { folder, expectUntouched };
}

test.each(['SIGINT', 'SIGTERM'])(
  '%s in the middle of writing leaves earlier output whole',
  async (signal) => {
    const { folder, expectUntouched } = folderWithEarlierOutput();
    const script = `
    import { writeFiles } from '${pathToFileURL('dist/cli/write-folder.js')}';
    function* endless() {
      process.kill(process.pid, '${signal}');
      for (;;) yield 'more';
    }
    await writeFiles(process.argv[1], [
      { name: 'ripple_adder.v', chunks: () => ['new'] },
      { name: 'ripple_adder.vec', chunks: endless },
    ]);`;
    const run = await execa(process.execPath, ['--input-type=module', '-e', script, folder], {
      reject: false,
    });
    expect(run.signal).toBe(signal);
    expectUntouched();
  },
);

test('running out of room gives a message and leaves earlier output whole', async () => {
  const { folder, expectUntouched } = folderWithEarlierOutput();
  const command = [
    process.execPath,
    resolve('dist/cli/main.js'),
    'dftc/ripple_adder.arr',
    '-D',
    'N=500',
    '--force',
    '-o',
    folder,
  ];
  const { exitCode, stderr } = await execa('sh', ['-c', 'ulimit -f 8; exec "$@"', 'sh', ...command], {
    reject: false,
  });
  expect(stderr).toMatch(/cannot write to .*\n +hint: /);
  expect(exitCode).toBe(1);
  expectUntouched();
});

test('text of any script is written whole, in pieces of any length', async () => {
  const [folder, random] = [scratch(), seededRandom(3)];
  const pieces = Array.from({ length: 40 }, (_, at) =>
    `${at}${['a', 'ü', '€', '😀'][drawBelow(random, 4)]}`.repeat(
      drawBelow(random, at % 8 ? 20_000 : 600_000),
    ),
  );
  const [path] = await writeFiles(folder, [{ name: 'long.v', chunks: () => pieces }]);
  expect(readFileSync(path).equals(Buffer.from(pieces.join('')))).toBe(true);
});
