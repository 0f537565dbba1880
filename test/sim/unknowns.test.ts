import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { diagnose } from '../../src/index.js';
import { workspace } from '../support/flow-tools.js';
import { build, example } from '../support/helpers.js';

test.each([
  ['multiplier', 'm_2_1', 3],
  ['multiplier', 'f_2', 3],
  ['pipelined_multiplier', 'm_1_1', Infinity],
])('an open pin of %s is traced to %s', async (name, instance, most) => {
  const { texts } = await build(example(name), { parameters: { N: 4 }, name: 'm', faultModel: 'stuck-at' });
  const open = texts['m.v'].replace(new RegExp(`( ${instance} \\(\\.\\w+\\()[^)]*`), '$1');
  expect(open).not.toBe(texts['m.v']);
  const { run, cwd } = workspace({ ...texts, 'm.v': open });
  await run('iverilog', '-o', 'sim', 'm.v', 'm_tb.v');
  expect((await run('vvp', '-n', 'sim', '+responses=seen.vec')).exitCode).toBe(1);
  const responses = readFileSync(join(cwd, 'seen.vec'));
  const { report } = await diagnose({ netlist: texts['m.netlist.json'], responses });
  expect(report.verdict).toBe('unknown-bits');
  expect(report.unknownSources.map((each) => each.instance)).toContain(instance);
  expect(report.unknownSources.length).toBeLessThanOrEqual(most);
});
