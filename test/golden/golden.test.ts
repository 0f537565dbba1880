// Each .txt file opens with a command, and holds what that prints and a digest of each file that it writes.
// A new case is a new file of one line; `npx vitest run test/golden -u` fills in the rest.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { dftc, scratch } from '../support/helpers.js';

test.each(readdirSync('test/golden').filter((name) => name.endsWith('.txt')))('%s', async (name) => {
  const [command] = readFileSync(`test/golden/${name}`, 'utf8').split('\n');
  const cwd = scratch();
  symlinkSync(resolve('examples'), join(cwd, 'examples'));
  const { stdout, stderr, exitCode } = await dftc(command.split(' ').slice(2), { cwd });
  const out = join(cwd, 'out');
  const digests = (existsSync(out) ? readdirSync(out).sort() : []).map(
    (file) =>
      `${createHash('sha256')
        .update(readFileSync(join(out, file)))
        .digest('hex')
        .slice(0, 12)}  ${file}`,
  );
  const lines = [command, stdout, stderr, `exit status ${exitCode}`, ...digests].filter(Boolean);
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(name);
});
