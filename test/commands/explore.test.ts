import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { explore } from '../../src/index.js';
import { dftc, example, scratch } from '../support/helpers.js';

test('the flags of each design build it, and the page replaces only its own kind', async () => {
  const [cwd, file] = [scratch(), resolve('examples/incrementer.arr')];
  const command = ['explore', file, '-D', 'N=12', '--fault-model', 'stuck-at', '--emit', 'html'];
  const { designs } = JSON.parse((await dftc([...command, '--json'], { cwd })).stdout);
  expect(designs.length).toBeGreaterThan(2);
  expect(designs[0]).toMatchObject({ cTestable: false, area: { added: 0 }, growth: { law: 'linear' } });
  expect(designs.filter(({ isDefault }) => isDefault)).toHaveLength(1);
  for (const { flags, ...design } of [designs[0], designs.at(-1)]) {
    const report = JSON.parse((await dftc([file, ...flags, '--json'], { cwd })).stdout);
    expect({ ...report, isDefault: design.isDefault }).toMatchObject(design);
  }
  // Each design is in the plot of area and in that of delay.
  expect(readFileSync(join(cwd, 'out/incrementer.designs.html'), 'utf8').match(/<circle/g)).toHaveLength(
    2 * designs.length,
  );
  const page = join(cwd, 'out/ripple_adder.designs.html');
  writeFileSync(page, 'mine');
  const again = ['explore', resolve('examples/ripple_adder.arr'), '--emit', 'html'];
  expect([(await dftc(again, { cwd })).exitCode, readFileSync(page, 'utf8')]).toEqual([1, 'mine']);
});

test('a circuit that needs nothing has one design', async () => {
  const { report, files } = await explore({ source: example('ripple_adder') });
  expect([report.designs, files]).toMatchObject([
    [{ flags: [], isDefault: true, vectors: 8, testInputs: 0 }],
    [],
  ]);
});

test('a way that is refused is left out, and bad input comes back as data', async () => {
  const { report } = await explore({
    source: example('multiplier'),
    parameters: { N: 3 },
    faultModel: 'multi-cell',
  });
  expect(report.designs.map(({ strategy }) => strategy)).toEqual(['multi-cell']);
  expect((await explore({ source: example('ripple_adder'), emit: ['stil'] })).status).toBe('invalid');
  expect((await explore({ source: example('ripple_adder'), ensure: ['s == a'] })).status).toBe('failed');
});
